// Turns a nearly optimal point into an exact one. Segments on an end are held there, Newton steps
// solve the optimality conditions for the rest, and a wrong guess about an end is put right.

#ifndef MERIT_CORE_SOLVERS_SPARSE_POLISH_H_
#define MERIT_CORE_SOLVERS_SPARSE_POLISH_H_

#include "core/linear/cholesky.h"
#include "core/model/control.h"
#include "core/solvers/sparse/standard_form.h"

namespace merit::sparse {

// Whether the point now meets the rows to rounding, with values and prices that agree to within
// `allowed_gap`. `factors` must be analyzed for the form.
bool Polish(const StandardForm& form, double allowed_gap, linear::Cholesky& factors,
            const Control& control, Point& point);

}  // namespace merit::sparse

#endif  // MERIT_CORE_SOLVERS_SPARSE_POLISH_H_
