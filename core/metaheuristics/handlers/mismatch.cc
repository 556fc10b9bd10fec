// "Modification of infeasible particles": units drawn at random, without repeats, each take the
// whole mismatch as far as their limits let them, and the loss is recomputed after each.
//
// The paper ends when the units run out, which with losses leaves a small fleet off balance.
// Further passes therefore allow for the loss that each step causes, and may cross a zone.

#include <utility>

#include "core/metaheuristics/handlers/period.h"

namespace merit::repair {
namespace {

constexpr int kMostPasses = 16;

// Where a unit lands that is asked to go to `wanted_mw`.
double Land(const Period& period, int unit, double wanted_mw, bool may_cross,
            Workspace& workspace) {
  const Interval limits = period.Limits(unit);
  const double mw = limits.Clamp(wanted_mw);
  if (workspace.fleet.zoned_units.empty()) return mw;
  const UnitModel& model = workspace.fleet.model.units[unit];
  if (!may_cross) return SnapOutOfZone(model, mw, limits);
  const Interval* zone = ZoneAround(model, mw);
  return zone ? ZoneEdge(*zone, workspace.random.Coin(), limits) : mw;
}

}  // namespace

void AbsorbMismatch(const Period& period, Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  std::vector<int>& order = workspace.order;
  MakeAllowed(period, workspace);
  double imbalance_mw = Imbalance(workspace, period);

  for (int pass = 0; pass < kMostPasses; ++pass) {
    bool at_limits = true;
    for (int drawn = 0; drawn < fleet.unit_count; ++drawn) {
      if (IsSettled(fleet, period.index, imbalance_mw)) return;
      std::swap(order[drawn], order[drawn + workspace.random.Below(fleet.unit_count - drawn)]);
      const int unit = order[drawn];
      const double from_mw = period.mw[unit];
      if (fleet.loss_b) {
        const Response response = ResponseOf(workspace, period.mw, unit);
        const double step_mw = pass == 0 ? -imbalance_mw : response.StepToCancel(imbalance_mw);
        at_limits &= pass > 0 && period.Limits(unit).Clamp(from_mw + step_mw) == from_mw;
        period.mw[unit] = Land(period, unit, from_mw + step_mw, pass > 1, workspace);
        imbalance_mw += response.Change(period.mw[unit] - from_mw);
      } else {
        at_limits &= period.Limits(unit).Clamp(from_mw - imbalance_mw) == from_mw;
        period.mw[unit] = Land(period, unit, from_mw - imbalance_mw, pass > 1, workspace);
        imbalance_mw += period.mw[unit] - from_mw;
      }
    }
    if (at_limits || !workspace.meter.Spend(8 * fleet.period_work())) return;
  }
}

}  // namespace merit::repair
