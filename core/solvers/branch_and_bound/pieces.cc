#include "core/solvers/branch_and_bound/pieces.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "core/model/arc.h"

namespace merit::branching {
namespace {

using Arcs = std::span<const Arc>;

double Rounding(double cost) { return 1e-12 * (1 + std::abs(cost)); }
bool IsPoint(const Arc& arc) { return arc.low.mw == arc.high.mw; }
bool Touch(const Arc& left, const Arc& right) { return left.high.mw == right.low.mw; }
bool IsQuadratic(const Arc& arc) { return arc.convex && arc.ripple == 0 && arc.curve->cubic == 0; }

bool JoinConvexly(const Arc& left, const Arc& right) {
  return Touch(left, right) &&
         std::abs(left.high.cost - right.low.cost) <= Rounding(left.high.cost) &&
         left.high.slope <= right.low.slope + 1e-9 * (1 + std::abs(left.high.slope));
}

// Leaves out each single point that a neighbour reaches as cheaply. Valid until the next call.
Arcs ArcsOf(const CostFunction& curve, Interval range) {
  thread_local std::vector<Arc> arcs;
  arcs.clear();
  AppendArcs(curve, range, arcs);
  size_t kept = 0;
  for (size_t k = 0; k < arcs.size(); ++k) {
    const double limit = arcs[k].low.cost + Rounding(arcs[k].low.cost);
    const bool is_covered =
        IsPoint(arcs[k]) &&
        ((kept > 0 && Touch(arcs[kept - 1], arcs[k]) && arcs[kept - 1].high.cost <= limit) ||
         (k + 1 < arcs.size() && Touch(arcs[k], arcs[k + 1]) && arcs[k + 1].low.cost <= limit));
    if (!is_covered) arcs[kept++] = arcs[k];
  }
  return {arcs.data(), kept};
}

// The nearest arc, and of two that meet at `value` the cheaper.
int ArcAt(Arcs arcs, double value) {
  const int count = static_cast<int>(arcs.size());
  int k = 0;
  while (k + 1 < count && value - arcs[k].high.mw > arcs[k + 1].low.mw - value) ++k;
  if (k + 1 < count && value == arcs[k + 1].low.mw && arcs[k + 1].low.cost < arcs[k].high.cost) ++k;
  return k;
}

// At a jump, only the cheaper side keeps the junction. Otherwise its hull would reach down to it.
std::array<Interval, 2> SplitBetween(const Arc& left, const Arc& right, Interval range) {
  std::array<Interval, 2> sides = {{{range.low, left.high.mw}, {right.low.mw, range.high}}};
  if (!Touch(left, right)) return sides;
  const double jump = right.low.cost - left.high.cost;
  if (jump > Rounding(left.high.cost)) sides[1].low = std::nextafter(sides[1].low, kInfinity);
  if (-jump > Rounding(left.high.cost)) sides[0].high = std::nextafter(sides[0].high, -kInfinity);
  return sides;
}

std::array<Interval, 2> SplitInside(Interval range, Interval piece, double value) {
  // A cut exactly at the value can leave it as a child's only point, with unbounded multipliers.
  const double aside = (value < (piece.low + piece.high) / 2 ? 0.01 : -0.01) * piece.width();
  const double margin = 0.05 * piece.width();
  const double at = Interval{piece.low + margin, piece.high - margin}.Clamp(value + aside);
  return {{{range.low, at}, {at, range.high}}};
}

// Moves from `outside`, whose net cost is over the ceiling, most of the way to where it no longer
// is.
double ApproachCeiling(const Arc& arc, double outside, double inside, double price,
                       double ceiling) {
  for (int step = 0; step < 10; ++step) {
    const double middle = (outside + inside) / 2;
    (arc.At(middle).cost - price * middle > ceiling ? outside : inside) = middle;
  }
  return outside;
}

// Appends the convex model from `from`, a point of arc `k`, onward in one direction.
void ExtendModel(Arcs arcs, int k, double from, int direction, std::vector<CostRange>& ranges) {
  const auto has_next = [&] { return k + direction >= 0 && k + direction < std::ssize(arcs); };
  const auto far_end = [&] { return direction > 0 ? arcs[k].high.mw : arcs[k].low.mw; };
  const auto append = [&](const Curve& curve) {
    const Interval mw = {std::min(from, far_end()), std::max(from, far_end())};
    if (mw.width() > 0) ranges.push_back({mw, curve});
  };
  for (;; k += direction) {
    const Arc& arc = arcs[k];
    if (from != far_end() && !IsQuadratic(arc)) {
      const CurvePoint point = arc.At(from);
      const double bend = std::max(0.0, arc.CurvatureAt(from) / 2);
      while (has_next() && arcs[k + direction].curve == arc.curve &&
             arcs[k + direction].ripple == arc.ripple &&
             Touch(arcs[std::min(k, k + direction)], arcs[std::max(k, k + direction)])) {
        k += direction;
      }
      return append({.constant = point.cost - from * (point.slope - bend * from),
                     .linear = point.slope - 2 * bend * from,
                     .quadratic = bend});
    }
    append(*arc.curve);
    from = far_end();
    if (!has_next()) return;
    if (!JoinConvexly(arcs[std::min(k, k + direction)], arcs[std::max(k, k + direction)])) return;
  }
}

}  // namespace

bool IsCurved(const CostFunction& curve, Interval range) {
  const Arcs arcs = ArcsOf(curve, range);
  for (size_t k = 0; k < arcs.size(); ++k) {
    if (!IsQuadratic(arcs[k])) return true;
    if (k > 0 && Touch(arcs[k - 1], arcs[k]) && !JoinConvexly(arcs[k - 1], arcs[k])) return true;
  }
  return false;
}

const Interval* ZoneAt(const CostFunction& curve, double value) {
  const auto zone =
      std::ranges::partition_point(curve.zones, [&](Interval own) { return own.high <= value; });
  return zone != curve.zones.end() && zone->low < value ? &*zone : nullptr;
}

Interval AllowedAround(const CostFunction& curve, Interval range, double value) {
  for (const Interval zone : curve.zones) {
    if (zone.high <= value) range.low = std::max(range.low, zone.high);
    if (zone.low >= value) range.high = std::min(range.high, zone.low);
  }
  return range;
}

double Snap(const CostFunction& curve, Interval range, double value) {
  const auto is_near = [&](double at) {
    return std::abs(at - value) <= kSnap && range.Contains(at);
  };
  if (const Interval* zone = ZoneAt(curve, value)) {
    return is_near(zone->low) ? zone->low : is_near(zone->high) ? zone->high : value;
  }
  for (const CostRange& piece : curve.ranges) {
    if (is_near(piece.mw.high) && ZoneAt(curve, piece.mw.high) == nullptr) return piece.mw.high;
  }
  return value;
}

Interval WithoutSlivers(const CostFunction& curve, Interval range) {
  for (size_t k = 1; k < curve.ranges.size(); ++k) {
    const double junction = curve.ranges[k].mw.low;
    if (!range.Contains(junction) || ZoneAt(curve, junction) != nullptr) continue;
    if (junction - range.low <= kSnap) range.low = junction;
    if (range.high - junction <= kSnap) range.high = junction;
  }
  return range;
}

std::array<Interval, 2> SplitCurve(const CostFunction& curve, Interval range, double value,
                                   double best) {
  if (const Interval* zone = ZoneAt(curve, value)) {
    return {{{range.low, zone->low}, {zone->high, range.high}}};
  }
  const Arcs arcs = ArcsOf(curve, range);
  if (arcs.empty()) return SplitInside(range, range, value);
  const int count = static_cast<int>(arcs.size());
  const int own = ArcAt(arcs, value);

  // A zone, a jump or a falling slope between the value and the best one is the cleanest cut.
  const int direction = best > value ? 1 : -1;
  for (int k = direction > 0 ? own : own - 1; k >= 0 && k + 1 < count; k += direction) {
    if (direction > 0 ? arcs[k].high.mw > best : arcs[k + 1].low.mw < best) break;
    if (!JoinConvexly(arcs[k], arcs[k + 1])) return SplitBetween(arcs[k], arcs[k + 1], range);
  }
  if (!arcs[own].convex) return SplitInside(range, {arcs[own].low.mw, arcs[own].high.mw}, value);

  // Else the hull leaves the cost because of what lies past an end of this convex stretch.
  int first = own;
  int last = own;
  while (first > 0 && arcs[first - 1].convex && JoinConvexly(arcs[first - 1], arcs[first])) --first;
  while (last + 1 < count && arcs[last + 1].convex && JoinConvexly(arcs[last], arcs[last + 1])) {
    ++last;
  }
  const Interval stretch = {arcs[first].low.mw, arcs[last].high.mw};
  const bool prefers_above =
      stretch.Contains(best) ? stretch.high - value < value - stretch.low : best > value;
  if (last + 1 < count && (prefers_above || first == 0)) {
    return SplitBetween(arcs[last], arcs[last + 1], range);
  }
  if (first > 0) return SplitBetween(arcs[first - 1], arcs[first], range);
  return SplitInside(range, range, value);
}

Interval TrimToNetCost(const Program& program, int variable, Interval range, double price,
                       double ceiling) {
  const Variable& own = program.variables[variable];
  const double paid = price - own.price;
  if (own.curve == kNone) {
    if (paid > 0) range.low = std::max(range.low, -ceiling / paid);
    if (paid < 0) range.high = std::min(range.high, -ceiling / paid);
    return range;
  }
  const auto is_within = [&](const CurvePoint& at) { return at.cost - paid * at.mw <= ceiling; };
  Interval kept = {kInfinity, -kInfinity};
  for (const Arc& arc : ArcsOf(program.curves[own.curve], range)) {
    const CurvePoint best = arc.BestAt(paid);
    if (!is_within(best)) continue;
    const auto reach = [&](const CurvePoint& end) {
      return is_within(end) ? end.mw : ApproachCeiling(arc, end.mw, best.mw, paid, ceiling);
    };
    if (kept.low == kInfinity) kept.low = reach(arc.low);
    kept.high = reach(arc.high);
  }
  return kept;
}

CostFunction LocalCurve(const CostFunction& curve, Interval range, double value) {
  const Arcs arcs = ArcsOf(curve, range);
  CostFunction local;
  if (!arcs.empty()) {
    const int own = ArcAt(arcs, value);
    const Interval span = {arcs[own].low.mw, arcs[own].high.mw};
    value = span.Clamp(value);
    // A solver leaves a value that belongs on a kink a little to one side.
    const double end = value - span.low < span.high - value ? span.low : span.high;
    if (std::abs(end - value) <= 1e-7) value = end;
    ExtendModel(arcs, own, value, -1, local.ranges);
    std::ranges::reverse(local.ranges);
    ExtendModel(arcs, own, value, 1, local.ranges);
  }
  if (local.ranges.empty()) local.ranges = {{{value, value}, {.constant = curve.Cost(value)}}};
  return local;
}

}  // namespace merit::branching
