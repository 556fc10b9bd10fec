// A ripple is never negative, so the costs without it give a valid bound and price. Their best
// outputs, moved to the nearest valve points, give a schedule. An output whose smooth net cost
// alone uses up the gap between the two cannot be part of a cheaper schedule.

#include "core/solvers/single_period/ripple_screen.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>

#include "core/solvers/single_period/clearing.h"
#include "core/solvers/single_period/envelope.h"
#include "core/solvers/single_period/tree.h"
#include "core/solvers/single_period/trimming.h"

namespace merit::period {
namespace {

// Fewer are cheaper to cut into arcs than to screen.
constexpr double kManyValvePoints = 24;
constexpr int64_t kMostSmoothNodes = 64;

bool HasManyValvePoints(const UnitModel& unit, Interval window) {
  double radians = 0;
  for (const CostRange& range : unit.ranges) {
    radians += range.curve.frequency * std::max(0.0, range.mw.Intersect(window).width());
  }
  return radians > kManyValvePoints * std::numbers::pi;
}

UnitModel WithoutRipple(const UnitModel& unit) {
  UnitModel smooth{static_cast<const CostFunction&>(unit)};
  for (CostRange& range : smooth.ranges) range.curve.amplitude = range.curve.frequency = 0;
  return smooth;
}

bool Allows(Arcs arcs, double mw) {
  return std::any_of(arcs.begin(), arcs.end(),
                     [mw](const Arc& arc) { return arc.low.mw <= mw && mw <= arc.high.mw; });
}

// The valve point next to `mw` that is nearer to `wanted_mw`.
double ValvePointNear(const UnitModel& unit, double mw, double wanted_mw) {
  const auto range = std::partition_point(unit.ranges.begin(), unit.ranges.end() - 1,
                                          [mw](const CostRange& r) { return r.mw.high < mw; });
  if (!range->curve.has_ripple()) return mw;
  const double spacing = std::numbers::pi / range->curve.frequency;
  const double below = mw - std::fmod(mw - range->curve.origin_mw, spacing);
  return range->mw.Clamp(wanted_mw - below < spacing / 2 ? below : below + spacing);
}

// Moves the screened units to valve points, and gives what that leaves to the unit that takes it
// most cheaply. Leaves the outputs alone if none can.
void MoveToValvePoints(const Model& model, const ArcSets& arcs,
                       const std::vector<bool>& is_screened, std::vector<double>& output_mw) {
  std::vector<double> moved = output_mw;
  double missing_mw = 0;
  for (int i = 0; i < arcs.size(); ++i) {
    const Interval span = SpanOf(arcs[i]);
    if (!is_screened[i] || moved[i] == span.low || moved[i] == span.high) continue;
    const double mw = ValvePointNear(model.units[i], moved[i], moved[i] + missing_mw);
    if (!Allows(arcs[i], mw)) continue;
    missing_mw += moved[i] - mw;
    moved[i] = mw;
  }
  int taker = -1;
  double least = kInfinity;
  for (int i = 0; i < arcs.size(); ++i) {
    if (!Allows(arcs[i], moved[i] + missing_mw) || SpanOf(arcs[i]).width() == 0) continue;
    const double added = model.units[i].Cost(moved[i] + missing_mw) - model.units[i].Cost(moved[i]);
    if (added < least) {
      least = added;
      taker = i;
    }
  }
  if (taker < 0) return;
  moved[taker] += missing_mw;
  output_mw = std::move(moved);
}

// On a convex arc: an output from `inside` toward `end`, beyond which the net cost is above the
// limit.
double Reach(const Arc& arc, const NetCost& net_cost, double limit, double inside_mw,
             const CurvePoint& end) {
  if (net_cost.At(end) <= limit) return end.mw;
  double outside_mw = end.mw;
  for (int step = 0; step < 12; ++step) {
    const double middle = (inside_mw + outside_mw) / 2;
    (net_cost.At(arc.At(middle)) <= limit ? inside_mw : outside_mw) = middle;
  }
  return outside_mw;
}

std::vector<Interval> RangesWithin(Arcs arcs, const NetCost& net_cost, double limit) {
  std::vector<Interval> ranges;
  for (const Arc& arc : arcs) {
    const Minimum least = Minimize(arc, net_cost);
    if (least.net > limit) continue;
    const Interval mw = !arc.convex ? Interval{arc.low.mw, arc.high.mw}
                                    : Interval{Reach(arc, net_cost, limit, least.mw, arc.low),
                                               Reach(arc, net_cost, limit, least.mw, arc.high)};
    if (ranges.empty() || ranges.back().high < mw.low) ranges.push_back(mw);
    ranges.back().high = mw.high;
  }
  return ranges;
}

}  // namespace

std::optional<RippleScreen> ScreenRipples(const Model& model, int period,
                                          std::span<const Interval> windows, double tolerance_mw,
                                          const Control& control) {
  const int units = model.unit_count();
  std::vector<bool> is_screened(units);
  for (int i = 0; i < units && !model.losses; ++i) {
    is_screened[i] = HasManyValvePoints(model.units[i], windows[i]);
  }
  if (std::find(is_screened.begin(), is_screened.end(), true) == is_screened.end()) return {};

  std::deque<UnitModel> smooth_units;  // The arcs point into them.
  ArcSets arcs;
  ArcSets envelopes;
  EnvelopeBuilder builder;
  for (int i = 0; i < units; ++i) {
    const UnitModel& unit =
        is_screened[i] ? smooth_units.emplace_back(WithoutRipple(model.units[i])) : model.units[i];
    if (!arcs.AddUnit(unit, model.online(period, i) != 0, windows.subspan(i, 1))) return {};
    builder.Add(arcs[i], envelopes);
  }
  RippleScreen screen;
  const double demand_mw = model.demand_mw[period];
  const NetCost net_cost{.price = Clear(envelopes, demand_mw, tolerance_mw, {}, screen.output_mw)};
  if (!std::isfinite(net_cost.price)) return {};
  const Control brief{.deadline = control.deadline, .stop = control.stop, .relative_gap = 1e-6};
  Task smooth{model, brief, windows, arcs, demand_mw, tolerance_mw, kMostSmoothNodes};
  Tree{smooth}.Advance(kMostSmoothNodes * static_cast<int64_t>(arcs.arc_count()));
  if (smooth.found.output_mw.empty()) return {};
  screen.output_mw = std::move(smooth.found.output_mw);
  MoveToValvePoints(model, arcs, is_screened, screen.output_mw);

  std::vector<double> minima(units);
  long double bound = net_cost.price * demand_mw;
  long double cost = 0;
  long double size = std::abs(bound);
  for (int i = 0; i < units; ++i) {
    const double mw = screen.output_mw[i];
    cost += is_screened[i] ? model.units[i].Cost(mw) : CostAt(arcs[i], mw);
    bound += minima[i] = Minimize(arcs[i], net_cost).net;
    size += std::abs(minima[i]);
  }
  screen.cost = static_cast<double>(cost);
  // The margin covers rounding, and keeps a range's end from passing for a limit in the price.
  const auto gap = static_cast<double>(std::max(cost - bound, 0.0L) + 1e-9 * size + 1e-5);
  for (int i = 0; i < units; ++i) {
    screen.kept.push_back(is_screened[i] ? RangesWithin(arcs[i], net_cost, minima[i] + gap)
                                         : std::vector{windows[i]});
  }
  return screen;
}

}  // namespace merit::period
