#ifndef MERIT_CORE_LIMITS_H_
#define MERIT_CORE_LIMITS_H_

#include <cstdint>

namespace merit {

// The largest request that is taken on. One past a limit is refused by the limit's name, with
// `absl::StatusCode::kInvalidArgument`, before any memory is allocated for it.
struct Limits {
  int64_t max_units = 100'000;
  int64_t max_periods = 35'136;  // A leap year of quarter hours.
  // Also bounds buses × periods and branches × periods.
  int64_t max_unit_periods = 5'000'000;
  int64_t max_loss_units = 2'500;  // Units in a problem with losses.
  int64_t max_buses = 200'000;
  int64_t max_branches = 400'000;
  // Valve points, offer points, fuels and zones: of one unit, and of all units together.
  int64_t max_unit_breakpoints = 10'000;
  int64_t max_breakpoints = 2'000'000;
  int64_t max_population_trials = 10'000'000;  // Population × trials.
  int64_t max_population_cells = 50'000'000;   // Population × units × periods.
  // A longer `time_limit` is refused, and a search without one stops here.
  int64_t max_run_seconds = 3'600;
  // Contingencies × branches × periods.
  int64_t max_contingency_flows = 20'000'000'000;
  // Constraints' terms, emissions under a cap and reserve offers, each counted in every period.
  int64_t max_terms = 20'000'000;
};

}  // namespace merit

#endif  // MERIT_CORE_LIMITS_H_
