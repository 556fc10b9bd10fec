#include "core/metaheuristics/handlers/period.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace merit::repair {

Workspace::Workspace(const Fleet& source, Random& numbers, Meter& work)
    : fleet(source),
      kernels(ChosenKernels()),
      random(numbers),
      meter(work),
      order(source.unit_count),
      shares(1, source.stride),
      ramp_window(2, source.stride),
      reserve_window(2, source.stride) {
  std::iota(order.begin(), order.end(), 0);
}

double Response::StepToCancel(double imbalance_mw) const {
  const double discriminant = gain * gain + 4 * bend * imbalance_mw;
  if (discriminant < 0) return gain / (2 * bend);
  const double divisor = gain + std::copysign(std::sqrt(discriminant), gain);
  return divisor == 0 ? 0 : -2 * imbalance_mw / divisor;
}

Response ResponseOf(const Workspace& workspace, ConstRow mw, int unit) {
  const Fleet& fleet = workspace.fleet;
  if (!fleet.loss_b) return {};
  const ConstRow b = fleet.loss_b[unit];
  return {1 - fleet.loss_b0[0][unit] - 2 * workspace.kernels.dot(b, mw.data()), b[unit]};
}

const Interval* ZoneAround(const UnitModel& unit, double mw) {
  const auto zone = std::ranges::upper_bound(unit.zones, mw, {}, &Interval::high);
  return zone != unit.zones.end() && zone->low < mw ? &*zone : nullptr;
}

double ZoneEdge(Interval zone, bool lower, Interval limits) {
  const double wanted = lower ? zone.low : zone.high;
  const double other = lower ? zone.high : zone.low;
  return !limits.Contains(wanted) && limits.Contains(other) ? other : limits.Clamp(wanted);
}

double SnapOutOfZone(const UnitModel& unit, double mw, Interval limits) {
  const Interval* zone = ZoneAround(unit, mw);
  return zone ? ZoneEdge(*zone, mw - zone->low <= zone->high - mw, limits) : mw;
}

void MakeAllowed(const Period& period, const Workspace& workspace) {
  workspace.kernels.clamp(period.mw, period.window);
  for (const int unit : workspace.fleet.zoned_units) {
    period.mw[unit] =
        SnapOutOfZone(workspace.fleet.model.units[unit], period.mw[unit], period.Limits(unit));
  }
}

void NarrowAroundZones(const Fleet& fleet, Row low, Row high) {
  for (const int unit : fleet.zoned_units) {
    const UnitModel& model = fleet.model.units[unit];
    const Interval limits = {low[unit], high[unit]};
    const Interval* around_low = ZoneAround(model, limits.low);
    const Interval* around_high = ZoneAround(model, limits.high);
    if (around_low && around_low != around_high) low[unit] = limits.Clamp(around_low->high);
    if (around_high && around_high != around_low) high[unit] = limits.Clamp(around_high->low);
  }
}

}  // namespace merit::repair
