// Proves and explains infeasibility that only branching shows, such as that of zones with ramps.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_NO_SCHEDULE_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_NO_SCHEDULE_H_

#include <vector>

#include "core/model/control.h"
#include "core/solvers/nonconvex/horizon.h"

namespace merit::nonconvex {

// Why `count` periods from `first` have no schedule. Empty unless a whole tree is empty even with
// every row widened by all that the audit's tolerance could add to it.
std::vector<Cause> ProveNoSchedule(const Horizon& horizon, int first, int count,
                                   const Control& control);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_NO_SCHEDULE_H_
