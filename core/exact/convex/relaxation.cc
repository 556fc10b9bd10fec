#include "core/exact/convex/relaxation.h"

#include "core/exact/convex/solver.h"

namespace merit {

Relaxation::Relaxation(const Model& model, const Control& control)
    : solver_(std::make_unique<convex::Solver>(model, control)) {}

Relaxation::~Relaxation() = default;

const Relaxed& Relaxation::Solve(const CellCosts& costs, const RelaxOptions& options) {
  return solver_->Solve(costs, options);
}

}  // namespace merit
