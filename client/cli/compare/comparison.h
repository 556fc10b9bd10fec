// What `merit compare` found, for the terminal and the report to show.

#ifndef MERIT_CLIENT_CLI_COMPARE_COMPARISON_H_
#define MERIT_CLIENT_CLI_COMPARE_COMPARISON_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "merit/v1/result.pb.h"

namespace merit {

// The median, over the trials, of the best feasible cost found within so many evaluations.
struct ConvergencePoint {
  int64_t evaluations = 0;
  double median_cost = 0;
};

// One optimizer with one constraint handler, or a method of the user's own.
struct Contender {
  // As the command line spells them: "pso", "incremental-rate".
  std::string algorithm;
  std::string constraints;
  // Its best trial's schedule, and every trial's cost in `result.trials()`.
  v1::Result result;
  // Why the service refused this pairing, in which case everything but the names is empty.
  std::string refusal;
  // (cost − reference_cost) / max(1, |reference_cost|). Absent without a feasible trial.
  std::optional<double> best_gap;
  std::optional<double> mean_gap;
  // Two-sided Wilcoxon rank-sum test against the first contender, for which it is absent.
  // A trial without a schedule ranks last.
  std::optional<double> p_value;
  // At most 200 points, from where more than half of the trials have a schedule.
  std::vector<ConvergencePoint> convergence;
  // Its trials come from a file, and `constraints` is empty.
  bool is_external = false;
  // What to know before trusting its rank, in whole sentences. May be empty.
  std::string note;
};

struct Comparison {
  std::string problem_name;
  int64_t max_evaluations = 0;  // Of each trial.
  int trials = 0;
  uint64_t seed = 0;
  // The exact solver's answer.
  v1::Result exact;
  // The optimum where `exact` is STATUS_OPTIMAL, or else its lower bound, if it has one.
  std::optional<double> reference_cost;
  // Best first: by the share of feasible trials, then by mean cost. Refused pairings come last.
  std::vector<Contender> contenders;
};

}  // namespace merit

#endif  // MERIT_CLIENT_CLI_COMPARE_COMPARISON_H_
