#ifndef MERIT_CORE_PROBLEM_REACH_H_
#define MERIT_CORE_PROBLEM_REACH_H_

#include <optional>

#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// Narrows the `windows` of unit `i` to what it can reach. Returns why, if it has no path.
std::optional<Cause> NarrowToReach(int i, Model& model);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_REACH_H_
