// The solver for convex problems with many coupling rows: several periods, or reserve.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_CONVEX_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_CONVEX_H_

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// Whether every cost is a convex piecewise polynomial within its windows (a slope may fall by a
// rounding error), no zone cuts a window, and losses are absent or positive semidefinite.
bool IsConvex(const Model& model, const Control& control = {});

// Needs `IsConvex(model)`. The gap can stay open without a stop where losses meet a negative price
// or a slope falls at the margin; the schedule and the bound are valid even then.
Outcome SolveConvex(const Model& model, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_CONVEX_H_
