#include "core/solvers/nonconvex/bounds/revenue.h"

#include <algorithm>
#include <cmath>

namespace merit::nonconvex {
namespace {

// On one arc reserve is linear, so the term is a `NetCost` less a constant.
struct ArcTerm {
  NetCost net_cost;
  double constant;
};

ArcTerm OnArc(const Arc& arc, const Revenue& revenue, Headroom headroom) {
  if (headroom.top_mw - (arc.low.mw + arc.high.mw) / 2 < headroom.cap_mw) {
    return {{0, revenue.linear - revenue.reserve, revenue.square},
            revenue.reserve * headroom.top_mw};
  }
  return {{0, revenue.linear, revenue.square}, revenue.reserve * headroom.cap_mw};
}

Minimum MinimizeOn(const Arc& arc, const ArcTerm& term) {
  Minimum least = Minimize(arc, term.net_cost);
  least.net -= term.constant;
  return least;
}

// Moves from one end of an arc toward the other, as far as a line under cost − revenue shows that
// every output passed is above `net`.
double Trim(const Arc& arc, CurvePoint from, const CurvePoint& to, const ArcTerm& term,
            double net) {
  for (int step = 0; step < 4 && from.mw != to.mw; ++step) {
    const double excess = term.net_cost.At(from) - term.constant - net;
    const double cost_slope = arc.convex ? from.slope : (to.cost - from.cost) / (to.mw - from.mw);
    const double fall = (term.net_cost.ChordSlope(from.mw, to.mw) - cost_slope) * (to.mw - from.mw);
    if (!(excess > 0 && fall > 0)) break;
    if (excess >= fall) return to.mw;
    from = arc.At(from.mw + (to.mw - from.mw) * excess / fall);
  }
  return from.mw;
}

}  // namespace

Minimum MinimizeTerm(std::span<const Arc> arcs, const Revenue& revenue, Headroom headroom) {
  Minimum best;
  for (const Arc& arc : arcs) {
    const Minimum answer = MinimizeOn(arc, OnArc(arc, revenue, headroom));
    if (answer.net < best.net) best = answer;
  }
  return best;
}

Interval OutputsWithin(std::span<const Arc> arcs, const Revenue& revenue, Headroom headroom,
                       double net) {
  const auto reaches = [&](const Arc& arc) {
    return MinimizeOn(arc, OnArc(arc, revenue, headroom)).net <= net;
  };
  const auto first = std::find_if(arcs.begin(), arcs.end(), reaches);
  if (first == arcs.end()) return {kInfinity, -kInfinity};
  const Arc& last = *std::find_if(arcs.rbegin(), arcs.rend(), reaches);
  const double low = Trim(*first, first->low, first->high, OnArc(*first, revenue, headroom), net);
  const double high = Trim(last, last.high, last.low, OnArc(last, revenue, headroom), net);
  return {std::min(low, high), std::max(low, high)};
}

}  // namespace merit::nonconvex
