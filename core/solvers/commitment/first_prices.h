// Multipliers to start column generation from. Far from its optimum the master's linear program is
// slow, and simple steps do as well.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_FIRST_PRICES_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_FIRST_PRICES_H_

#include <span>
#include <vector>

#include "core/solvers/commitment/decomposition.h"
#include "core/solvers/commitment/lagrangian.h"

namespace merit::commitment {

// The cost of a MW at full output, at the median of the units' capacity. Positive.
double UsualPrice(const Decomposition& decomposition);

// What one MW adds to a row at most. A multiplier is usually near the usual price over this.
double LargestWeight(const Decomposition& decomposition, std::span<const Term> terms);

struct FirstPrices {
  std::vector<double> multipliers;
  double bound = -kInfinity;
};

// Steps each multiplier toward meeting its row. A step grows while its direction holds, and is
// halved when it turns.
FirstPrices FindFirstPrices(const Decomposition& decomposition, const Coupling& coupling,
                            Lagrangian& lagrangian, int threads);

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_FIRST_PRICES_H_
