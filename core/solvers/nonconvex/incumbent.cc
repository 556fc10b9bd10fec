#include "core/solvers/nonconvex/incumbent.h"

#include <algorithm>
#include <numeric>

namespace merit::nonconvex {
namespace {

std::vector<double> PeriodCosts(const Horizon& horizon, const Stretch& stretch) {
  std::vector<double> costs;
  for (int period = stretch.first; period < stretch.end(); ++period) {
    costs.push_back(horizon.PeriodCost(period, stretch.row(period)));
  }
  return costs;
}

double Sum(std::span<const double> costs) {
  return std::accumulate(costs.begin(), costs.end(), 0.0);
}

}  // namespace

bool Incumbent::Offer(const Stretch& stretch) {
  if (!horizon_.Holds(stretch, kForgivenMw)) return false;
  const std::vector<double> costs = PeriodCosts(horizon_, stretch);
  const int first = stretch.first;
  const int end = stretch.end();
  const std::lock_guard lock(mutex_);
  if (!exists()) {
    dispatch_ = stretch.outputs;
    period_costs_ = costs;
  } else {
    const double replaced = Sum(std::span(period_costs_).subspan(first, costs.size()));
    if (!(Sum(costs) < replaced - 1e-13 * std::abs(replaced)) ||
        (first > 0 &&
         !horizon_.RampsHold(first, dispatch_.row(first - 1), stretch.row(first), kForgivenMw)) ||
        (end < dispatch_.rows() &&
         !horizon_.RampsHold(end, stretch.row(end - 1), dispatch_.row(end), kForgivenMw))) {
      return false;
    }
    const Outputs cells = stretch.outputs.cells();
    std::copy(cells.begin(), cells.end(), dispatch_.row(first).data());
    std::copy(costs.begin(), costs.end(), &period_costs_[first]);
  }
  cost_ = Sum(period_costs_);
  return true;
}

void Incumbent::Set(const Dispatch& dispatch) {
  const std::lock_guard lock(mutex_);
  dispatch_ = dispatch;
  period_costs_ = PeriodCosts(horizon_, {0, dispatch});
  cost_ = dispatch.empty() ? kInfinity : Sum(period_costs_);
}

Stretch Incumbent::Copy(int first, int count) const {
  const std::lock_guard lock(mutex_);
  return {first, Slice(dispatch_, first, count)};
}

}  // namespace merit::nonconvex
