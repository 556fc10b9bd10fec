#include "core/solvers/nonconvex/bounds/hulls.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/interior_point/solver.h"
#include "core/solvers/nonconvex/bounds/revenue.h"

namespace merit::nonconvex {
namespace {

using convex::Relaxed;

// Keeps the interior point method's memory to a few hundred megabytes.
constexpr int64_t kMostPieces = 1'500'000;
constexpr int kPointsOnConvexArc = 4;

double ChordSlope(const CurvePoint& from, const CurvePoint& to) {
  return (to.cost - from.cost) / (to.mw - from.mw);
}

// Whether the arcs are convex polynomials that, with chords across the zones, are their own hull.
bool IsOwnHull(std::span<const Arc> arcs) {
  for (size_t index = 0; index < arcs.size(); ++index) {
    const Arc& arc = arcs[index];
    if (!arc.convex || arc.ripple != 0) return false;
    if (index == 0 || JoinsConvexly(arcs[index - 1], arc)) continue;
    const CurvePoint& last = arcs[index - 1].high;
    if (last.mw == arc.low.mw ||
        !Interval{last.slope - 1e-9, arc.low.slope + 1e-9}.Contains(ChordSlope(last, arc.low))) {
      return false;
    }
  }
  return true;
}

void AddOwnHull(std::span<const Arc> arcs, CellCosts& costs) {
  costs.AddCell(arcs[0].low.mw, arcs[0].low.cost);
  CurvePoint last = arcs[0].low;
  for (const Arc& arc : arcs) {
    if (arc.low.mw > last.mw) costs.AddPiece(arc.low.mw, ChordSlope(last, arc.low));
    last = arc.high;
    if (arc.high.mw == arc.low.mw) continue;
    costs.AddPiece(arc.high.mw, arc.low.slope, std::max(0.0, arc.CurvatureAt(arc.low.mw) / 2),
                   arc.curve->cubic);
  }
}

// The lower hull of the breakpoints, and of a few points on each wide convex arc.
void SampleHull(std::span<const Arc> arcs, std::vector<CurvePoint>& hull) {
  hull.clear();
  const auto add = [&hull](const CurvePoint& point) {
    if (!hull.empty() && point.mw <= hull.back().mw) {
      if (point.cost >= hull.back().cost) return;
      hull.pop_back();
    }
    while (hull.size() > 1 &&
           ChordSlope(hull[hull.size() - 2], hull.back()) >= ChordSlope(hull.back(), point)) {
      hull.pop_back();
    }
    hull.push_back(point);
  };
  const double spacing_mw = (arcs.back().high.mw - arcs[0].low.mw) / 16;
  for (size_t index = 0; index < arcs.size(); ++index) {
    const Arc& arc = arcs[index];
    if (index == 0 || !JoinsSmoothly(arcs[index - 1], arc)) add(arc.low);
    const double width_mw = arc.high.mw - arc.low.mw;
    if (arc.convex && width_mw > spacing_mw) {
      const int parts = std::min(kPointsOnConvexArc, static_cast<int>(width_mw / spacing_mw)) + 1;
      for (int part = 1; part < parts; ++part) add(arc.At(arc.low.mw + width_mw * part / parts));
    }
    if (index + 1 == arcs.size() || !JoinsSmoothly(arc, arcs[index + 1])) add(arc.high);
  }
}

void AddSampledHull(std::span<const Arc> arcs, CellCosts& costs, std::vector<CurvePoint>& hull) {
  SampleHull(arcs, hull);
  costs.AddCell(hull[0].mw, hull[0].cost);
  for (size_t index = 1; index < hull.size(); ++index) {
    costs.AddPiece(hull[index].mw, ChordSlope(hull[index - 1], hull[index]));
  }
}

// Adds the one cell of `hull`, carried on to the ends of `window` by slopes steeper by `push`.
void AddPushedHull(const CellCosts& hull, Interval window, double push, CellCosts& costs) {
  const Interval held = hull.range(0);
  double start_mw = held.low;
  double steepest = 0;
  for (const CellCosts::Piece& piece : hull.pieces(0)) {
    const double width_mw = piece.high_mw - std::exchange(start_mw, piece.high_mw);
    steepest = std::max({steepest, std::abs(piece.slope), std::abs(piece.SlopeAt(width_mw))});
  }
  const double slope = steepest + push;
  costs.AddCell(window.low, hull.Cost(0, held.low) + slope * (held.low - window.low));
  if (window.low < held.low) costs.AddPiece(held.low, -slope);
  for (const CellCosts::Piece& piece : hull.pieces(0)) {
    costs.AddPiece(piece.high_mw, piece.slope, piece.quadratic, piece.cubic);
  }
  if (held.high < window.high) costs.AddPiece(window.high, slope);
}

// The hulls over `held`, which an output may leave at a price of `push` or more. False if it was
// stopped, or the hulls are too many.
bool SetHulls(const Horizon& horizon, const Table<Interval>& held, double push,
              const Control& control, CellCosts& costs) {
  costs.Clear();
  const int64_t most_pieces = std::min(kMostPieces, control.max_bytes / 256);
  CellCosts narrow;
  std::vector<Arc> arcs;
  std::vector<CurvePoint> points;
  for (int period = 0; period < held.rows(); ++period) {
    if (static_cast<int64_t>(costs.piece_count()) > most_pieces || control.ShouldStop())
      return false;
    for (int unit = 0; unit < held.columns(); ++unit) {
      const Interval window = horizon.model().windows(period, unit);
      const bool is_held = held(period, unit) != window;
      arcs.clear();
      narrow.Clear();
      horizon.AppendCellArcs(period, unit, held(period, unit), arcs);
      CellCosts& hull = is_held ? narrow : costs;
      IsOwnHull(arcs) ? AddOwnHull(arcs, hull) : AddSampledHull(arcs, hull, points);
      if (is_held) AddPushedHull(narrow, window, push, costs);
    }
  }
  return true;
}

// The inequality that `Relaxed` documents, over the true costs.
double TrueBound(const Horizon& horizon, const Relaxed& relaxed, const Control& control) {
  const Model& model = horizon.model();
  if (relaxed.price.empty()) return -kInfinity;
  double bound = relaxed.constant / model.period_hours;
  std::vector<Arc> arcs;
  for (int period = 0; period < model.period_count(); ++period) {
    if (control.ShouldStop()) return -kInfinity;
    for (int unit = 0; unit < model.unit_count(); ++unit) {
      Revenue revenue = {relaxed.price(period, unit) + relaxed.ramp_price(period, unit)};
      if (!relaxed.reserve_price.empty()) revenue.reserve = relaxed.reserve_price[period];
      if (revenue.reserve != 0 && !horizon.NeedsReserve(period)) {
        // Without a knee in its arcs, the cell is paid for the most reserve that it could hold.
        bound -= std::exchange(revenue.reserve, 0) *
                 model.Reserve(period, unit, model.windows(period, unit).low);
      }
      if (!relaxed.loss_curvature.empty()) {
        const double anchor_mw = relaxed.dispatch(period, unit);
        revenue.square = relaxed.loss_curvature(period, unit);
        revenue.linear -= 2 * revenue.square * anchor_mw;
        bound -= revenue.square * anchor_mw * anchor_mw;
      }
      arcs.clear();
      horizon.AppendCellArcs(period, unit, model.windows(period, unit), arcs);
      bound += MinimizeTerm(arcs, revenue, HeadroomOf(model, period, unit)).net;
    }
  }
  return std::isfinite(bound) ? bound : -kInfinity;
}

// Makes the unit's other holds agree with this period's, as far as the ramps tie them to it.
void SpreadHold(const Horizon& horizon, int from, int unit, Table<Interval>& held) {
  for (const int step : {-1, 1}) {
    for (int period = from + step; period >= 0 && period < held.rows(); period += step) {
      const Interval last = held(period - step, unit);
      const Interval reach =
          step > 0 ? horizon.After(period, unit, last) : horizon.Before(period, unit, last);
      Interval hold = horizon.Allowed(period, unit, reach.Intersect(held(period, unit)));
      if (hold.empty()) {
        hold =
            horizon.Allowed(period, unit, reach.Intersect(horizon.model().windows(period, unit)));
      }
      if (hold.empty() || std::exchange(held(period, unit), hold) == hold) break;
    }
  }
}

// Holds each output that is in a zone to the nearer side. Where a hold has not kept it out, it
// usually takes the other side: not always, or two that block each other would swap for ever.
// A hold that has just been spread to it is tried first. False if no output is in a zone.
bool HoldOutOfZones(const Horizon& horizon, const Dispatch& dispatch, Random& random,
                    Table<Interval>& held) {
  constexpr double kCrossingChance = 0.7;
  const Table<Interval> tried = held;
  bool in_zone = false;
  for (int period = 0; period < dispatch.rows(); ++period) {
    for (int unit = 0; unit < dispatch.columns(); ++unit) {
      const Interval window = horizon.model().windows(period, unit);
      const double mw = window.Clamp(dispatch(period, unit));
      const Interval below = horizon.Allowed(period, unit, {window.low, mw});
      const Interval above = horizon.Allowed(period, unit, {mw, window.high});
      if (std::min(mw - below.high, above.low - mw) <= 10 * kRoundingMw) continue;
      in_zone = true;
      Interval& hold = held(period, unit);
      if (hold.Contains(mw)) {
        hold = hold.Intersect(mw - below.high <= above.low - mw ? below : above);
      } else if (hold == tried(period, unit) && Uniform(random) < kCrossingChance) {
        hold = mw < hold.low ? below : above;
      } else {
        continue;
      }
      SpreadHold(horizon, period, unit, held);
    }
  }
  return in_zone;
}

}  // namespace

HullSolution SolveHulls(const Horizon& horizon, const Control& control, Clock::time_point until) {
  CellCosts costs;
  const Control early = {.deadline = std::min(until, control.deadline),
                         .stop = control.stop,
                         .max_bytes = control.max_bytes};
  if (!SetHulls(horizon, horizon.model().windows, 0, early, costs)) return {};
  convex::Solver relaxation(horizon.model(), early);
  const Relaxed& relaxed = relaxation.Solve(costs, {.polish = true, .describe = true});
  if (relaxed.status == Relaxed::Status::kInfeasible) return {.infeasible = true};
  return {false,          TrueBound(horizon, relaxed, control),       relaxed.dispatch,
          relaxed.prices, relaxed.status == Relaxed::Status::kSolved, relaxed.out_of_memory};
}

std::vector<PeriodPrices> MeritOrderPrices(const Horizon& horizon, const Dispatch& dispatch) {
  struct Step {
    double price;
    int unit;
    Interval mw;
  };
  const Model& model = horizon.model();
  std::vector<Step> steps;
  std::vector<CurvePoint> hull;
  for (int unit = 0; unit < model.unit_count(); ++unit) {
    if (horizon.arcs(unit).empty()) continue;
    SampleHull(horizon.arcs(unit), hull);
    for (size_t k = 1; k < hull.size(); ++k) {
      steps.push_back({ChordSlope(hull[k - 1], hull[k]), unit, {hull[k - 1].mw, hull[k].mw}});
    }
  }
  std::sort(steps.begin(), steps.end(),
            [](const Step& a, const Step& b) { return a.price < b.price; });
  std::vector<PeriodPrices> prices(model.period_count());
  for (int period = 0; period < model.period_count(); ++period) {
    const std::span<const Interval> windows = model.windows.row(period);
    double wanted_mw = 0;
    for (int unit = 0; unit < model.unit_count(); ++unit) {
      wanted_mw += dispatch(period, unit) - windows[unit].low;
    }
    const Step* last = nullptr;
    for (auto step = steps.begin(); step != steps.end() && wanted_mw > -kToleranceMw; ++step) {
      const double mw = step->mw.Intersect(windows[step->unit]).width();
      if (mw <= 0) continue;
      wanted_mw -= mw;
      last = &*step;
    }
    const double delivery =
        last != nullptr ? horizon.Delivery(last->unit, dispatch.row(period)) : 0;
    if (delivery > 0) prices[period].energy = last->price / delivery;
  }
  return prices;
}

Dispatch LeaveZones(const Horizon& horizon, Dispatch dispatch, Random& random,
                    const Control& control) {
  constexpr int kMostSolves = 40;
  // As shares of the typical price. The push must come to outweigh a priced shortage.
  constexpr double kFirstPush = 20;
  constexpr double kHardestPush = 1e5;
  Table<Interval> held = horizon.model().windows;
  convex::Solver relaxation(horizon.model(), control);
  CellCosts costs;
  for (int solves = 0; HoldOutOfZones(horizon, dispatch, random, held); ++solves) {
    const double push =
        horizon.price_scale() * std::min(std::ldexp(kFirstPush, solves), kHardestPush);
    if (solves == kMostSolves || !SetHulls(horizon, held, push, control, costs)) return {};
    const Relaxed& relaxed = relaxation.Solve(costs, {.polish = true});
    if (relaxed.cost == kInfinity) return {};
    dispatch = relaxed.dispatch;
  }
  return dispatch;
}

}  // namespace merit::nonconvex
