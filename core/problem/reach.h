#ifndef MERIT_CORE_PROBLEM_REACH_H_
#define MERIT_CORE_PROBLEM_REACH_H_

#include <optional>

#include "core/model/model.h"
#include "core/model/outcome.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// Narrows the `windows` of unit `i` to what it can reach. Returns why, if it has no path. A unit
// with commitment may start at any time, so only its zones narrow them, and they may end up empty.
// `forced` is as in `Compiled`.
std::optional<Cause> NarrowToReach(const v1::Unit& source, int i, const Table<uint8_t>& forced,
                                   Model& model);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_REACH_H_
