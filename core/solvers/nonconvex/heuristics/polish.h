// Takes a schedule to the nearest local optimum, with each unit held to the smooth pieces that it
// is on, by Newton steps on convex models of those pieces. The last step's multipliers are prices.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_POLISH_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_POLISH_H_

#include <vector>

#include "core/model/control.h"
#include "core/solvers/nonconvex/horizon.h"

namespace merit::nonconvex {

struct Polished {
  Stretch schedule;
  std::vector<PeriodPrices> prices;  // Empty if no step was completed.
  Effort effort = 0;
};

// `schedule` is feasible and spans the horizon. A step may cost up to `allowance` more than it,
// which lets a schedule that leans on the tolerance give way to an exact one.
Polished Polish(const Horizon& horizon, Stretch schedule, double allowance, const Control& control);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_POLISH_H_
