#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_CONVEXIFIER_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_CONVEXIFIER_H_

#include <vector>

#include "core/model/table.h"

namespace merit::nonconvex {

// Small weights w ≥ 0 for which sign·b + diag(w) is positive semidefinite. `b` is symmetric.
std::vector<double> Convexifier(const Table<double>& b, int sign);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_CONVEXIFIER_H_
