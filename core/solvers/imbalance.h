// Explains a period in which the fleet cannot come up, or down, to the demand.

#ifndef MERIT_CORE_SOLVERS_IMBALANCE_H_
#define MERIT_CORE_SOLVERS_IMBALANCE_H_

#include <vector>

#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// `excess_mw` is how near the fleet can come to the demand: negative if it falls short.
Cause ExplainImbalance(const Model& model, int period, double excess_mw);

// The periods whose demand lies outside the sum of the windows. Finds none with losses, where the
// solvers can say more.
std::vector<Cause> FindPlainImbalances(const Model& model);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_IMBALANCE_H_
