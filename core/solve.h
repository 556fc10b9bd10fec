// The library's entry points. They keep no state, so any number may run at once.

#ifndef MERIT_CORE_SOLVE_H_
#define MERIT_CORE_SOLVE_H_

#include <chrono>
#include <functional>
#include <optional>
#include <stop_token>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/limits.h"
#include "core/parallel.h"
#include "merit/v1/options.pb.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// How a solve fits into the program that hosts it.
struct SolveContext {
  // Called from the solver's threads, one call at a time. It must not block.
  std::function<void(const v1::Progress&)> on_progress;
  // A stop request or the deadline ends the solve with its best schedule so far.
  std::stop_token stop;
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
  // The default and the cap for `Options.threads`; 0 means one for each core.
  int max_threads = 0;
  ParallelFor parallel_for = RunOnNewThreads;
  Limits limits;
  // A solve whose needs grow as it runs ends with its best schedule before it holds more than this.
  // 0 means no limit.
  int64_t max_memory_bytes = 0;
};

// Finds a least-cost schedule and audits it. The only error is bad input, as
// `kInvalidArgument`; an infeasible problem is an ordinary result.
absl::StatusOr<v1::Result> Solve(const v1::Problem& problem, const v1::Options& options = {},
                                 const SolveContext& context = {});

// The checks that `Solve` begins with, in time proportional to the request's size.
absl::Status Validate(const v1::Problem& problem, const v1::Options& options = {},
                      const Limits& limits = {});

// Audits anyone's schedule. The tolerance is 1e-6 MW unless given.
absl::StatusOr<v1::Evaluation> Evaluate(const v1::Problem& problem, const v1::Schedule& schedule,
                                        std::optional<double> tolerance_mw = std::nullopt,
                                        const Limits& limits = {});

// The same within the context's limits and threads. A stop request ends it with `kCancelled`, and
// the deadline with `kDeadlineExceeded`.
absl::StatusOr<v1::Evaluation> Evaluate(const SolveContext& context, const v1::Problem& problem,
                                        const v1::Schedule& schedule,
                                        std::optional<double> tolerance_mw = std::nullopt);

// The outputs of a result, for `Evaluate` or a warm start.
v1::Schedule ScheduleOf(const v1::Result& result);

// How many periods a problem has; with a network, its loads may be what says so.
int PeriodCount(const v1::Problem& problem);

}  // namespace merit

#endif  // MERIT_CORE_SOLVE_H_
