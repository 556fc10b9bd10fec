// Finds a solution by deciding many violations at a time, and solving again after each batch.
// Propagation keeps a batch consistent, so that a unit is not sent across a zone faster than it can
// ramp. A dive proves nothing.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DIVE_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DIVE_H_

#include <span>

#include "core/solvers/branch_and_bound/domain.h"
#include "core/solvers/branch_and_bound/node_solver.h"

namespace merit::branching {

struct DiveStyle {
  // Decides every binary variable and every zone in its first batch, violated or not.
  bool is_hasty = false;
  // If set, its sides are chosen partly by chance.
  Random* random = nullptr;
  double cutoff = kInfinity;
  double gap = 0;
};

// Starts from `guide`, which need not meet the constraints, and leaves the domain as it was. The
// result is a solution of the program if its status is `kSolved`.
NodeResult Dive(const Structure& structure, std::span<const double> guide, const Tangent* start,
                const DiveStyle& style, Domain& domain, NodeSolver& solver, const Context& context);

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DIVE_H_
