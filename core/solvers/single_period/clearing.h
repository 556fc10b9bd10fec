// Clears a lossless balance among convex envelopes: finds the price at which supply meets demand.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_CLEARING_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_CLEARING_H_

#include <optional>
#include <vector>

#include "core/solvers/single_period/arc_sets.h"

namespace merit::period {

// Sets `output_mw` to a least-cost split in which at most one unit lies inside a straight segment,
// and earlier units are loaded first among equals. Returns the price, starting from `guess`.
// Where the demand is out of reach by more than the tolerance, the price is infinite, with the
// sign of the shortfall, and every unit is at its end.
double Clear(const ArcSets& envelopes, double demand_mw, double tolerance_mw,
             std::optional<double> guess, std::vector<double>& output_mw);

// How one unit answers a price.
struct Response {
  Interval mw;              // Any of these outputs is best.
  double mw_per_price = 0;  // Not 0 only on a curved segment.
  Interval prices;          // The nearest prices on either side at which a segment starts or ends.
};

Response Respond(Arcs envelope, double price);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_CLEARING_H_
