// Quick ways from a mixture of plans to a schedule. Each offers what it finds to the incumbent, and
// leaves the master with other states.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_ROUNDING_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_ROUNDING_H_

#include <span>

#include "core/solvers/commitment/incumbent.h"
#include "core/solvers/commitment/master.h"
#include "core/solvers/nonconvex/random.h"

namespace merit::commitment {

// Switches on whatever the solved master has partly on, until each unit has one plan. More capacity
// seldom makes a schedule infeasible, and this takes only a few rounds.
void RoundUp(Master& master, Incumbent& incumbent, int threads);

// Fixes the plans of the largest units first, a few at a time, and leaves the smaller ones to make
// up the difference. It gives up once the bound shows that no cheaper schedule can come of it.
void RoundBySize(Master& master, Incumbent& incumbent, nonconvex::Random& random, int threads);

// Dispatches the plan in a program's values, as far as it is given and keeps each unit's rules.
void FollowPlan(std::span<const double> values, Master& master, Incumbent& incumbent, int threads);

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_ROUNDING_H_
