// Solves any `Program`, convex or not, by spatial branch and bound over its sparse relaxation.
// docs/methods/branch-and-bound.md describes the method.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_BRANCH_AND_BOUND_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_BRANCH_AND_BOUND_H_

#include <cstdint>
#include <limits>

#include "core/model/program.h"
#include "core/model/solution.h"

namespace merit {

// Goes on from the values, the bound and the flow limits in `known`, of which any may be missing.
// It ends at a proof, when told to stop, or soon after `max_nodes` nodes. With a schedule in hand
// it ends a little before the deadline, which leaves time to find prices.
//
// Work is shared out by counting it, so on one thread only the deadline depends on the clock.
Solution SolveByBranching(const Program& program, const ProgramControl& control,
                          const Solution& known = {},
                          int64_t max_nodes = std::numeric_limits<int64_t>::max());

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_BRANCH_AND_BOUND_H_
