// A variable's cost as convex polynomial pieces, for the interior point method.

#ifndef MERIT_CORE_SOLVERS_SPARSE_ENVELOPE_H_
#define MERIT_CORE_SOLVERS_SPARSE_ENVELOPE_H_

#include <vector>

#include "core/model/convexity.h"
#include "core/model/program.h"

namespace merit::sparse {

// At d above `range.low`, the cost is cost + slope·d + quadratic·d² + cubic·d³.
struct Piece {
  Interval range;
  double cost = 0;
  double slope = 0;
  double quadratic = 0;
  double cubic = 0;

  double CostAt(double value) const {
    const double d = value - range.low;
    return cost + d * (slope + d * (quadratic + d * cubic));
  }
  double SlopeAt(double value) const {
    const double d = value - range.low;
    return slope + d * (2 * quadratic + 3 * cubic * d);
  }
};

// Sets `pieces` to touching pieces in rising order: the cost itself where that is convex, and else
// about its convex hull. They cover the allowed values in `range`, so none means that zones do.
// Returns whether they are the cost itself.
bool FindEnvelope(const Program& program, int variable, Interval range, std::vector<Piece>& pieces);

}  // namespace merit::sparse

#endif  // MERIT_CORE_SOLVERS_SPARSE_ENVELOPE_H_
