// Once every unit has one plan, a mixture can still break what the master relaxes: an exclusive
// pair, a zone, or a cost that lies above its hull. Splitting that quantity's range mends it on
// both sides.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_SPATIAL_BRANCHING_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_SPATIAL_BRANCHING_H_

#include <array>
#include <optional>

#include "core/solvers/commitment/branching_rule.h"
#include "core/solvers/commitment/master.h"

namespace merit::commitment {

// The two sides, the nearer first. Nothing if the mixture breaks no pair or zone, and the hulls
// understate its cost by no more than `negligible` in all.
std::optional<std::array<Branch, 2>> ChooseSplit(const Master& master, double negligible);

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_SPATIAL_BRANCHING_H_
