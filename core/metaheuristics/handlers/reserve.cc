// None of the papers has reserve. Output above a unit's knee costs reserve one for one, and output
// below it costs none. So the units above their knees give up what is missing, and the balance is
// then restored under a ceiling that lets no unit use up more.

#include <algorithm>

#include "core/metaheuristics/handlers/period.h"

namespace merit::repair {
namespace {

// Whether to serve the demand rather than hold the reserve, where both cannot be done.
bool DemandComesFirst(const Fleet& fleet) {
  if (!fleet.unserved) return true;
  return fleet.missing_reserve && fleet.missing_reserve->price < fleet.unserved->price;
}

}  // namespace

void HoldReserve(const Period& period, PeriodRepair repair, Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  if (fleet.missing_reserve && fleet.missing_reserve->may_pay) return;
  const double missing_mw = fleet.model.reserve_mw[period.index] -
                            workspace.kernels.reserve(fleet, period.index, period.mw.data());
  if (missing_mw <= fleet.tolerance_mw / 2) return;

  const ConstRow knee = fleet.reserve_knee[period.index];
  const Row low = workspace.reserve_window[0];
  const Row ceiling = workspace.reserve_window[1];
  double above_mw = 0;
  for (size_t i = 0; i < fleet.stride; ++i) {
    low[i] = period.window.low[i];
    ceiling[i] = std::clamp(knee[i], low[i], period.window.high[i]);
    above_mw += std::max(0.0, period.mw[i] - ceiling[i]);
  }
  if (above_mw == 0) return;
  const double kept = std::max(0.0, 1 - missing_mw / above_mw);
  for (size_t i = 0; i < fleet.stride; ++i) {
    const double kept_mw = kept * std::max(0.0, period.mw[i] - ceiling[i]);
    ceiling[i] = std::min(ceiling[i] + kept_mw, period.window.high[i]);
  }
  NarrowAroundZones(fleet, low, ceiling);

  const Period capped = {period.index, period.mw, {low.data(), ceiling.data()}};
  workspace.kernels.clamp(capped.mw, capped.window);
  repair(capped, workspace);
  if (DemandComesFirst(fleet) && !IsSettled(fleet, period.index, Imbalance(workspace, period))) {
    repair(period, workspace);
  }
}

}  // namespace merit::repair
