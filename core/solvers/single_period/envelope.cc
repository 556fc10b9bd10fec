// Graham's scan, with convex arcs in place of points. A concave arc counts as its two ends.

#include "core/solvers/single_period/envelope.h"

#include <algorithm>
#include <cmath>

namespace merit::period {
namespace {

struct Tangent {
  CurvePoint left;
  CurvePoint right;
  double slope;
};

bool IsPoint(const Arc& arc) { return arc.low.mw == arc.high.mw; }

double Rounding(double cost) { return 4e-15 * std::abs(cost); }

double Chord(const CurvePoint& a, const CurvePoint& b) { return (b.cost - a.cost) / (b.mw - a.mw); }

// The line that touches both arcs from below. The height at which a line of some slope touches the
// left arc, less that for the right one, rises with the slope, and Newton's method finds its zero.
Tangent CommonTangent(const Arc& left, const Arc& right) {
  if (left.high.mw == right.low.mw && !IsPoint(left) && !IsPoint(right) &&
      std::abs(left.high.cost - right.low.cost) <= Rounding(left.high.cost) &&
      left.high.slope <= right.low.slope + Rounding(left.high.slope)) {
    return {left.high, right.low, left.high.slope};
  }
  Tangent tangent{left.low, right.high, Chord(left.low, right.high)};
  Interval bracket{-kInfinity, kInfinity};
  for (int step = 0; step < 100; ++step) {
    const double slope = tangent.slope;
    const CurvePoint a = IsPoint(left) ? left.low : left.BestAt(slope);
    const CurvePoint b = IsPoint(right) ? right.low : right.BestAt(slope);
    if (a.mw == tangent.left.mw && b.mw == tangent.right.mw && step == 0) break;
    tangent.left = a;
    tangent.right = b;
    const double excess = a.cost - b.cost + slope * (b.mw - a.mw);
    if (std::abs(excess) <= Rounding(std::abs(a.cost) + std::abs(b.cost))) break;
    (excess > 0 ? bracket.high : bracket.low) = slope;
    double next = a.mw < b.mw  ? Chord(a, b)
                  : excess > 0 ? Chord(left.low, right.low)
                               : Chord(left.high, right.high);
    if (!(next > bracket.low && next < bracket.high)) next = (bracket.low + bracket.high) / 2;
    if (!std::isfinite(next) || next == slope) break;
    tangent.slope = next;
  }
  return tangent;
}

}  // namespace

double EnvelopeAt(Arcs envelope, double mw) {
  for (const Arc& segment : envelope) {
    if (mw > segment.high.mw) continue;
    if (mw == segment.high.mw) return segment.high.cost;
    return IsStraight(segment) || mw == segment.low.mw
               ? segment.low.cost + segment.low.slope * (mw - segment.low.mw)
               : segment.At(mw).cost;
  }
  return kInfinity;
}

void EnvelopeBuilder::Push(const Arc& arc) {
  while (!pieces_.empty()) {
    const Piece& last = pieces_.back();
    if (last.arc.high.mw == arc.low.mw) {
      const double rise = arc.low.cost - last.arc.high.cost;
      if (IsPoint(arc) && rise >= -Rounding(arc.low.cost)) return;
      if (IsPoint(last.arc) && rise <= Rounding(arc.low.cost)) {
        pieces_.pop_back();
        continue;
      }
    }
    const Tangent tangent = CommonTangent(last.arc, arc);
    if (pieces_.size() > 1 && tangent.slope < last.entry_slope) {
      pieces_.pop_back();
      continue;
    }
    pieces_.push_back({arc, tangent.right, tangent.slope, tangent.left});
    return;
  }
  pieces_.push_back({arc, arc.low, -kInfinity, arc.low});
}

void EnvelopeBuilder::Add(Arcs arcs, ArcSets& envelopes) {
  if (arcs.size() == 1 && arcs[0].convex) return envelopes.Add(arcs);
  pieces_.clear();
  for (const Arc& arc : arcs) {
    if (arc.convex) {
      Push(arc);
    } else {
      Push({arc.low, arc.low, arc.curve, arc.ripple});
      Push({arc.high, arc.high, arc.curve, arc.ripple});
    }
  }

  std::vector<Arc>& out = envelopes.open();
  const size_t first = out.size();
  CurvePoint at = pieces_.front().entry;
  // Rounding must not let a slope fall, because the price search counts on their order.
  double slope = -kInfinity;
  const auto extend = [&](Arc segment) {
    segment.low.slope = std::max(slope, segment.low.slope);
    slope = segment.high.slope = std::max(segment.low.slope, segment.high.slope);
    at = segment.high;
    out.push_back(segment);
  };
  for (size_t k = 0; k < pieces_.size(); ++k) {
    const Piece& piece = pieces_[k];
    if (piece.entry.mw > at.mw) {
      const double bridge = piece.entry_slope;
      extend({{at.mw, at.cost, bridge}, {piece.entry.mw, piece.entry.cost, bridge}});
    }
    const CurvePoint& exit = k + 1 < pieces_.size() ? pieces_[k + 1].previous_exit : piece.arc.high;
    if (exit.mw > at.mw) extend({piece.entry, exit, piece.arc.curve, piece.arc.ripple});
  }
  if (out.size() == first) out.push_back({at, at, pieces_[0].arc.curve, pieces_[0].arc.ripple});
  envelopes.Close();
}

}  // namespace merit::period
