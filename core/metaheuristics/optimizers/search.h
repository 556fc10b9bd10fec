// The population and simplex searches, as `Solve` sees them.

#ifndef MERIT_CORE_METAHEURISTICS_OPTIMIZERS_SEARCH_H_
#define MERIT_CORE_METAHEURISTICS_OPTIMIZERS_SEARCH_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/limits.h"
#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"
#include "merit/v1/options.pb.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// Refuses, by name, what the searches cannot handle. Checks their options and fills in the
// defaults.
absl::StatusOr<v1::Options> ResolveSearchOptions(const v1::Problem& problem,
                                                 const v1::Options& options, const Limits& limits);

// The same in two steps.
absl::StatusOr<v1::Options> ResolveSearchOptions(const v1::Options& options, int unit_count,
                                                 int period_count, const Limits& limits);

// Refuses, by name, what the searches cannot handle.
absl::Status CheckSearchable(const v1::Problem& problem, const v1::Options& options);

struct SearchOutcome {
  // The best trial's, after any polish; empty if no trial found a feasible one.
  Dispatch dispatch;
  v1::TrialSummary trials;
  std::optional<double> final_repair_mw;  // The best trial's.
  int64_t evaluations = 0;
  // The options as used: with the handler's default weights, which depend on the costs.
  v1::Options options;
};

// A trial without a number never began, and is left out. At least one must have.
v1::TrialSummary SummarizeTrials(std::vector<v1::Trial> trials);

// Runs the trials. The outcome depends on `control.seed`, but not on the threads or the CPU.
SearchOutcome RunSearch(const Model& model, const v1::Options& resolved, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_METAHEURISTICS_OPTIMIZERS_SEARCH_H_
