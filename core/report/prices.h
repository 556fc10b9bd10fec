// Turns multipliers into the prices that users see. The result must have its audited periods.
//
// The rule is the same everywhere: a price is what one more MW would cost, and a shadow price is
// what one more MW of room would save, each with all else unchanged.

#ifndef MERIT_CORE_REPORT_PRICES_H_
#define MERIT_CORE_REPORT_PRICES_H_

#include <vector>

#include "core/model/outcome.h"
#include "core/problem/compile.h"
#include "core/solvers/general.h"
#include "merit/v1/result.pb.h"

namespace merit {

// `prices` is empty or has one entry a period.
void AddFleetPrices(const Model& model, const std::vector<PeriodPrices>& prices,
                    v1::Result& result);

// `solved` must have its relaxation.
void AddProgramPrices(const v1::Problem& problem, const Compiled& compiled, const Solved& solved,
                      const Control& control, v1::Result& result);

// Says where prices are not unique, and where and why they are missing.
void WarnOfPrices(v1::Result& result);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_PRICES_H_
