// What a market with commitment needs beside its prices. Both do nothing for any other problem.

#ifndef MERIT_CORE_REPORT_SETTLEMENT_H_
#define MERIT_CORE_REPORT_SETTLEMENT_H_

#include "core/model/solution.h"
#include "core/problem/compile.h"
#include "merit/v1/result.pb.h"

namespace merit {

// Each unit's revenue, cost and make-whole payment. The result must have its prices.
void AddSettlements(const v1::Problem& problem, const Topology& topology, v1::Result& result);

void AddHullPrices(const v1::Problem& problem, const Compiled& compiled, const Multipliers& hull,
                   v1::Result& result);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_SETTLEMENT_H_
