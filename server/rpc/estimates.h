// Guesses at how long things take. They decide only the order of work, never an answer.

#ifndef MERIT_SERVER_RPC_ESTIMATES_H_
#define MERIT_SERVER_RPC_ESTIMATES_H_

#include <algorithm>
#include <chrono>
#include <limits>

#include "core/solve.h"
#include "server/pool/task.h"

namespace merit::serving {

inline double Cells(const v1::Problem& problem) {
  return static_cast<double>(problem.units_size() + problem.network().branches_size()) *
         PeriodCount(problem);
}

inline double TimeLimitSeconds(const v1::Options& options) {
  if (!options.has_time_limit()) return std::numeric_limits<double>::infinity();
  return static_cast<double>(options.time_limit().seconds()) + options.time_limit().nanos() * 1e-9;
}

inline double LeastParseSeconds(size_t bytes) { return 5e-9 * static_cast<double>(bytes); }

inline double LeastAuditSeconds(const v1::Problem& problem) {
  return Cells(problem) * (50e-9 + 0.2e-9 * problem.losses().b_size());
}

inline double LeastSolveSeconds(const v1::Problem& problem, const v1::Options& options) {
  double solving = PeriodCount(problem) > 1 || problem.has_network() ? 1e-6 * Cells(problem) : 0;
  if (options.algorithm() > v1::ALGORITHM_EXACT) {
    double evaluations = std::max(1.0, 1.0 * options.population()) * options.iterations();
    const auto budget = static_cast<double>(options.max_evaluations());
    if (budget > 0 && (evaluations <= 0 || budget < evaluations)) evaluations = budget;
    evaluations = std::max(100.0, evaluations) * std::max(1, options.trials());
    solving = evaluations * (10e-9 + 1e-9 * Cells(problem));
  }
  return LeastAuditSeconds(problem) + std::max(0.0, std::min(solving, TimeLimitSeconds(options)));
}

// When a solver must stop for its answer to be audited, sent and read by the call's deadline.
inline Clock::time_point SolverDeadline(Clock::time_point deadline, Clock::time_point now,
                                        const v1::Problem& problem) {
  if (deadline == Clock::time_point::max()) return deadline;
  const double left = Seconds(deadline - now);
  // A stopped solver ends its step, and its schedule is then audited, sent and parsed.
  const double closing = 20 * LeastAuditSeconds(problem);
  // gRPC rounds a timeout up by as much as 1%.
  const double margin = std::clamp(0.1 * left, 0.025, 0.2) + 0.01 * left + closing;
  return deadline - std::chrono::duration_cast<Clock::duration>(
                        std::chrono::duration<double>(std::min(margin, left / 2)));
}

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_ESTIMATES_H_
