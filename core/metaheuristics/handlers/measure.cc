#include "core/metaheuristics/handlers/measure.h"

#include <cmath>

namespace merit::repair {
namespace {

// Pays for as much of a miss as `room_mw` allows, and counts the rest as a violation.
void Pay(const Fleet& fleet, double missed_mw, double price, double room_mw, Measurement& result) {
  const double paid_mw = missed_mw > fleet.tolerance_mw ? std::min(missed_mw, room_mw) : 0;
  result.cost += paid_mw * price * fleet.model.period_hours;
  result.others.Add(missed_mw - paid_mw);
}

void MeasureBalance(const Fleet& fleet, int period, double imbalance_mw, Measurement& result) {
  const std::optional<Shortage>& shortage = imbalance_mw > 0 ? fleet.surplus : fleet.unserved;
  if (shortage) {
    Pay(fleet, std::abs(imbalance_mw), shortage->price, fleet.Room(*shortage, period), result);
  } else {
    result.others.Add(std::abs(imbalance_mw));
  }
}

void MeasureReserve(const Fleet& fleet, int period, double held_mw, Measurement& result) {
  const double missing_mw = std::max(0.0, fleet.model.reserve_mw[period] - held_mw);
  if (fleet.missing_reserve) {
    Pay(fleet, missing_mw, fleet.missing_reserve->price, kInfinity, result);
  } else {
    result.others.Add(missing_mw);
  }
}

}  // namespace

void MeasurePeriod(int period, ConstRow mw, const Workspace& workspace, Measurement& result) {
  const Fleet& fleet = workspace.fleet;
  const Kernels& kernels = workspace.kernels;
  const auto [cost, output_mw] = kernels.cost(fleet, period, mw.data());
  result.cost += cost;
  for (const int unit : fleet.long_units) {
    result.cost += fleet.hours[period][unit] * fleet.model.CostIn(period, unit).Cost(mw[unit]);
  }
  for (const int unit : fleet.zoned_units) {
    const Interval* zone = ZoneAround(fleet.model.units[unit], mw[unit]);
    if (zone && fleet.model.online(period, unit)) {
      result.others.Add(std::min(mw[unit] - zone->low, zone->high - mw[unit]));
    }
  }
  MeasureBalance(fleet, period, Imbalance(workspace, period, mw, output_mw), result);
  if (fleet.reserve_top) {
    MeasureReserve(fleet, period, kernels.reserve(fleet, period, mw.data()), result);
  }
}

// Flattened, since this is every search's inner loop.
[[gnu::flatten]] Measurement Measure(ConstRow candidate, Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  Measurement result;
  for (int period = 0; period < fleet.period_count; ++period) {
    if (!workspace.meter.Spend(fleet.period_work())) return result;
    MeasurePeriod(period, fleet.PeriodOf(candidate, period), workspace, result);
  }
  if (fleet.ramp_up) result.ramps = workspace.kernels.ramp_violation(fleet, candidate.data());
  return result;
}

}  // namespace merit::repair
