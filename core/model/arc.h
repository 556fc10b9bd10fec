// Cuts a unit's cost into arcs: smooth stretches that are convex or concave throughout.
// The least of cost − price · mw over an arc is then at an end, or at one root of the slope.

#ifndef MERIT_CORE_MODEL_ARC_H_
#define MERIT_CORE_MODEL_ARC_H_

#include <vector>

#include "core/model/curve.h"
#include "core/model/model.h"

namespace merit {

struct CurvePoint {
  double mw = 0;
  double cost = 0;   // $/h
  double slope = 0;  // $/MWh, seen from inside the arc
};

struct Arc {
  CurvePoint low;
  CurvePoint high;  // May equal `low`: a single allowed output.
  const Curve* curve = nullptr;
  double ripple = 0;   // The curve's amplitude with the sign that the sine has on this arc.
  bool convex = true;  // Straight arcs count as convex.

  CurvePoint At(double mw) const;
  double CurvatureAt(double mw) const;
  // The part of this arc within `mw`, which must overlap it.
  Arc Clipped(Interval mw) const;
  // The point with the least cost − price · mw.
  CurvePoint BestAt(double price) const;
};

// Appends, in rising order, the arcs that cover the unit's allowed outputs within `window`.
// They point into `unit`. Where two arcs meet, the cost is the lesser of the two.
void AppendArcs(const CostFunction& unit, Interval window, std::vector<Arc>& arcs);

}  // namespace merit

#endif  // MERIT_CORE_MODEL_ARC_H_
