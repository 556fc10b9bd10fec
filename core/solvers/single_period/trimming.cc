#include "core/solvers/single_period/trimming.h"

#include <algorithm>
#include <cmath>

namespace merit::period {
namespace {

// No point of a convex arc curves less.
double LeastCurvature(const Arc& arc) {
  const Curve& curve = *arc.curve;
  const double polynomial =
      std::min(curve.PolynomialCurvature(arc.low.mw), curve.PolynomialCurvature(arc.high.mw));
  return std::max(0.0, polynomial - curve.amplitude * curve.frequency * curve.frequency);
}

bool IsConcave(const Arc& arc, const NetCost& net_cost) {
  return !arc.convex || (net_cost.curvature > 0 && arc.ripple == 0 && arc.curve->cubic == 0 &&
                         arc.curve->quadratic <= net_cost.curvature);
}

// A concave net cost lies above its chord, so all beyond the chord's crossing of the limit can go.
void TrimConcave(const NetCost& net_cost, double limit, Arc& arc) {
  const bool keeps_low = net_cost.At(arc.low) <= limit;
  const CurvePoint& kept = keeps_low ? arc.low : arc.high;
  CurvePoint& cut = keeps_low ? arc.high : arc.low;
  const double room = limit - net_cost.At(kept);
  for (int step = 0; step < 4; ++step) {
    const double rise = net_cost.At(cut) - net_cost.At(kept);
    // A new end takes a sine to evaluate, so a cut of under a tenth is skipped.
    if (!(room < 0.9 * rise)) return;
    cut = arc.At(kept.mw + (cut.mw - kept.mw) * room / rise);
  }
}

}  // namespace

void AppendTrimmed(Arcs arcs, const NetCost& net_cost, double limit, std::vector<Arc>& out) {
  for (const Arc& arc : arcs) {
    if (Minimize(arc, net_cost).net > limit) continue;
    out.push_back(arc);
    if (IsConcave(arc, net_cost)) TrimConcave(net_cost, limit, out.back());
  }
}

void AppendWithin(Arcs arcs, Interval mw, std::vector<Arc>& out) {
  for (const Arc& arc : arcs) {
    if (arc.high.mw >= mw.low && arc.low.mw <= mw.high) out.push_back(arc.Clipped(mw));
  }
}

double LeastCurvature(Arcs arcs) {
  double least = kInfinity;
  for (const Arc& arc : arcs) least = std::min(least, arc.convex ? LeastCurvature(arc) : 0);
  return least;
}

double CostAt(Arcs arcs, double mw) {
  double cost = kInfinity;
  for (const Arc& arc : arcs) {
    if (arc.low.mw > mw) break;
    if (arc.high.mw < mw) continue;
    cost = std::min(cost, mw == arc.low.mw    ? arc.low.cost
                          : mw == arc.high.mw ? arc.high.cost
                                              : arc.curve->Cost(mw));
  }
  return cost;
}

}  // namespace merit::period
