// The geometry of one variable's cost: where it is allowed, where it is convex, and where to cut
// it.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_PIECES_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_PIECES_H_

#include <array>

#include "core/model/program.h"

namespace merit::branching {

// A value this close to a zone's edge, a jump or a whole number counts as on it.
inline constexpr double kSnap = 1e-9;

// Whether the cost is anything but a convex run of quadratics, zones apart.
bool IsCurved(const CostFunction& curve, Interval range);

// The zone that holds `value` strictly inside, or null.
const Interval* ZoneAt(const CostFunction& curve, double value);

// The part of `range` that no zone separates from `value`, which must be outside every zone.
Interval AllowedAround(const CostFunction& curve, Interval range, double value);

// Moves a value that rounding left inside a zone, or on the dear side of a jump, onto the edge.
double Snap(const CostFunction& curve, Interval range, double value);

// Moves an end that rounding put just past a junction back onto it. Over such a sliver, a jump
// would give the hull a slope that no solver can work with.
Interval WithoutSlivers(const CostFunction& curve, Interval range);

// Two ranges that hold every allowed value of `range`, and whose hulls fit better at `value`.
// `best` is where the net cost is least.
std::array<Interval, 2> SplitCurve(const CostFunction& curve, Interval range, double value,
                                   double best);

// A range within `range` that holds every value whose cost − price · value is at most `ceiling`.
Interval TrimToNetCost(const Program& program, int variable, Interval range, double price,
                       double ceiling);

// A convex cost with the same value and one-sided slopes as `curve` at `value`. Its ranges cover
// what is left of `range`.
CostFunction LocalCurve(const CostFunction& curve, Interval range, double value);

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_PIECES_H_
