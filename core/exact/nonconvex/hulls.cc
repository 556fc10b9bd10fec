#include "core/exact/nonconvex/hulls.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/exact/convex/relaxation.h"
#include "core/exact/nonconvex/credit.h"

namespace merit::nonconvex {
namespace {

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
void AddSampledHull(std::span<const Arc> arcs, CellCosts& costs, std::vector<CurvePoint>& hull) {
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
  costs.AddCell(hull[0].mw, hull[0].cost);
  for (size_t index = 1; index < hull.size(); ++index) {
    costs.AddPiece(hull[index].mw, ChordSlope(hull[index - 1], hull[index]));
  }
}

// False if it was stopped, or the hulls are too many.
bool SetHulls(const Horizon& horizon, const Table<Interval>& windows, const Control& control,
              CellCosts& costs) {
  costs.Clear();
  std::vector<Arc> arcs;
  std::vector<CurvePoint> hull;
  size_t cell = 0;
  int64_t pieces = 0;
  for (int period = 0; period < windows.rows(); ++period) {
    if (pieces > kMostPieces || control.ShouldStop()) return false;
    for (int unit = 0; unit < windows.columns(); ++unit) {
      arcs.clear();
      horizon.AppendCellArcs(period, unit, windows(period, unit), arcs);
      IsOwnHull(arcs) ? AddOwnHull(arcs, costs) : AddSampledHull(arcs, costs, hull);
      pieces += std::ssize(costs.pieces(cell++));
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
      Credit credit = {relaxed.price(period, unit) + relaxed.ramp_price(period, unit)};
      if (!relaxed.reserve_price.empty()) credit.reserve = relaxed.reserve_price[period];
      if (credit.reserve != 0 && !horizon.NeedsReserve(period)) {
        // Without a knee in its arcs, the cell is paid for the most reserve that it could hold.
        bound -= std::exchange(credit.reserve, 0) *
                 model.Reserve(period, unit, model.windows(period, unit).low);
      }
      if (!relaxed.loss_curvature.empty()) {
        const double anchor_mw = relaxed.dispatch(period, unit);
        credit.square = relaxed.loss_curvature(period, unit);
        credit.linear -= 2 * credit.square * anchor_mw;
        bound -= credit.square * anchor_mw * anchor_mw;
      }
      arcs.clear();
      horizon.AppendCellArcs(period, unit, model.windows(period, unit), arcs);
      bound += BestAnswer(arcs, credit, HeadroomOf(model, period, unit)).net;
    }
  }
  return std::isfinite(bound) ? bound : -kInfinity;
}

struct Hold {
  int period = 0;
  int unit = 0;
  Interval nearer;
  Interval farther;
};

// The two sides of each zone that an output is in, the deepest in its zone last.
std::vector<Hold> FindHolds(const Horizon& horizon, const Dispatch& dispatch,
                            const Table<Interval>& windows) {
  std::vector<std::pair<double, Hold>> found;
  for (int period = 0; period < dispatch.rows(); ++period) {
    for (int unit = 0; unit < dispatch.columns(); ++unit) {
      const Interval window = windows(period, unit);
      const double mw = window.Clamp(dispatch(period, unit));
      Hold hold = {period, unit, horizon.Allowed(period, unit, {window.low, mw}),
                   horizon.Allowed(period, unit, {mw, window.high})};
      const double depth_mw = std::min(mw - hold.nearer.high, hold.farther.low - mw);
      if (depth_mw <= 10 * kRoundingMw) continue;
      if (depth_mw < mw - hold.nearer.high) std::swap(hold.nearer, hold.farther);
      found.emplace_back(depth_mw, hold);
    }
  }
  std::sort(found.begin(), found.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  std::vector<Hold> holds;
  for (const auto& entry : found) holds.push_back(entry.second);
  return holds;
}

}  // namespace

HullSolution SolveHulls(const Horizon& horizon, const Control& control, Clock::time_point until) {
  CellCosts costs;
  const Control early = {.deadline = std::min(until, control.deadline), .stop = control.stop};
  if (!SetHulls(horizon, horizon.model().windows, early, costs)) return {};
  Relaxation relaxation(horizon.model(), early);
  const Relaxed& relaxed = relaxation.Solve(costs, {.polish = true});
  if (relaxed.status == Relaxed::Status::kInfeasible) return {.infeasible = true};
  return {false, TrueBound(horizon, relaxed, control), relaxed.dispatch, relaxed.prices};
}

Dispatch LeaveZones(const Horizon& horizon, Dispatch dispatch, const Control& control) {
  constexpr int kMostSolves = 60;
  Table<Interval> windows = horizon.model().windows;
  Relaxation relaxation(horizon.model(), control);
  CellCosts costs;
  std::vector<Hold> holds = FindHolds(horizon, dispatch, windows);
  for (int solves = 0; !holds.empty(); ++solves) {
    Table<Interval> held = windows;
    for (const Hold& hold : holds) held(hold.period, hold.unit) = hold.nearer;
    if (solves == kMostSolves || !SetHulls(horizon, held, control, costs)) return {};
    const Relaxed& relaxed = relaxation.Solve(costs, {.polish = true});
    if (relaxed.status == Relaxed::Status::kSolved) {
      windows = std::move(held);
      dispatch = relaxed.dispatch;
      holds = FindHolds(horizon, dispatch, windows);
    } else if (holds.size() > 1) {
      holds.resize(holds.size() / 2);
    } else if (holds[0].farther.empty()) {
      return {};
    } else {
      holds[0].nearer = std::exchange(holds[0].farther, {1, 0});
    }
  }
  return dispatch;
}

}  // namespace merit::nonconvex
