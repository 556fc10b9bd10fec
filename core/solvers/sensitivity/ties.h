// Picks one of the equally cheap solutions, by the variables' `tie_rank`.
//
// The optimal solutions are those that move variables only where their slope equals their price,
// and keep every priced constraint where it is. Among them, it minimizes the sum of
// (value − low end)² / width over the tied ranges, which gives each the same share of its range
// as far as the constraints allow. Variables of last resort are first brought as near 0 as they go.

#ifndef MERIT_CORE_SOLVERS_SENSITIVITY_TIES_H_
#define MERIT_CORE_SOLVERS_SENSITIVITY_TIES_H_

#include <vector>

#include "core/model/control.h"
#include "core/solvers/sensitivity/optimum.h"

namespace merit::sensitivity {

// A value for each variable. Empty if there is no tie, or no time to settle it.
std::vector<double> BreakTies(const Optimum& optimum, const Control& control);

}  // namespace merit::sensitivity

#endif  // MERIT_CORE_SOLVERS_SENSITIVITY_TIES_H_
