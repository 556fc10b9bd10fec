// A convex function of a unit's output, made of straight and quadratic pieces. These few operations
// are all that dispatching one unit under its ramps needs, and each of them is exact.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_CONVEX_FUNCTION_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_CONVEX_FUNCTION_H_

#include <vector>

#include "core/model/curve.h"

namespace merit::commitment {

class ConvexFunction {
 public:
  // It starts where the piece before it ends.
  struct Piece {
    double end = 0;
    double slope = 0;  // At its start.
    double curvature = 0;

    bool operator==(const Piece&) const = default;
  };
  struct Point {
    double mw = 0;
    double value = kInfinity;
  };

  // Makes it a single point.
  void Reset(double mw, double value) {
    low_ = mw;
    value_ = value;
    pieces_.clear();
  }
  // The caller keeps it convex.
  void Append(const Piece& piece) {
    if (piece.end > high()) pieces_.push_back(piece);
  }

  double low() const { return low_; }
  double high() const { return pieces_.empty() ? low_ : pieces_.back().end; }
  const std::vector<Piece>& pieces() const { return pieces_; }
  double At(double mw) const;
  Point Minimum() const;
  // The least value at or below `most_mw`. Infinite if there is none.
  Point MinimumUpTo(double most_mw) const;

  // Shifts its graph right and up.
  void Move(double mw, double value);
  // Adds constant + slope · mw.
  void AddLine(double constant, double slope);
  // Adds slope · max(0, mw − knee) if the slope is positive, and slope · min(0, mw − knee) if not.
  void AddHinge(double knee, double slope);
  // Becomes left + right, where both are defined. False if that is nowhere.
  bool SetToSum(const ConvexFunction& left, const ConvexFunction& right);
  // Becomes the least of `before` over the outputs from which a ramp reaches this one. The result
  // is only right within `window`. Returns the output at which `before` is least.
  double SetToReach(const ConvexFunction& before, double rise, double fall, Interval window);
  // Drops the outputs above `most_mw`. False if none is left.
  bool CutAt(double most_mw);

  bool operator==(const ConvexFunction&) const = default;

 private:
  double low_ = 0;
  double value_ = 0;  // At `low_`.
  std::vector<Piece> pieces_;
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_CONVEX_FUNCTION_H_
