// Queries and cuts on a unit's list of arcs.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_TRIMMING_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_TRIMMING_H_

#include <vector>

#include "core/solvers/net_cost.h"
#include "core/solvers/single_period/arc_sets.h"

namespace merit::period {

// Appends the arcs, less outputs that are sure to have a net cost above `limit`.
void AppendTrimmed(Arcs arcs, const NetCost& net_cost, double limit, std::vector<Arc>& out);

void AppendWithin(Arcs arcs, Interval mw, std::vector<Arc>& out);

// No point of the arcs curves less; 0 if one is concave.
double LeastCurvature(Arcs arcs);

// Infinite if no arc holds this output.
double CostAt(Arcs arcs, double mw);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_TRIMMING_H_
