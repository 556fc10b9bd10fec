// Adds to a result what the audit does not know: prices, what binds, and why it is infeasible.

#ifndef MERIT_CORE_REPORT_ANNOTATE_H_
#define MERIT_CORE_REPORT_ANNOTATE_H_

#include <vector>

#include "core/model/model.h"
#include "core/model/outcome.h"
#include "merit/v1/result.pb.h"

namespace merit {

// The result must hold its audited periods. `prices` is empty or has one entry a period.
void AddPricesAndBindings(const Model& model, const std::vector<PeriodPrices>& prices,
                          v1::Result& result);

void AddInfeasibility(const Model& model, const std::vector<Cause>& causes, v1::Result& result);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_ANNOTATE_H_
