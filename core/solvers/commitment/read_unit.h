// Reads what a unit's dynamic program needs from the program and its description of the unit.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_READ_UNIT_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_READ_UNIT_H_

#include "core/model/program.h"
#include "core/model/switched.h"
#include "core/solvers/commitment/unit.h"

namespace merit::commitment {

// The result allows every trajectory that the program does, at no more than its cost. It allows
// more where awards share a ramp but `up_shares_ramp` or `down_shares_ramp` is false, and where a
// cost is not convex and quadratic: about its convex hull then stands in for it.
Unit ReadUnit(const Program& program, const SwitchedUnit& source);

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_READ_UNIT_H_
