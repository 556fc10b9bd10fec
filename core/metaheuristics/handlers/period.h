// Repairs of one period's outputs. Each ends after a bounded number of steps, with every unit
// inside its window, whether or not the period could be balanced.

#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_PERIOD_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_PERIOD_H_

#include <vector>

#include "core/metaheuristics/handlers/fleet.h"
#include "core/metaheuristics/handlers/kernels.h"
#include "core/metaheuristics/handlers/meter.h"
#include "core/metaheuristics/handlers/random.h"
#include "core/metaheuristics/handlers/rows.h"

namespace merit::repair {

// What one trial's repairs work with. Nothing is allocated after it is made.
struct Workspace {
  Workspace(const Fleet& source, Random& numbers, Meter& work);

  const Fleet& fleet;
  const Kernels& kernels;
  Random& random;
  Meter& meter;
  std::vector<int> order;  // A permutation of the units.
  Rows shares;
  Rows ramp_window;     // Low, then high.
  Rows reserve_window;  // Likewise.
};

// One period of one candidate.
struct Period {
  int index;
  Row mw;
  Window window;

  Interval Limits(int unit) const { return {window.low[unit], window.high[unit]}; }
};

using PeriodRepair = void (*)(const Period& period, Workspace& workspace);

void ShareByIncrementalRate(const Period& period, Workspace& workspace);
void AbsorbMismatch(const Period& period, Workspace& workspace);
// `preferred_unit` closes the balance if it can move, or else the unit with the most room.
void CloseWithSlack(const Period& period, int preferred_unit, Workspace& workspace);
// Moves output to where it costs no reserve, and balances again with `repair`.
void HoldReserve(const Period& period, PeriodRepair repair, Workspace& workspace);

// The steps that the repairs share.

// Output beyond demand and losses, in MW.
inline double Imbalance(const Workspace& workspace, int period, ConstRow mw, double output_mw) {
  const Fleet& fleet = workspace.fleet;
  const double beyond_demand = output_mw - fleet.model.demand_mw[period];
  return fleet.loss_b ? beyond_demand - workspace.kernels.loss(fleet, mw.data()) : beyond_demand;
}
inline double Imbalance(const Workspace& workspace, const Period& period) {
  return Imbalance(workspace, period.index, period.mw, workspace.kernels.sum(period.mw));
}

// Whether an imbalance is too small to repair, or may be worth its price.
inline bool IsSettled(const Fleet& fleet, int period, double imbalance_mw) {
  const double size_mw = std::abs(imbalance_mw);
  if (size_mw <= fleet.tolerance_mw / 2) return true;
  if (!fleet.surplus && !fleet.unserved) return false;
  const std::optional<Shortage>& shortage = imbalance_mw > 0 ? fleet.surplus : fleet.unserved;
  return shortage && shortage->may_pay && size_mw <= fleet.Room(*shortage, period);
}

// Moving one unit by x MW changes the imbalance by x · (gain − bend · x).
struct Response {
  double gain = 1;
  double bend = 0;

  double Change(double step_mw) const { return step_mw * (gain - bend * step_mw); }
  // The shortest step that cancels the imbalance, or the one that comes closest.
  double StepToCancel(double imbalance_mw) const;
};
Response ResponseOf(const Workspace& workspace, ConstRow mw, int unit);

// The zone that `mw` lies strictly inside, or null.
const Interval* ZoneAround(const UnitModel& unit, double mw);
// The edge of `zone` that was asked for, or the other if only that is within `limits`.
double ZoneEdge(Interval zone, bool lower, Interval limits);
// `mw`, or the nearer edge of the zone that it lies in.
double SnapOutOfZone(const UnitModel& unit, double mw, Interval limits);
// Clamps every unit to its window and snaps it out of its zones.
void MakeAllowed(const Period& period, const Workspace& workspace);
// Moves the ends of a window inward until they are outside the zones, where that leaves any.
void NarrowAroundZones(const Fleet& fleet, Row low, Row high);

}  // namespace merit::repair

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_PERIOD_H_
