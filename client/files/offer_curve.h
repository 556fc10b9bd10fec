// Builds an offer curve from points that a file prints with rounded figures.

#ifndef MERIT_CLIENT_FILES_OFFER_CURVE_H_
#define MERIT_CLIENT_FILES_OFFER_CURVE_H_

#include "merit/v1/problem.pb.h"

namespace merit::files {

class OfferCurve {
 public:
  explicit OfferCurve(v1::PiecewiseLinear& curve) : points_(*curve.mutable_points()) {}

  // False unless the point lies above the last in MW, or repeats it. A bulge that is only
  // rounding is removed, lest it turn a convex problem into a non-convex one.
  [[nodiscard]] bool Add(double mw, double cost);

  bool is_convex() const { return is_convex_; }

 private:
  google::protobuf::RepeatedPtrField<v1::CostPoint>& points_;
  bool is_convex_ = true;
};

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_OFFER_CURVE_H_
