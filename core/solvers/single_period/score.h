// A unit's term in the Lagrangian: its cost, less what the relaxed balance pays it.
// The least scores of all units add up to a lower bound, whatever the prices.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_SCORE_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_SCORE_H_

#include <vector>

#include "core/solvers/single_period/arc_sets.h"

namespace merit::period {

// score(x) = cost(x) − price · (x − centre_mw) − bend · (x − centre_mw)².
struct Score {
  double centre_mw = 0;
  double price = 0;
  double bend = 0;  // Not negative. It covers the losses' curvature where that is concave.

  double At(const CurvePoint& point) const {
    const double step = point.mw - centre_mw;
    return point.cost - step * (price + bend * step);
  }
};

struct Floor {
  double score = kInfinity;  // No point scores less.
  double mw = 0;             // About where it is reached.
};

Floor FloorOf(Arcs arcs, const Score& score);

// Appends the arcs, less outputs that are sure to score above `limit`.
void AppendTrimmed(Arcs arcs, const Score& score, double limit, std::vector<Arc>& out);

void AppendWithin(Arcs arcs, Interval mw, std::vector<Arc>& out);

// No point of the arcs curves less; 0 if one is concave.
double LeastCurvature(Arcs arcs);

// Infinite if no arc holds this output.
double CostAt(Arcs arcs, double mw);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_SCORE_H_
