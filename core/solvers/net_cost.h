// A unit's term in a Lagrangian: its cost, less what the priced constraints pay for its output.
// The least values of all terms add up to a lower bound whatever the prices are, so each is found
// on the true cost, arc by arc.

#ifndef MERIT_CORE_SOLVERS_NET_COST_H_
#define MERIT_CORE_SOLVERS_NET_COST_H_

#include <span>

#include "core/model/arc.h"

namespace merit {

// cost(x) − price · (x − centre_mw) − curvature · (x − centre_mw)².
struct NetCost {
  double centre_mw = 0;
  double price = 0;
  double curvature = 0;  // Not negative. It is the price times a `Convexifier`'s shift.

  double At(const CurvePoint& point) const {
    const double step = point.mw - centre_mw;
    return point.cost - step * (price + curvature * step);
  }
  // The slope of the payment's chord between two outputs. The chord lies above the payment.
  double ChordSlope(double a_mw, double b_mw) const {
    return price + curvature * (a_mw + b_mw - 2 * centre_mw);
  }
};

struct Minimum {
  double net = kInfinity;  // No output has a lower net cost.
  double mw = 0;           // Where it is reached,
  double cost = 0;         // and the cost there.
};

// For a convex arc and a positive `curvature`.
Minimum MinimizeCurved(const Arc& arc, const NetCost& net_cost);

inline Minimum Minimize(const Arc& arc, const NetCost& net_cost) {
  const auto at = [&](const CurvePoint& point) {
    return Minimum{net_cost.At(point), point.mw, point.cost};
  };
  if (!arc.convex) return at(net_cost.At(arc.high) < net_cost.At(arc.low) ? arc.high : arc.low);
  if (net_cost.curvature > 0) return MinimizeCurved(arc, net_cost);
  if (net_cost.price <= arc.low.slope) return at(arc.low);
  if (net_cost.price >= arc.high.slope) return at(arc.high);
  return at(arc.BestAt(net_cost.price));
}

Minimum Minimize(std::span<const Arc> arcs, const NetCost& net_cost);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_NET_COST_H_
