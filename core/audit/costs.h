// The API's cost and loss formulas, written plainly for the audit.

#ifndef MERIT_CORE_AUDIT_COSTS_H_
#define MERIT_CORE_AUDIT_COSTS_H_

#include <span>

#include "merit/v1/problem.pb.h"

namespace merit {

// In $/h, without added and emission prices. Outside the limits, the nearest curve is extended.
double HourlyCost(const v1::Unit& unit, double mw, int period = 0);

double KronLossMw(const v1::Losses& losses, std::span<const double> output_mw);

}  // namespace merit

#endif  // MERIT_CORE_AUDIT_COSTS_H_
