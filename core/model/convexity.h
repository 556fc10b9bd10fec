#ifndef MERIT_CORE_MODEL_CONVEXITY_H_
#define MERIT_CORE_MODEL_CONVEXITY_H_

#include <span>

#include "core/model/curve.h"

namespace merit {

// The cost's ranges that overlap `range` in more than a point.
std::span<const CostRange> RangesWithin(const CostFunction& curve, Interval range);

// Bounds on its slope, which are infinite unless it is piecewise quadratic.
Interval SlopesOf(const CostFunction& cost);

// Whether the cost is a convex piecewise polynomial within `range`, which no zone cuts. A slope may
// fall by the share `slope_rounding`.
bool IsConvexWithin(const CostFunction& curve, Interval range, double slope_rounding = 1e-12);

}  // namespace merit

#endif  // MERIT_CORE_MODEL_CONVEXITY_H_
