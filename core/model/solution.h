// What the solvers of a `Program` take and hand back.

#ifndef MERIT_CORE_MODEL_SOLUTION_H_
#define MERIT_CORE_MODEL_SOLUTION_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/grid.h"
#include "core/model/table.h"

namespace merit {

// `Control::audit` and `Control::warm_start` are for a fleet's dispatch; these take their place.
struct ProgramControl : Control {
  // The audited cost in $, or nothing if a constraint is broken. It may be called from any thread,
  // and is too slow for inner loops. If it is empty, the program itself is the judge.
  std::function<std::optional<double>(std::span<const double> values)> audit_values;
  // Empty, or a value for each variable, NaN where none is known. It need not be feasible.
  std::vector<double> start;
};

// Multipliers for a program's own constraints, and the prices that they set on its grid.
struct Multipliers {
  std::vector<double> constraints;  // Positive at a range's low end, negative at its high end.
  Table<double> bus;                // Period by bus. Empty without a grid.
};

struct Solution {
  // One for each variable, meeting every constraint. Empty if none was found.
  std::vector<double> values;
  // In $ over the horizon, exactly as computed. Valid however the solve ended.
  double lower_bound = -kInfinity;
  // Only if proven, and with room for the audit's tolerance on every constraint.
  bool is_infeasible = false;
  bool out_of_memory = false;  // Whether `Control::max_bytes` ended the solve.
  bool out_of_time = false;  // Whether it ended just before the deadline, to leave time for prices.
  // The flow limits that were found to matter, for later solves to start with.
  std::vector<FlowLimit> flow_limits;
  // Where the variables are binary: the multipliers behind the bound before any branching.
  std::optional<Multipliers> hull_multipliers;
  int64_t evaluations = 0;
  int64_t nodes = 0;
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_SOLUTION_H_
