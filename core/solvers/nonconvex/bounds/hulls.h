// The whole horizon with each cell's cost replaced by about its convex hull, solved by the interior
// point method. It scales to any size, and leaves few units away from their breakpoints. Only its
// multipliers go into the bound, which is taken over the true costs.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_HULLS_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_HULLS_H_

#include <vector>

#include "core/model/control.h"
#include "core/solvers/nonconvex/horizon.h"
#include "core/solvers/nonconvex/random.h"

namespace merit::nonconvex {

struct HullSolution {
  bool infeasible = false;
  double bound = -kInfinity;
  Dispatch dispatch;  // May be empty, and may break any constraint.
  std::vector<PeriodPrices> prices;
  bool is_solved = false;
  bool out_of_memory = false;
};

// The iterations end at `until`, and the bound is then taken from where they got to.
HullSolution SolveHulls(const Horizon& horizon, const Control& control,
                        Clock::time_point until = Clock::time_point::max());

// Each period's price where the hulls, stacked in merit order, reach the schedule's total output.
// It leaves out ramps between periods and reserve, and takes one pass over the cells.
std::vector<PeriodPrices> MeritOrderPrices(const Horizon& horizon, const Dispatch& dispatch);

// Solves again and again, pushing the outputs that fell in a zone to one side of it, until none
// does. Empty if that fails.
Dispatch LeaveZones(const Horizon& horizon, Dispatch dispatch, Random& random,
                    const Control& control);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_HULLS_H_
