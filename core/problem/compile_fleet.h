// The first step of compiling: each unit's cost, and what it can produce in each period.

#ifndef MERIT_CORE_PROBLEM_COMPILE_FLEET_H_
#define MERIT_CORE_PROBLEM_COMPILE_FLEET_H_

#include "core/problem/compile.h"
#include "core/problem/topology.h"
#include "core/problem/unit_costs.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// Fills in `model`, `forced`, and the units' `contradictions`.
void CompileFleet(const v1::Problem& problem, const Topology& topology, const UnitCosts& costs,
                  Compiled& compiled);

// Whether real time may hold the unit outside its limits, or inside a zone, in some period.
bool LeavesItsCurve(const Compiled& compiled, int unit);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_COMPILE_FLEET_H_
