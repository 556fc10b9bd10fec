#include "core/model/arc.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace merit {
namespace {

CurvePoint PointOn(const Curve& curve, double ripple, double mw, double sine, double cosine) {
  return {mw, curve.Polynomial(mw) + ripple * sine,
          curve.PolynomialSlope(mw) + ripple * curve.frequency * cosine};
}

// Where the curvature changes sign between `convex_mw` and `concave_mw`.
double Inflection(const Arc& arc, double convex_mw, double concave_mw) {
  for (int step = 0; step < 60; ++step) {
    const double middle = (convex_mw + concave_mw) / 2;
    (arc.CurvatureAt(middle) >= 0 ? convex_mw : concave_mw) = middle;
  }
  return convex_mw;
}

// Appends `whole`, which is concave between `from` and `to` and convex on either side.
void AppendAround(const Arc& whole, const CurvePoint& from, const CurvePoint& to,
                  std::vector<Arc>& arcs) {
  if (to.mw <= whole.low.mw || from.mw >= whole.high.mw || from.mw >= to.mw) {
    arcs.push_back(whole);
    return;
  }
  const bool convex_first = from.mw > whole.low.mw;
  const bool convex_last = to.mw < whole.high.mw;
  if (convex_first) arcs.push_back({whole.low, from, whole.curve, whole.ripple, true});
  arcs.push_back({convex_first ? from : whole.low, convex_last ? to : whole.high, whole.curve,
                  whole.ripple, false});
  if (convex_last) arcs.push_back({to, whole.high, whole.curve, whole.ripple, true});
}

// For any stretch without a valve point inside. The curvature there is a convex function of the
// output, least at `flattest_mw`, so it is negative on at most one interval.
void AppendSmooth(const Arc& whole, double flattest_mw, std::vector<Arc>& arcs) {
  if (whole.CurvatureAt(flattest_mw) >= 0 || whole.low.mw == whole.high.mw) {
    arcs.push_back(whole);
    return;
  }
  const auto concave_end = [&](const CurvePoint& end) {
    return whole.CurvatureAt(end.mw) <= 0 ? end : whole.At(Inflection(whole, end.mw, flattest_mw));
  };
  AppendAround(whole, concave_end(whole.low), concave_end(whole.high), arcs);
}

void AppendPolynomial(const Curve& curve, Interval mw, std::vector<Arc>& arcs) {
  const Arc whole{PointOn(curve, 0, mw.low, 0, 0), PointOn(curve, 0, mw.high, 0, 0), &curve};
  AppendSmooth(whole, curve.cubic > 0 ? mw.low : mw.high, arcs);
}

void AppendHumps(const Curve& curve, Interval mw, std::vector<Arc>& arcs) {
  const double spacing = std::numbers::pi / curve.frequency;
  const double peak_bend = curve.amplitude * curve.frequency * curve.frequency;
  // Without a cubic term, every hump turns concave where its sine passes this value.
  const double sine = std::clamp(2 * curve.quadratic / peak_bend, 0.0, 1.0);
  const double cosine = std::sqrt(1 - sine * sine);
  const double inflection_offset = std::asin(sine) / curve.frequency;
  const auto valve = [&](double hump) { return curve.origin_mw + hump * spacing; };

  double hump = std::floor((mw.low - curve.origin_mw) / spacing);
  if (valve(hump + 1) <= mw.low) ++hump;
  for (double low = mw.low;; ++hump) {
    const double start = valve(hump);
    const double end = valve(hump + 1);
    const auto point = [&](double at, double sin, double cos) {
      return PointOn(curve, curve.amplitude, at, sin, cos);
    };
    Arc whole{.curve = &curve,
              .ripple = static_cast<int64_t>(hump) % 2 == 0 ? curve.amplitude : -curve.amplitude};
    whole.low = low == start ? point(start, 0, 1) : whole.At(low);
    whole.high = end <= mw.high ? point(end, 0, -1) : whole.At(mw.high);
    if (curve.cubic != 0) {
      const double turn = std::clamp(6 * curve.cubic / (peak_bend * curve.frequency), -1.0, 1.0);
      const double flattest = start + std::acos(turn) / curve.frequency;
      AppendSmooth(whole, Interval{whole.low.mw, whole.high.mw}.Clamp(flattest), arcs);
    } else if (sine >= 1) {
      arcs.push_back(whole);
    } else {
      AppendAround(whole, point(start + inflection_offset, sine, cosine),
                   point(end - inflection_offset, sine, -cosine), arcs);
    }
    if (end >= mw.high) return;
    low = end;
  }
}

void AppendAllowed(const CostFunction& unit, Interval allowed, std::vector<Arc>& arcs) {
  auto range = std::partition_point(unit.ranges.begin(), unit.ranges.end(),
                                    [&](const CostRange& r) { return r.mw.high < allowed.low; });
  for (; range != unit.ranges.end() && range->mw.low <= allowed.high; ++range) {
    const auto append = range->curve.has_ripple() ? AppendHumps : AppendPolynomial;
    append(range->curve, range->mw.Intersect(allowed), arcs);
  }
}

}  // namespace

CurvePoint Arc::At(double mw) const {
  if (ripple == 0) return PointOn(*curve, 0, mw, 0, 0);
  const double angle = curve->frequency * (mw - curve->origin_mw);
  return PointOn(*curve, ripple, mw, std::sin(angle), std::cos(angle));
}

double Arc::CurvatureAt(double mw) const {
  if (ripple == 0) return curve->PolynomialCurvature(mw);
  const double frequency = curve->frequency;
  return curve->PolynomialCurvature(mw) -
         ripple * frequency * frequency * std::sin(frequency * (mw - curve->origin_mw));
}

Arc Arc::Clipped(Interval mw) const {
  Arc part = *this;
  if (mw.low > low.mw) part.low = mw.low >= high.mw ? high : At(mw.low);
  if (mw.high < high.mw) part.high = mw.high <= low.mw ? low : At(mw.high);
  return part;
}

CurvePoint Arc::BestAt(double price) const {
  if (!convex) return high.cost - low.cost < price * (high.mw - low.mw) ? high : low;
  if (price <= low.slope) return low;
  if (price >= high.slope) return high;
  // Interpolating the slope is exact on a quadratic, and starts Newton's method on the rest.
  Interval bracket{low.mw, high.mw};
  CurvePoint point =
      At(bracket.Clamp(low.mw + bracket.width() * (price - low.slope) / (high.slope - low.slope)));
  if (ripple == 0 && curve->cubic == 0) return point;
  for (int step = 0; step < 100; ++step) {
    const double excess = point.slope - price;
    (excess > 0 ? bracket.high : bracket.low) = point.mw;
    double next = point.mw - excess / CurvatureAt(point.mw);
    if (excess == 0 || std::abs(next - point.mw) <= 1e-14 * (1 + std::abs(point.mw))) break;
    if (!(next > bracket.low && next < bracket.high)) next = (bracket.low + bracket.high) / 2;
    if (next == point.mw || std::abs(excess) <= 4e-16 * std::abs(price)) break;
    point = At(next);
  }
  return point;
}

void AppendArcs(const CostFunction& unit, Interval window, std::vector<Arc>& arcs) {
  for (const Interval& zone : unit.zones) {
    if (zone.high <= window.low) continue;
    if (zone.low >= window.high) break;
    if (zone.low >= window.low) AppendAllowed(unit, {window.low, zone.low}, arcs);
    window.low = zone.high;
  }
  if (!window.empty()) AppendAllowed(unit, window, arcs);
}

}  // namespace merit
