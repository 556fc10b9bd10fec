#ifndef MERIT_CORE_OPTIONS_H_
#define MERIT_CORE_OPTIONS_H_

#include <chrono>

#include "absl/status/statusor.h"
#include "core/limits.h"
#include "merit/v1/options.pb.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// Checks the options against a valid problem and returns them with their defaults filled in.
// The seed and the thread count are left as given, and the warm start is left out.
absl::StatusOr<v1::Options> ResolveOptions(const v1::Problem& problem, const v1::Options& options,
                                           const Limits& limits);

std::chrono::nanoseconds TimeLimit(const v1::Options& resolved, const Limits& limits);

}  // namespace merit

#endif  // MERIT_CORE_OPTIONS_H_
