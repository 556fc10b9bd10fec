#include "core/solvers/net_cost.h"

#include <cmath>

namespace merit {
namespace {

void Consider(const CurvePoint& point, const NetCost& net_cost, Minimum& least) {
  const double net = net_cost.At(point);
  if (net < least.net) least = {net, point.mw, point.cost};
}

// A convex cost less a convex payment: the payment's chord bounds each half, and halves that cannot
// beat the least by more than `precision` are dropped.
void Bisect(const Arc& arc, const NetCost& net_cost, double precision, Minimum& least) {
  const CurvePoint point = arc.BestAt(net_cost.ChordSlope(arc.low.mw, arc.high.mw));
  Consider(point, net_cost, least);
  const double sag = net_cost.curvature * (point.mw - arc.low.mw) * (arc.high.mw - point.mw);
  if (!(net_cost.At(point) - sag < least.net - precision) || sag <= precision) return;
  const double middle = (arc.low.mw + arc.high.mw) / 2;
  Bisect(arc.Clipped({arc.low.mw, middle}), net_cost, precision, least);
  Bisect(arc.Clipped({middle, arc.high.mw}), net_cost, precision, least);
}

}  // namespace

Minimum MinimizeCurved(const Arc& arc, const NetCost& net_cost) {
  Minimum least;
  Consider(arc.low, net_cost, least);
  Consider(arc.high, net_cost, least);
  const double chord = net_cost.ChordSlope(arc.low.mw, arc.high.mw);
  if (chord <= arc.low.slope || chord >= arc.high.slope) return least;
  if (arc.ripple != 0 || arc.curve->cubic != 0) {
    const double precision = 1e-11 * (1 + std::abs(arc.low.cost));
    Bisect(arc, net_cost, precision, least);
    least.net -= precision;
    return least;
  }
  const double low_slope = arc.low.slope - net_cost.ChordSlope(arc.low.mw, arc.low.mw);
  const double high_slope = arc.high.slope - net_cost.ChordSlope(arc.high.mw, arc.high.mw);
  if (low_slope < 0 && high_slope > 0) {
    const double share = low_slope / (low_slope - high_slope);
    Consider(arc.At(arc.low.mw + share * (arc.high.mw - arc.low.mw)), net_cost, least);
  }
  return least;
}

Minimum Minimize(std::span<const Arc> arcs, const NetCost& net_cost) {
  Minimum least;
  for (const Arc& arc : arcs) {
    const Minimum own = Minimize(arc, net_cost);
    if (own.net < least.net) least = own;
  }
  return least;
}

}  // namespace merit
