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

// Sets `cost` to that of a period in which the unit may be on, over the outputs within `mw` alone.
// Where that would leave none, or the output has several parts, it covers them all.
void ReadCostWithin(const Program& program, const SwitchedUnit::Period& period, Interval mw,
                    ConvexFunction& cost);

struct TrueCost {
  double cost = 0;
  Interval zone;    // The one that the output is in, or else just that output.
  Interval convex;  // The convex arc of the cost that it lies on, or else just that output.
};

// Of being on at this output.
TrueCost TrueCostAt(const Program& program, const SwitchedUnit::Period& period, double mw);

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_READ_UNIT_H_
