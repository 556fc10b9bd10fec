#include "core/solvers/nonconvex/bounds/partition.h"

#include <algorithm>

namespace merit::nonconvex {
namespace {

void Raise(double& sum, double other) { sum = std::max(sum, other); }

}  // namespace

void Partition::Compute(int first, std::span<const ByPricedRamps> terms,
                        std::span<const double> period_bounds,
                        std::span<const BlockBound> block_bounds) {
  const int count = static_cast<int>(terms.size());
  first_ = first;
  before_.assign(count + 1, {-kInfinity, -kInfinity});
  after_ = before_;
  before_.front()[0] = after_.back()[0] = 0;
  auto next = block_bounds.begin();
  for (int t = 0; t < count; ++t) {
    Raise(before_[t + 1][0], before_[t][0] + period_bounds[t]);
    for (const PricedRamps ramps : kAllPricedRamps) {
      Raise(before_[t + 1][ramps.out], before_[t][ramps.in] + terms[t][ramps]);
    }
    for (; next != block_bounds.end() && next->first == first + t; ++next) {
      Raise(before_[next->end - first][0], before_[t][0] + next->cost);
    }
  }
  auto last = block_bounds.rbegin();
  for (int t = count - 1; t >= 0; --t) {
    Raise(after_[t][0], period_bounds[t] + after_[t + 1][0]);
    for (const PricedRamps ramps : kAllPricedRamps) {
      Raise(after_[t][ramps.in], terms[t][ramps] + after_[t + 1][ramps.out]);
    }
    for (; last != block_bounds.rend() && last->first == first + t; ++last) {
      Raise(after_[t][0], last->cost + after_[last->end - first][0]);
    }
  }
}

}  // namespace merit::nonconvex
