#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_INFEASIBILITY_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_INFEASIBILITY_H_

#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// Why no schedule exists, for any model: costs, and zones inside the windows, are ignored.
// Empty unless a checked certificate proves it.
std::vector<Cause> ExplainInfeasibility(const Model& model, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_INFEASIBILITY_H_
