#ifndef MERIT_CORE_MODEL_CURVE_H_
#define MERIT_CORE_MODEL_CURVE_H_

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace merit {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A closed range of MW.
struct Interval {
  double low = 0;
  double high = 0;

  bool empty() const { return low > high; }
  double width() const { return high - low; }
  bool Contains(double mw) const { return low <= mw && mw <= high; }
  double Clamp(double mw) const { return std::min(std::max(mw, low), high); }
  Interval Intersect(Interval other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  bool operator==(const Interval&) const = default;
};

// A cost in $/h: a cubic plus amplitude · |sin(frequency · (mw − origin_mw))|.
struct Curve {
  double constant = 0;
  double linear = 0;
  double quadratic = 0;
  double cubic = 0;
  // Both positive, or both 0.
  double amplitude = 0;
  double frequency = 0;
  double origin_mw = 0;

  bool has_ripple() const { return amplitude != 0; }
  double Polynomial(double mw) const {
    return constant + mw * (linear + mw * (quadratic + mw * cubic));
  }
  double PolynomialSlope(double mw) const { return linear + mw * (2 * quadratic + 3 * cubic * mw); }
  double PolynomialCurvature(double mw) const { return 2 * quadratic + 6 * cubic * mw; }
  double Cost(double mw) const {
    if (!has_ripple()) return Polynomial(mw);
    return Polynomial(mw) + amplitude * std::abs(std::sin(frequency * (mw - origin_mw)));
  }
  bool operator==(const Curve&) const = default;
};

// The outputs over which one curve applies: a fuel's range, or a segment of an offer.
struct CostRange {
  Interval mw;
  Curve curve;

  bool operator==(const CostRange&) const = default;
};

// A cost of any shape, and the outputs that are not allowed.
struct CostFunction {
  // Rising and touching; together they cover every output that can be chosen.
  std::vector<CostRange> ranges;
  // Forbidden open intervals: rising, and not overlapping.
  std::vector<Interval> zones;

  // In $/h. Where two ranges meet, the cheaper applies.
  double Cost(double mw) const;
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_CURVE_H_
