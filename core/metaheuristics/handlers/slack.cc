// The CLPSO paper's handler: units in a zone go to its nearer edge (19), and one unit takes what
// the others leave (15), as far as its limits let it (16). The rest is for the penalty (18).

#include "core/metaheuristics/handlers/period.h"

namespace merit::repair {

void CloseWithSlack(const Period& period, int preferred_unit, Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  MakeAllowed(period, workspace);
  const double imbalance_mw = Imbalance(workspace, period);
  if (IsSettled(fleet, period.index, imbalance_mw)) return;

  int unit = preferred_unit;
  if (period.Limits(unit).width() == 0) {
    for (int other = 0; other < fleet.unit_count; ++other) {
      if (period.Limits(other).width() > period.Limits(unit).width()) unit = other;
    }
  }
  const Interval limits = period.Limits(unit);
  const double step_mw = ResponseOf(workspace, period.mw, unit).StepToCancel(imbalance_mw);
  period.mw[unit] =
      SnapOutOfZone(fleet.model.units[unit], limits.Clamp(period.mw[unit] + step_mw), limits);
}

}  // namespace merit::repair
