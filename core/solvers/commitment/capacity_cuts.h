// Inequalities that every schedule keeps but a mixture can break, because capacity comes in whole
// units.
//
// Add up a period's rows, and replace each unit's terms by the most that they can be while it is
// on. That leaves a knapsack row, Σ capacity · on + slack ≥ need, from which mixed-integer rounding
// makes a cut. Identical units get the same weight, so that they stay identical.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_CAPACITY_CUTS_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_CAPACITY_CUTS_H_

#include "core/solvers/commitment/decomposition.h"
#include "core/solvers/commitment/master.h"

namespace merit::commitment {

// Takes a solved master with no states but the units' own, and solves copies of it. Adds the cuts
// that bind to the decomposition, if they raise the bound by `least_gain`. No other thread may use
// the decomposition meanwhile.
bool AddCapacityCuts(const Master& root, double least_gain, Decomposition& decomposition);

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_CAPACITY_CUTS_H_
