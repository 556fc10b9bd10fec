#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_ENVELOPE_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_ENVELOPE_H_

#include <vector>

#include "core/solvers/single_period/arc_sets.h"

namespace merit::period {

// Builds the greatest convex function under a unit's arcs. Its segments touch and rise in slope:
// each is part of a convex arc, or a straight bridge, which has no `curve`.
class EnvelopeBuilder {
 public:
  // Adds one set to `envelopes`. `arcs` must not be empty.
  void Add(Arcs arcs, ArcSets& envelopes);

 private:
  struct Piece {
    Arc arc;
    // Where the envelope comes onto this piece, at what slope, and where it left the one before.
    CurvePoint entry;
    double entry_slope;
    CurvePoint previous_exit;
  };

  void Push(const Arc& arc);

  std::vector<Piece> pieces_;
};

double EnvelopeAt(Arcs envelope, double mw);

inline bool IsStraight(const Arc& segment) { return !(segment.low.slope < segment.high.slope); }

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_ENVELOPE_H_
