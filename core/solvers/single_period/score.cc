#include "core/solvers/single_period/score.h"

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

Floor LowerEnd(const Arc& arc, const Score& score) {
  const double low = score.At(arc.low);
  const double high = score.At(arc.high);
  return high < low ? Floor{high, arc.high.mw} : Floor{low, arc.low.mw};
}

// The cost lies above a parabola that touches it at the point nearest the centre.
Floor BentFloor(const Arc& arc, const Score& score) {
  const Interval mw{arc.low.mw, arc.high.mw};
  const CurvePoint near = score.centre_mw <= mw.low    ? arc.low
                          : score.centre_mw >= mw.high ? arc.high
                                                       : arc.At(score.centre_mw);
  const double slope = near.slope - score.price - 2 * score.bend * (near.mw - score.centre_mw);
  const double half_curvature = LeastCurvature(arc) / 2 - score.bend;
  const auto at = [&](double x) {
    return Floor{score.At(near) + (x - near.mw) * (slope + half_curvature * (x - near.mw)), x};
  };
  if (half_curvature > 0) return at(mw.Clamp(near.mw - slope / (2 * half_curvature)));
  const Floor low = at(mw.low);
  const Floor high = at(mw.high);
  return high.score < low.score ? high : low;
}

Floor FloorOf(const Arc& arc, const Score& score) {
  if (!arc.convex) return LowerEnd(arc, score);
  if (score.bend > 0) return BentFloor(arc, score);
  if (score.price <= arc.low.slope) return {score.At(arc.low), arc.low.mw};
  if (score.price >= arc.high.slope) return {score.At(arc.high), arc.high.mw};
  const CurvePoint best = arc.BestAt(score.price);
  return {score.At(best), best.mw};
}

bool ScoreIsConcave(const Arc& arc, const Score& score) {
  return !arc.convex || (score.bend > 0 && arc.ripple == 0 && arc.curve->cubic == 0 &&
                         arc.curve->quadratic <= score.bend);
}

// A concave score lies above its chord, so all beyond the chord's crossing of the limit can go.
void TrimConcave(const Score& score, double limit, Arc& arc) {
  const bool keeps_low = score.At(arc.low) <= limit;
  const CurvePoint& kept = keeps_low ? arc.low : arc.high;
  CurvePoint& cut = keeps_low ? arc.high : arc.low;
  const double room = limit - score.At(kept);
  for (int step = 0; step < 4; ++step) {
    const double rise = score.At(cut) - score.At(kept);
    // A small cut is not worth its sine.
    if (!(room < 0.9 * rise)) return;
    cut = arc.At(kept.mw + (cut.mw - kept.mw) * room / rise);
  }
}

}  // namespace

Floor FloorOf(Arcs arcs, const Score& score) {
  Floor least;
  for (const Arc& arc : arcs) {
    const Floor floor = FloorOf(arc, score);
    if (floor.score < least.score) least = floor;
  }
  return least;
}

void AppendTrimmed(Arcs arcs, const Score& score, double limit, std::vector<Arc>& out) {
  for (const Arc& arc : arcs) {
    if (FloorOf(arc, score).score > limit) continue;
    out.push_back(arc);
    if (ScoreIsConcave(arc, score)) TrimConcave(score, limit, out.back());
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
