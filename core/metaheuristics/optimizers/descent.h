#ifndef MERIT_CORE_METAHEURISTICS_OPTIMIZERS_DESCENT_H_
#define MERIT_CORE_METAHEURISTICS_OPTIMIZERS_DESCENT_H_

#include "core/metaheuristics/handlers/period.h"

namespace merit::search {

// Takes a feasible candidate downhill to a local optimum, or until the meter stops. The candidate
// is feasible after every step.
void Descend(repair::Row candidate, repair::Workspace& workspace);

}  // namespace merit::search

#endif  // MERIT_CORE_METAHEURISTICS_OPTIMIZERS_DESCENT_H_
