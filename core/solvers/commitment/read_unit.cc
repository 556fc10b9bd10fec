#include "core/solvers/commitment/read_unit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/arc.h"

namespace merit::commitment {
namespace {

using Point = ConvexFunction::Point;

// A line that touches a cost from below.
struct Support {
  double slope = 0;
  Point touch;

  double At(double mw) const { return touch.value + slope * (mw - touch.mw); }
};

Support SupportOf(std::span<const Arc> arcs, double slope) {
  Support best{slope, {}};
  for (const Arc& arc : arcs) {
    const CurvePoint point = arc.BestAt(slope);
    if (point.cost < best.At(point.mw)) best.touch = {point.mw, point.cost};
  }
  return best;
}

// Each new line is parallel to the chord between two points of the hull, where the gap between that
// chord and the lines so far is widest. A straight side of the hull is so found exactly.
std::vector<Support> FindSupports(std::span<const Arc> arcs) {
  constexpr size_t kMostLines = 32;
  const CurvePoint& low = arcs.front().low;
  const CurvePoint& high = arcs.back().high;
  std::vector<Point> points = {{low.mw, low.cost}, {high.mw, high.cost}};
  std::vector<double> gaps = {kInfinity};  // From each point to the next.
  std::vector<Support> lines = {SupportOf(arcs, low.slope), SupportOf(arcs, high.slope)};
  const double negligible = 1e-10 * (std::abs(low.cost) + std::abs(high.cost));
  // A jump beside an end has a chord so steep that rounding its foot would shift all that follows.
  const double steepest =
      1e3 * (std::abs(low.cost) + std::abs(high.cost)) + std::abs(low.slope) + std::abs(high.slope);
  while (lines.size() < kMostLines) {
    const auto k = std::ranges::max_element(gaps) - gaps.begin();
    const Point left = points[k];
    const Point right = points[k + 1];
    if (gaps[k] <= negligible || right.mw <= left.mw) break;
    const double chord = (right.value - left.value) / (right.mw - left.mw);
    lines.push_back(SupportOf(arcs, std::clamp(chord, -steepest, steepest)));
    const Point touch = lines.back().touch;
    const bool is_between = touch.mw > left.mw && touch.mw < right.mw;
    gaps[k] = is_between ? left.value - lines.back().At(left.mw) : 0;
    if (!is_between) continue;
    points.insert(points.begin() + k + 1, touch);
    gaps.insert(gaps.begin() + k, gaps[k]);
  }
  return lines;
}

// The highest of the lines at each output.
ConvexFunction UpperEnvelope(std::span<const Support> lines, Interval mw) {
  const Support* line =
      &*std::ranges::max_element(lines, {}, [&](const Support& own) { return own.At(mw.low); });
  ConvexFunction envelope;
  envelope.Reset(mw.low, line->At(mw.low));
  while (line != nullptr) {
    const Support* next = nullptr;
    double end = mw.high;
    for (const Support& other : lines) {
      if (other.slope <= line->slope) continue;
      const double crossing =
          mw.low + (line->At(mw.low) - other.At(mw.low)) / (other.slope - line->slope);
      if (crossing >= end) continue;
      end = crossing;
      next = &other;
    }
    envelope.Append({end, line->slope, 0});
    line = next;
  }
  return envelope;
}

bool IsConvexQuadratic(std::span<const Arc> arcs) {
  for (size_t k = 0; k < arcs.size(); ++k) {
    if (!arcs[k].convex || arcs[k].ripple != 0 || arcs[k].curve->cubic != 0) return false;
    if (k == 0) continue;
    const CurvePoint& left = arcs[k - 1].high;
    const CurvePoint& right = arcs[k].low;
    if (left.mw != right.mw || right.slope < left.slope ||
        std::abs(left.cost - right.cost) > 1e-13 * std::abs(left.cost)) {
      return false;
    }
  }
  return true;
}

// The cost of one variable, within a range if it has a curve. False if zones cover that range.
bool ReadCost(const Program& program, int index, Interval within, ConvexFunction& cost,
              bool& is_exact) {
  const Variable& variable = program.variables[index];
  if (variable.curve == kNone || variable.range.width() == 0) {
    cost.Reset(variable.range.low, program.CostOf(index, variable.range.low));
    cost.Append({variable.range.high, variable.price, 0});
    return true;
  }
  std::vector<Arc> arcs;
  AppendArcs(program.curves[variable.curve], variable.range.Intersect(within), arcs);
  if (arcs.empty()) return false;
  if (IsConvexQuadratic(arcs)) {
    cost.Reset(arcs[0].low.mw, arcs[0].low.cost);
    for (const Arc& arc : arcs) cost.Append({arc.high.mw, arc.low.slope, 2 * arc.curve->quadratic});
  } else {
    cost = UpperEnvelope(FindSupports(arcs), {arcs.front().low.mw, arcs.back().high.mw});
    is_exact = false;
  }
  cost.AddLine(0, variable.price);
  return true;
}

// The least cost of each sum of the parts.
bool ReadParts(const Program& program, IndexRange parts, ConvexFunction& cost, bool& is_exact) {
  using Piece = ConvexFunction::Piece;
  std::vector<Piece> pieces;  // Each `end` is a width at first.
  Point least{0, 0};
  double slope = -kInfinity;
  bool is_in_order = true;
  for (int j = parts.begin; j < parts.end; ++j) {
    if (!ReadCost(program, j, {-kInfinity, kInfinity}, cost, is_exact)) return false;
    double start = cost.low();
    least = {least.mw + start, least.value + cost.At(start)};
    for (const Piece& piece : cost.pieces()) {
      pieces.push_back({piece.end - start, piece.slope, piece.curvature});
      is_in_order = is_in_order && piece.slope >= slope - 1e-11 * std::abs(piece.slope);
      slope = piece.slope + piece.curvature * (piece.end - start);
      start = piece.end;
    }
  }
  if (!is_in_order) {  // Each piece's tangent lies below it, and the cheapest fills first.
    for (Piece& piece : pieces) is_exact = std::exchange(piece.curvature, 0) == 0 && is_exact;
    std::ranges::sort(pieces, {}, &Piece::slope);
  }
  cost.Reset(least.mw, least.value);
  for (const Piece& piece : pieces) {
    cost.Append({cost.high() + piece.end, piece.slope, piece.curvature});
  }
  return true;
}

double PriceOf(const Program& program, int variable) {
  return variable == kNone ? 0 : program.variables[variable].price;
}

// Of a start or a stop. Infinite where there can be none.
double SwitchingCost(const Program& program, int variable) {
  const bool is_barred = variable != kNone && program.variables[variable].range.high < 1;
  return is_barred ? kInfinity : PriceOf(program, variable);
}

// Returns the states that it may take.
uint8_t ReadPeriod(const Program& program, const SwitchedUnit::Period& source, Unit::Period& period,
                   bool& is_exact) {
  uint8_t states = (source.may_be_off ? kOff : kNeither) | (source.may_be_on ? kOn : kNeither);
  if (source.on != kNone) {
    const Interval range = program.variables[source.on].range;
    states &= (range.low <= 0 ? kOff : kNeither) | (range.high >= 1 ? kOn : kNeither);
  }
  period.start_cost = SwitchingCost(program, source.start);
  period.stop_cost = SwitchingCost(program, source.stop);
  for (const SwitchedUnit::WarmStart& warm : source.warm_starts) {
    period.warm_starts.push_back(
        {warm.first_stop, warm.last_stop, -PriceOf(program, warm.variable)});
  }
  if (!(states & kOn) || !ReadParts(program, source.parts, period.cost, is_exact))
    return states & kOff;
  period.cost.Move(source.base_mw, PriceOf(program, source.on));
  period.first_mw = source.first_mw;
  period.last_mw = source.last_mw;
  period.rise_mw = source.rise_mw;
  period.fall_mw = source.fall_mw;
  for (size_t k = 0; k < source.awards.size(); ++k) {
    if (source.awards[k] == kNone) continue;
    const Variable& award = program.variables[source.awards[k]];
    period.offers[k] = {award.price, std::min(award.range.high, source.mw.width())};
  }
  return states;
}

// Whether the dynamic program can let this direction's awards share the ramp.
bool CanShareRamp(const Unit& unit, const SwitchedUnit& source, bool is_down) {
  bool has_awards = false;
  for (size_t k = 0; k < source.awards.size(); ++k) {
    if (source.awards[k].is_down != is_down) continue;
    if (!source.awards[k].shares_ramp) return false;
    has_awards = true;
    for (int t = 0; t < unit.period_count(); ++t) {
      if (!(unit.states[t] & kOn) || !(is_down ? unit.FallBinds(t) : unit.RiseBinds(t))) continue;
      const double most_mw = std::min(unit.periods[t].offers[k].most_mw, unit.awards[k].reach_mw);
      if (most_mw < source.periods[t].mw.width()) return false;
    }
  }
  return has_awards;
}

}  // namespace

void ReadCostWithin(const Program& program, const SwitchedUnit::Period& period, Interval mw,
                    ConvexFunction& cost) {
  const Interval part = {mw.low - period.base_mw, mw.high - period.base_mw};
  bool is_exact = true;
  if (period.parts.size() != 1 || !ReadCost(program, period.parts.begin, part, cost, is_exact)) {
    ReadParts(program, period.parts, cost, is_exact);
  }
  cost.Move(period.base_mw, PriceOf(program, period.on));
}

TrueCost TrueCostAt(const Program& program, const SwitchedUnit::Period& period, double mw) {
  TrueCost truth = {PriceOf(program, period.on), {mw, mw}, {mw, mw}};
  double left = mw - period.base_mw;
  for (int j = period.parts.begin; j < period.parts.end; ++j) {
    const Variable& part = program.variables[j];
    const double value = part.range.Clamp(left);
    left -= value;
    truth.cost += program.CostOf(j, value);
    if (part.curve == kNone) continue;
    std::vector<Arc> arcs;
    AppendArcs(program.curves[part.curve], part.range, arcs);
    for (const Arc& arc : arcs) {
      if (!arc.convex || value < arc.low.mw || value > arc.high.mw) continue;
      truth.convex = {mw - value + arc.low.mw, mw - value + arc.high.mw};
    }
    for (const Interval zone : program.curves[part.curve].zones) {
      if (zone.Contains(value)) truth.zone = {mw - value + zone.low, mw - value + zone.high};
    }
  }
  return truth;
}

Unit ReadUnit(const Program& program, const SwitchedUnit& source) {
  Unit unit{.min_up = source.min_up,
            .min_down = source.min_down,
            .was_on = source.was_on,
            .size_mw = 1e-3};
  if (source.initial_mw) unit.initial_mw = {*source.initial_mw, *source.initial_mw};
  for (const SwitchedUnit::Award& award : source.awards) {
    unit.awards.push_back({award.is_down, award.reach_mw});
  }
  for (const SwitchedUnit::Period& own : source.periods) {
    const bool may_go_on = unit.periods.empty() || (unit.states.back() & kOn);
    Unit::Period& period = unit.periods.emplace_back();
    period.offers.resize(unit.awards.size());
    unit.states.push_back(ReadPeriod(program, own, period, unit.is_exact));
    if (!may_go_on) period.rise_mw = period.fall_mw = kInfinity;
    period.room_mw = own.mw;
    unit.size_mw = std::max({unit.size_mw, -period.cost.low(), period.cost.high()});
  }
  unit.up_shares_ramp = CanShareRamp(unit, source, false);
  unit.down_shares_ramp = CanShareRamp(unit, source, true);
  return unit;
}

}  // namespace merit::commitment
