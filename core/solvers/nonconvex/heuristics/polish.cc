#include "core/solvers/nonconvex/heuristics/polish.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/interior_point/solver.h"

namespace merit::nonconvex {
namespace {

using convex::Relaxed;

constexpr int kMostSteps = 10;
constexpr double kCloseMw = kToleranceMw / 20;
// Within this, losses that curve the wrong way are too flat to lead the iterations astray.
constexpr double kNarrowRadiusMw = 0.1;

// The smooth piece on one side of an output.
struct Side {
  double end_mw = 0;
  double slope = 0;
  double curvature = 0;
};

// Follows the arcs from `index` in `direction`, up to the first break. An arc that starts dearer
// than the output's own cost is across a jump, and is no side of it.
Side SideOf(std::span<const Arc> arcs, int index, int direction, double mw, double cost) {
  if (index < 0 || index >= std::ssize(arcs)) return {mw};
  const Arc& arc = arcs[index];
  if (mw < arc.low.mw || mw > arc.high.mw) return {mw};
  const CurvePoint point = mw == arc.low.mw ? arc.low : mw == arc.high.mw ? arc.high : arc.At(mw);
  if (point.cost > cost + 1e-10 * (1 + std::abs(cost))) return {mw};
  for (int next = index + direction; next >= 0 && next < std::ssize(arcs); next += direction) {
    if (!JoinsSmoothly(arcs[std::min(index, next)], arcs[std::max(index, next)])) break;
    index = next;
  }
  return {direction > 0 ? arcs[index].high.mw : arcs[index].low.mw, point.slope,
          std::max(0.0, arc.CurvatureAt(mw))};
}

// Newton steps leave out losses that curve the wrong way, and then swing between units of equal
// linear cost. This much curvature outweighs what is left out. It changes no slope at the present
// output, and so no price of a stationary schedule.
double Damping(const Horizon& horizon, int unit, const Side& side) {
  const double weight = horizon.LossConvexifier(1)[unit] + horizon.LossConvexifier(-1)[unit];
  return 4 * weight * (std::abs(side.slope) + horizon.price_scale());
}

void AddLocalModel(const Horizon& horizon, int period, int unit, double mw, double radius_mw,
                   bool damped, CellCosts& costs) {
  const Interval window = horizon.model().windows(period, unit);
  mw = window.Clamp(mw);
  const double cost = horizon.CellCost(period, unit, mw);
  if (window.width() == 0) return costs.AddCell(mw, cost);
  const std::span<const Arc> arcs = horizon.arcs(unit);
  const auto count = [&](auto is_before) {
    return static_cast<int>(std::partition_point(arcs.begin(), arcs.end(), is_before) -
                            arcs.begin());
  };
  Side below =
      SideOf(arcs, count([mw](const Arc& arc) { return arc.low.mw < mw; }) - 1, -1, mw, cost);
  Side above = SideOf(arcs, count([mw](const Arc& arc) { return arc.high.mw <= mw; }), 1, mw, cost);
  if (damped) {
    for (Side* side : {&below, &above}) side->curvature += Damping(horizon, unit, *side);
  }
  const double high_mw = std::min({above.end_mw, window.high, mw + radius_mw});
  // At a falling slope, one more MW is what is priced.
  if (high_mw > mw && below.slope > above.slope + 1e-9 * (1 + std::abs(above.slope))) below = {mw};
  const double low_mw = std::max({below.end_mw, window.low, mw - radius_mw});
  const double down_mw = mw - low_mw;
  costs.AddCell(low_mw, cost - down_mw * (below.slope - below.curvature * down_mw / 2));
  const bool is_smooth =
      high_mw > mw && below.slope == above.slope && below.curvature == above.curvature;
  if (down_mw > 0) {
    costs.AddPiece(is_smooth ? high_mw : mw, below.slope - below.curvature * down_mw,
                   below.curvature / 2);
  }
  if (high_mw > mw && !(is_smooth && down_mw > 0)) {
    costs.AddPiece(high_mw, above.slope, above.curvature / 2);
  }
}

double LongestMove(const Dispatch& from, const Dispatch& to) {
  double longest_mw = 0;
  for (size_t cell = 0; cell < from.cells().size(); ++cell) {
    longest_mw = std::max(longest_mw, std::abs(to.cells()[cell] - from.cells()[cell]));
  }
  return longest_mw;
}

}  // namespace

Polished Polish(const Horizon& horizon, Stretch schedule, double allowance,
                const Control& control) {
  const Model& model = horizon.model();
  convex::Solver relaxation(model, control);
  CellCosts costs;
  double cost = horizon.Cost(schedule);
  const double ceiling = cost + allowance;
  // A step must not get its saving from the audit's tolerance.
  const double most_miss_mw = horizon.Holds(schedule, kCloseMw) ? kCloseMw : kForgivenMw;
  Polished polished = {std::move(schedule)};
  double radius_mw = kInfinity;
  bool damped = false;
  for (int step = 0; step < kMostSteps; ++step) {
    costs.Clear();
    for (int period = 0; period < model.period_count(); ++period) {
      if (control.ShouldStop()) return polished;
      for (int unit = 0; unit < model.unit_count(); ++unit) {
        AddLocalModel(horizon, period, unit, polished.schedule.outputs(period, unit), radius_mw,
                      damped, costs);
      }
    }
    const Relaxed& relaxed = relaxation.Solve(costs, {.relative_gap = 1e-11, .polish = true});
    polished.effort += 2 * (2 + relaxed.iterations) * horizon.PassEffort(model.period_count());
    if (relaxed.status != Relaxed::Status::kSolved) {
      if (!model.losses || damped) break;
      damped = true;
      radius_mw = std::min(radius_mw, kNarrowRadiusMw);
      continue;
    }
    Stretch next = {0, relaxed.dispatch};
    horizon.Snap(next);
    const double moved_mw = LongestMove(polished.schedule.outputs, next.outputs);
    const double next_cost = horizon.Cost(next);
    const double rounding = 1e-12 * std::abs(cost);
    const double promised = relaxed.cost / model.period_hours;
    const bool accepted = next_cost <= (step == 0 ? ceiling : std::min(ceiling, cost + rounding)) &&
                          horizon.Holds(next, most_miss_mw);
    // Where the model promises no gain, the schedule is stationary and the multipliers are its own.
    const bool stationary = promised >= cost - 1e3 * rounding;
    if (accepted || stationary) polished.prices = relaxed.prices;
    if (!accepted) {
      if (stationary) break;
      radius_mw = moved_mw / 4;
      continue;
    }
    polished.schedule = std::move(next);
    cost = next_cost;
    if (moved_mw < 1e-5 || (radius_mw == kInfinity && std::abs(promised - cost) <= rounding)) break;
  }
  return polished;
}

}  // namespace merit::nonconvex
