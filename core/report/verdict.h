// The one place where a result gets its status. It trusts the audit, not the solver.

#ifndef MERIT_CORE_REPORT_VERDICT_H_
#define MERIT_CORE_REPORT_VERDICT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/model/control.h"
#include "core/model/outcome.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// What a solver says, with the audit of its schedule.
struct Claims {
  std::optional<v1::Evaluation> audited;
  double lower_bound = -kInfinity;  // In $, as computed.
  std::vector<Cause> infeasibility;
  double highest_price = 0;  // In $/MWh: what a miss within the audit's tolerance can be worth.
  double row_prices = 0;     // The same for a miss of every constraint at once, where it is known.
  int64_t evaluations = 0;
  int64_t nodes = 0;
  // The stop reason to give where neither a proof nor the control ended the solve.
  v1::StopReason unproven = v1::STOP_REASON_STALLED;
};

// Fills in the result from the claims, or from the audited `standby` schedule if that is better.
// A proof that an audited schedule contradicts is withheld, with a warning. Returns whether the
// solver's prices hold for the result's schedule.
bool GiveVerdict(const v1::Problem& problem, const Control& control, Claims claims,
                 std::optional<v1::Evaluation> standby, v1::Result& result);

v1::Warning& Warn(v1::WarningKind kind, const std::string& text, v1::Result& result);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_VERDICT_H_
