// The one place where a result gets its status. It trusts the audit, not the solver.

#ifndef MERIT_CORE_REPORT_VERDICT_H_
#define MERIT_CORE_REPORT_VERDICT_H_

#include <optional>

#include "core/audit/audit.h"
#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"
#include "merit/v1/result.pb.h"

namespace merit {

// Fills in the result from the solver's outcome, or from the audited warm start if that is better.
// `unproven` is the stop reason to give where neither a proof nor `control` ended the solve.
void Judge(const Model& model, const Auditor& auditor, const Control& control, Outcome outcome,
           std::optional<v1::Evaluation> warm_start, v1::StopReason unproven, v1::Result& result);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_VERDICT_H_
