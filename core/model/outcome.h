// What a solver hands back. `Solve` audits it and turns it into a `Result`.

#ifndef MERIT_CORE_MODEL_OUTCOME_H_
#define MERIT_CORE_MODEL_OUTCOME_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/model/curve.h"
#include "core/model/table.h"

namespace merit {

// Outputs in MW, period by unit, shortage slacks included.
using Dispatch = Table<double>;

// One period's prices, in $/MWh.
struct PeriodPrices {
  std::optional<double> energy;
  std::optional<double> reserve;
  bool is_unique = true;
  bool follows_rule = true;  // False if finding the cost of one more MW took too much work.
  // Empty, or each unit's share of a small rise in demand.
  std::vector<double> participation;
};

// One reason why no schedule exists; see `InfeasibilityCause` in the API.
struct Cause {
  enum class Kind : uint8_t {
    kCapacity,
    kMinimumOutput,
    kRamp,
    kZone,
    kReserve,
    kBranchLimit,
    kIsland,
    kConstraint,
    kEmissionCap,
    kStorage,
    kCommitment
  };

  Kind kind = Kind::kCapacity;
  std::optional<int> period;  // Counted from 0.
  double shortfall_mw = 0;
  double surplus_mw = 0;
  // Indices into the model.
  std::vector<int> units;
  std::vector<int> branches;
  std::vector<int> buses;
  double overload_mw = 0;
  std::vector<std::string> contingencies;
  std::vector<std::string> names;
  std::string text;  // One whole sentence.
};

struct Outcome {
  Dispatch dispatch;  // Empty if none was found.
  // In $ over the horizon. Valid however the solve ended.
  double lower_bound = -kInfinity;
  std::vector<PeriodPrices> prices;  // Empty, or one a period.
  // Whether the solve ended before it had priced `dispatch`, so that they come from a relaxation.
  bool prices_are_estimates = false;
  // Not empty only if infeasibility is proven.
  std::vector<Cause> infeasibility;
  int64_t evaluations = 0;
  int64_t nodes = 0;
  bool out_of_memory = false;  // Whether `Control::max_bytes` ended the solve.
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_OUTCOME_H_
