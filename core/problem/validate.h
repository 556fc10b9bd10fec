// Refuses malformed input. All that comes later may assume that these checks have passed.

#ifndef MERIT_CORE_PROBLEM_VALIDATE_H_
#define MERIT_CORE_PROBLEM_VALIDATE_H_

#include "absl/status/status.h"
#include "core/limits.h"
#include "core/problem/field_check.h"
#include "merit/v1/problem.pb.h"

namespace merit {

absl::Status ValidateProblem(const v1::Problem& problem, const Limits& limits);

// Whether a schedule may leave out `online`, `storage`, `link_mw` and `reserves`.
enum class Decisions { kAll, kOutputsSuffice };

// That the schedule has the shape of the problem, which must be valid, and holds numbers.
absl::Status ValidateSchedule(const v1::Problem& problem, const v1::Schedule& schedule,
                              const Field& field, Decisions wanted);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_VALIDATE_H_
