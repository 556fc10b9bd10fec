#include "core/solvers/interior_point/relaxation.h"

#include "core/solvers/interior_point/solver.h"

namespace merit {

Relaxation::Relaxation(const Model& model, const Control& control)
    : solver_(std::make_unique<convex::Solver>(model, control)) {}

Relaxation::~Relaxation() = default;

const Relaxed& Relaxation::Solve(const CellCosts& costs, const RelaxOptions& options) {
  return solver_->Solve(costs, options);
}

}  // namespace merit
