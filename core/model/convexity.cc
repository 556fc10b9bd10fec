#include "core/model/convexity.h"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr double kCostRounding = 1e-12;

bool CostsAgree(const Curve& curve, double mw, double cost) {
  const double size = std::abs(curve.constant) + std::abs(curve.linear * mw) + std::abs(cost);
  return std::abs(curve.Polynomial(mw) - cost) <= kCostRounding * size;
}

}  // namespace

std::span<const CostRange> RangesWithin(const CostFunction& curve, Interval range) {
  const auto first = std::ranges::partition_point(
      curve.ranges, [&](const CostRange& own) { return own.mw.high <= range.low; });
  const auto end = std::partition_point(
      first, curve.ranges.end(), [&](const CostRange& own) { return own.mw.low < range.high; });
  return {first, end};
}

Interval SlopesOf(const CostFunction& cost) {
  Interval slopes = {kInfinity, -kInfinity};
  for (const auto& [mw, curve] : cost.ranges) {
    if (curve.cubic != 0 || curve.has_ripple()) return {-kInfinity, kInfinity};
    for (const double slope : {curve.PolynomialSlope(mw.low), curve.PolynomialSlope(mw.high)}) {
      slopes = {std::min(slopes.low, slope), std::max(slopes.high, slope)};
    }
  }
  return slopes;
}

bool IsConvexWithin(const CostFunction& curve, Interval range, double slope_rounding) {
  if (range.width() <= 0) return true;
  for (const Interval zone : curve.zones) {
    if (zone.low < range.high && zone.high > range.low) return false;
  }
  double slope = -kInfinity;
  for (const auto& [mw, own] : RangesWithin(curve, range)) {
    const Interval part = mw.Intersect(range);
    if (own.has_ripple()) return false;
    for (const double end : {part.low, part.high}) {
      if (own.PolynomialCurvature(end) < 0) return false;
      if (curve.ranges.size() > 1 && !CostsAgree(own, end, curve.Cost(end))) return false;
    }
    if (own.PolynomialSlope(part.low) < slope - slope_rounding * std::abs(slope)) return false;
    slope = std::max(slope, own.PolynomialSlope(part.high));
  }
  return true;
}

}  // namespace merit
