#include "core/solvers/nonconvex/bounds/tiling.h"

#include <algorithm>

namespace merit::nonconvex {
namespace {

void Raise(double& sum, double other) { sum = std::max(sum, other); }

}  // namespace

void Tiling::Lay(int first, std::span<const ByTies> terms, std::span<const double> period_floors,
                 std::span<const Floor> floors) {
  const int count = static_cast<int>(terms.size());
  first_ = first;
  before_.assign(count + 1, {-kInfinity, -kInfinity});
  after_ = before_;
  before_.front()[0] = after_.back()[0] = 0;
  auto next = floors.begin();
  for (int t = 0; t < count; ++t) {
    Raise(before_[t + 1][0], before_[t][0] + period_floors[t]);
    for (const Ties ties : kAllTies) {
      Raise(before_[t + 1][ties.out], before_[t][ties.in] + terms[t][ties]);
    }
    for (; next != floors.end() && next->first == first + t; ++next) {
      Raise(before_[next->end - first][0], before_[t][0] + next->cost);
    }
  }
  auto last = floors.rbegin();
  for (int t = count - 1; t >= 0; --t) {
    Raise(after_[t][0], period_floors[t] + after_[t + 1][0]);
    for (const Ties ties : kAllTies) {
      Raise(after_[t][ties.in], terms[t][ties] + after_[t + 1][ties.out]);
    }
    for (; last != floors.rend() && last->first == first + t; ++last) {
      Raise(after_[t][0], last->cost + after_[last->end - first][0]);
    }
  }
}

}  // namespace merit::nonconvex
