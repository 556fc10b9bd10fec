#include "core/solvers/sparse/envelope.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/model/arc.h"

namespace merit::sparse {
namespace {

constexpr int kSamplesOfAnArc = 8;

struct Sample {
  CurvePoint point;
  const Arc* arc = nullptr;  // Set if the arc is convex from the sample before to this one.
  int index = 0;
};

bool LiesUnder(const CurvePoint& middle, const CurvePoint& left, const CurvePoint& right) {
  return (middle.cost - left.cost) * (right.mw - left.mw) <
         (right.cost - left.cost) * (middle.mw - left.mw);
}

// The lower hull of points along the arcs, by Andrew's monotone chain.
std::vector<Sample> HullOfSamples(const std::vector<Arc>& arcs) {
  std::vector<Sample> hull;
  int index = 0;
  const auto add = [&](const CurvePoint& point, const Arc* arc) {
    if (!hull.empty() && point.mw <= hull.back().point.mw) {
      if (point.cost >= hull.back().point.cost) return;
      hull.pop_back();
    }
    while (hull.size() > 1 && !LiesUnder(hull.back().point, hull[hull.size() - 2].point, point)) {
      hull.pop_back();
    }
    hull.push_back({point, arc, index++});
  };
  for (const Arc& arc : arcs) {
    add(arc.low, nullptr);
    const bool bends = arc.convex && arc.high.slope > arc.low.slope;
    for (int k = 1; bends && k < kSamplesOfAnArc; ++k) {
      add(arc.At(arc.low.mw + (arc.high.mw - arc.low.mw) * k / kSamplesOfAnArc), &arc);
    }
    add(arc.high, bends ? &arc : nullptr);
  }
  return hull;
}

// Between neighbouring samples of a convex arc, a parabola stands in for the chord.
void AppendHull(const std::vector<Arc>& arcs, std::vector<Piece>& pieces) {
  const std::vector<Sample> hull = HullOfSamples(arcs);
  if (hull.size() == 1)
    pieces.push_back({{hull[0].point.mw, hull[0].point.mw}, hull[0].point.cost});
  const Arc* last_quadratic = nullptr;
  for (size_t k = 1; k < hull.size(); ++k) {
    const CurvePoint& low = hull[k - 1].point;
    const CurvePoint& high = hull[k].point;
    const Arc* arc = hull[k].index == hull[k - 1].index + 1 ? hull[k].arc : nullptr;
    if (arc != nullptr && arc == last_quadratic) {
      pieces.back().range.high = high.mw;
      continue;
    }
    const double width = high.mw - low.mw;
    const double bend =
        arc != nullptr ? std::max(0.0, arc->CurvatureAt(low.mw + width / 2) / 2) : 0;
    pieces.push_back(
        {{low.mw, high.mw}, low.cost, (high.cost - low.cost) / width - bend * width, bend});
    last_quadratic = arc != nullptr && arc->ripple == 0 && arc->curve->cubic == 0 ? arc : nullptr;
    if (last_quadratic != nullptr) pieces.back().slope = arc->curve->PolynomialSlope(low.mw);
  }
}

}  // namespace

bool FindEnvelope(const Program& program, int variable, Interval range,
                  std::vector<Piece>& pieces) {
  const Variable& own = program.variables[variable];
  pieces.clear();
  bool is_exact = true;
  if (own.curve == kNone) {
    pieces.push_back({range});
  } else if (const CostFunction& curve = program.curves[own.curve]; own.range.width() == 0) {
    pieces.push_back({range, curve.Cost(range.low)});
  } else if (range.width() > 0 && IsConvexWithin(curve, range)) {
    for (const auto& [mw, polynomial] : RangesWithin(curve, range)) {
      const Interval part = mw.Intersect(range);
      pieces.push_back({part, polynomial.Polynomial(part.low), polynomial.PolynomialSlope(part.low),
                        polynomial.PolynomialCurvature(part.low) / 2, polynomial.cubic});
    }
  } else {
    std::vector<Arc> arcs;
    AppendArcs(curve, range, arcs);
    AppendHull(arcs, pieces);
    is_exact = range.width() == 0;
  }
  for (Piece& piece : pieces) {
    piece.cost += own.price * piece.range.low;
    piece.slope += own.price;
  }
  return is_exact;
}

}  // namespace merit::sparse
