#include "core/solvers/nonconvex/bounds/credit.h"

#include <algorithm>
#include <cmath>

namespace merit::nonconvex {
namespace {

// A credit on one arc, where reserve is linear: constant + linear·P + square·P².
struct ArcCredit {
  double constant;
  double linear;
  double square;

  double Net(const CurvePoint& point) const {
    return point.cost - constant - point.mw * (linear + square * point.mw);
  }
  // The slope of its chord between two outputs. The chord lies above it.
  double ChordSlope(double a_mw, double b_mw) const { return linear + square * (a_mw + b_mw); }
};

ArcCredit OnArc(const Arc& arc, const Credit& credit, Headroom headroom) {
  if (headroom.top_mw - (arc.low.mw + arc.high.mw) / 2 < headroom.cap_mw) {
    return {credit.reserve * headroom.top_mw, credit.linear - credit.reserve, credit.square};
  }
  return {credit.reserve * headroom.cap_mw, credit.linear, credit.square};
}

void Consider(const CurvePoint& point, const ArcCredit& credit, Answer& best) {
  const double net = credit.Net(point);
  if (net < best.net) best = {point.mw, point.cost, net};
}

// A convex cost less a convex credit: the credit's chord bounds each half, and halves that cannot
// beat the best by more than `precision` are dropped.
void Bisect(const Arc& arc, const ArcCredit& credit, double precision, Answer& best) {
  const CurvePoint point = arc.BestAt(credit.ChordSlope(arc.low.mw, arc.high.mw));
  Consider(point, credit, best);
  const double sag = credit.square * (point.mw - arc.low.mw) * (arc.high.mw - point.mw);
  if (!(credit.Net(point) - sag < best.net - precision) || sag <= precision) return;
  const double middle = (arc.low.mw + arc.high.mw) / 2;
  Bisect(arc.Clipped({arc.low.mw, middle}), credit, precision, best);
  Bisect(arc.Clipped({middle, arc.high.mw}), credit, precision, best);
}

Answer BestOnArc(const Arc& arc, const ArcCredit& credit) {
  Answer best;
  Consider(arc.low, credit, best);
  Consider(arc.high, credit, best);
  const double low_slope = arc.low.slope - credit.linear - 2 * credit.square * arc.low.mw;
  const double high_slope = arc.high.slope - credit.linear - 2 * credit.square * arc.high.mw;
  if (!arc.convex || arc.low.mw == arc.high.mw) return best;
  if (credit.square > 0 && (arc.ripple != 0 || arc.curve->cubic != 0)) {
    const double precision = 1e-11 * (1 + std::abs(arc.low.cost));
    Bisect(arc, credit, precision, best);
    best.net -= precision;
  } else if (low_slope < 0 && high_slope > 0) {
    const double share = low_slope / (low_slope - high_slope);
    Consider(credit.square > 0 ? arc.At(arc.low.mw + share * (arc.high.mw - arc.low.mw))
                               : arc.BestAt(credit.linear),
             credit, best);
  }
  return best;
}

// Moves from one end of an arc toward the other, as far as a line under cost − credit shows that
// every output passed is above `net`.
double Trim(const Arc& arc, CurvePoint from, const CurvePoint& to, const ArcCredit& credit,
            double net) {
  for (int step = 0; step < 4 && from.mw != to.mw; ++step) {
    const double excess = credit.Net(from) - net;
    const double cost_slope = arc.convex ? from.slope : (to.cost - from.cost) / (to.mw - from.mw);
    const double fall = (credit.ChordSlope(from.mw, to.mw) - cost_slope) * (to.mw - from.mw);
    if (!(excess > 0 && fall > 0)) break;
    if (excess >= fall) return to.mw;
    from = arc.At(from.mw + (to.mw - from.mw) * excess / fall);
  }
  return from.mw;
}

}  // namespace

Answer BestAnswer(std::span<const Arc> arcs, const Credit& credit, Headroom headroom) {
  Answer best;
  for (const Arc& arc : arcs) {
    const Answer answer = BestOnArc(arc, OnArc(arc, credit, headroom));
    if (answer.net < best.net) best = answer;
  }
  return best;
}

Interval OutputsWithin(std::span<const Arc> arcs, const Credit& credit, Headroom headroom,
                       double net) {
  const auto reaches = [&](const Arc& arc) {
    return BestOnArc(arc, OnArc(arc, credit, headroom)).net <= net;
  };
  const auto first = std::find_if(arcs.begin(), arcs.end(), reaches);
  if (first == arcs.end()) return {kInfinity, -kInfinity};
  const Arc& last = *std::find_if(arcs.rbegin(), arcs.rend(), reaches);
  const double low = Trim(*first, first->low, first->high, OnArc(*first, credit, headroom), net);
  const double high = Trim(last, last.high, last.low, OnArc(last, credit, headroom), net);
  return {std::min(low, high), std::max(low, high)};
}

}  // namespace merit::nonconvex
