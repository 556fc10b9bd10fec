#include "client/files/offer_curve.h"

#include <algorithm>
#include <cmath>

namespace merit::files {
namespace {

// How far the middle point lies above the line through the others, as a share of its cost.
double Bulge(const v1::CostPoint& left, const v1::CostPoint& middle, const v1::CostPoint& right) {
  const double slope = (right.cost() - left.cost()) / (right.mw() - left.mw());
  const double on_line = left.cost() + slope * (middle.mw() - left.mw());
  return (middle.cost() - on_line) / std::max(1.0, std::abs(middle.cost()));
}

}  // namespace

bool OfferCurve::Add(double mw, double cost) {
  constexpr double kRounding = 1e-7;
  if (!points_.empty() && mw <= points_.rbegin()->mw()) {
    return mw == points_.rbegin()->mw() && cost == points_.rbegin()->cost();
  }
  v1::CostPoint point;
  point.set_mw(mw);
  point.set_cost(cost);
  while (points_.size() >= 2) {
    const double bulge = Bulge(points_[points_.size() - 2], points_[points_.size() - 1], point);
    if (bulge > kRounding) is_convex_ = false;
    if (!(bulge > 0 && bulge <= kRounding)) break;
    points_.RemoveLast();
  }
  *points_.Add() = point;
  return true;
}

}  // namespace merit::files
