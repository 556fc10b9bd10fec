// The anytime solver for problems that are not convex and have more than one coupling row: several
// periods, or reserve.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_NONCONVEX_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_NONCONVEX_H_

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// Takes any model. Runs until the gap closes, infeasibility is proven, `control` says to stop, or
// nothing is left to try.
Outcome SolveNonconvex(const Model& model, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_NONCONVEX_H_
