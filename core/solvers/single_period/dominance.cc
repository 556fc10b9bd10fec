#include "core/solvers/single_period/dominance.h"

#include <algorithm>
#include <cmath>

namespace merit::period {
namespace {

bool LoseAlike(const LossModel& losses, int i, int j) {
  if (losses.b0[i] != losses.b0[j] || losses.b(i, i) != losses.b(j, j)) return false;
  for (int k = 0; k < losses.b.rows(); ++k) {
    if (k != i && k != j && losses.b(i, k) != losses.b(j, k)) return false;
  }
  return true;
}

// Whether the slope of `a` is nowhere above that of `b`.
bool RisesNoFaster(const Curve& a, const Curve& b, Interval mw) {
  if (a.cubic != b.cubic || a.frequency != b.frequency || a.origin_mw != b.origin_mw) return false;
  const double ripple = std::abs(a.amplitude - b.amplitude) * a.frequency;
  const auto excess = [&](double at) {
    return (a.linear - b.linear) + 2 * (a.quadratic - b.quadratic) * at + ripple;
  };
  return excess(mw.low) <= 0 && excess(mw.high) <= 0;
}

}  // namespace

bool LoadsBefore(const Model& model, std::span<const Interval> windows, int first, int second) {
  const Interval window = windows[first];
  if (window != windows[second] || window.width() == 0) return false;
  const UnitModel& a = model.units[first];
  const UnitModel& b = model.units[second];
  if (a.zones != b.zones || (model.losses && !LoseAlike(*model.losses, first, second)))
    return false;
  if (a.ranges.size() > 1 || b.ranges.size() > 1) return first < second && a.ranges == b.ranges;
  return RisesNoFaster(a.ranges[0].curve, b.ranges[0].curve, window) &&
         (first < second || !RisesNoFaster(b.ranges[0].curve, a.ranges[0].curve, window));
}

}  // namespace merit::period
