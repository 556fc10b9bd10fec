#include "core/solvers/interior_point/convex.h"
#include "core/model/convexity.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/convexifier.h"
#include "core/solvers/interior_point/cell_costs.h"
#include "core/solvers/interior_point/infeasibility.h"
#include "core/solvers/interior_point/price_bands.h"
#include "core/solvers/interior_point/solver.h"

namespace merit {
namespace {

using convex::Relaxed;

// Offers rounded for print can have a slope that falls by about this share.
constexpr double kSlopeRounding = 1e-4;
constexpr int kBandRounds = 4;
// A gain outside the bands of this share of the cost is rounding.
constexpr double kNoGain = 2e-13;

// False if told to stop.
bool FillCosts(const Model& model, const Table<Interval>& windows, const Control& control,
               CellCosts& costs) {
  size_t ranges = 0;
  for (const UnitModel& unit : model.units) ranges += unit.ranges.size();
  costs.Clear();
  costs.Reserve(windows.cells().size(), ranges * model.period_count());
  for (int t = 0; t < model.period_count(); ++t) {
    if (control.ShouldStopAt(t, model.unit_count())) return false;
    for (int i = 0; i < model.unit_count(); ++i) {
      const Interval window = windows(t, i);
      if (model.online(t, i) == 0) {
        costs.AddCell(0, 0);
        continue;
      }
      costs.AddCell(window.low, model.units[i].Cost(window.low));
      if (window.width() <= 0) continue;
      for (const CostRange& range : model.units[i].ranges) {
        const Interval part = range.mw.Intersect(window);
        if (part.width() <= 0) continue;
        costs.AddPiece(part.high, range.curve.PolynomialSlope(part.low),
                       range.curve.PolynomialCurvature(part.low) / 2, range.curve.cubic);
      }
    }
  }
  return true;
}

convex::RelaxOptions OptionsFor(const Control& control) {
  return {.relative_gap = std::min(control.relative_gap, 1e-8) / 2, .polish = true, .report = true};
}

// The best schedule and bound over several solves.
struct Best {
  Outcome outcome;
  double cost = kInfinity;

  void Take(const Relaxed& relaxed, double bound) {
    outcome.evaluations += relaxed.iterations;
    if (relaxed.status == Relaxed::Status::kInfeasible) return;
    const bool is_solved = relaxed.status == Relaxed::Status::kSolved;
    outcome.out_of_memory = relaxed.out_of_memory;
    if (relaxed.cost < cost || is_solved) {
      cost = relaxed.cost;
      outcome.dispatch = relaxed.dispatch;
      outcome.prices = relaxed.prices;
      outcome.prices_are_estimates = true;
    }
    outcome.lower_bound = std::max(outcome.lower_bound, bound);
  }
};

// Whether that was enough: the optimum is proven, or a stop has come.
bool SolveNearTheMargin(const Model& model, const Control& control, Best& best) {
  // A bound on the narrowed problem is no bound until it has been corrected.
  Control inner = control;
  inner.report = [&](Snapshot snapshot) {
    snapshot.lower_bound = best.outcome.lower_bound;
    control.report(snapshot);
  };
  convex::PriceBands bands(model);
  convex::Solver relaxation(model, inner);
  convex::RelaxOptions options = OptionsFor(control);
  options.tentative = options.describe = true;
  CellCosts costs;
  for (int round = 0; round < kBandRounds && !control.ShouldStop() && bands.Narrow(control);
       ++round) {
    if (!FillCosts(model, bands.ranges(), control, costs)) break;
    const Relaxed& relaxed = relaxation.Solve(costs, options);
    if (relaxed.status == Relaxed::Status::kInfeasible) {
      best.Take(relaxed, -kInfinity);
      bands.WidenAll();
      continue;
    }
    if (relaxed.price.empty()) {
      best.Take(relaxed, -kInfinity);
      break;
    }
    const double gain = bands.GainOutside(relaxed);
    best.Take(relaxed, relaxed.priced_bound - gain);
    if (gain <= kNoGain * std::max(1.0, std::abs(relaxed.priced_bound))) {
      if (relaxed.status != Relaxed::Status::kSolved) break;
      best.outcome.prices_are_estimates = false;
      return true;
    }
    control.report({.iteration = best.outcome.evaluations,
                    .best_cost = best.cost,
                    .lower_bound = best.outcome.lower_bound,
                    .evaluations = best.outcome.evaluations});
  }
  return control.ShouldStop();
}

// False if the problem is infeasible.
bool SolveInFull(const Model& model, const Control& control, Best& best) {
  CellCosts costs;
  if (!FillCosts(model, model.windows, control, costs)) return true;
  convex::Solver relaxation(model, control);
  const Relaxed& relaxed = relaxation.Solve(costs, OptionsFor(control));
  best.Take(relaxed, relaxed.lower_bound);
  if (relaxed.status == Relaxed::Status::kSolved) best.outcome.prices_are_estimates = false;
  return relaxed.status != Relaxed::Status::kInfeasible || best.cost < kInfinity ||
         !relaxation.ConfirmsInfeasible();
}

}  // namespace

bool IsConvex(const Model& model, const Control& control) {
  for (int i = 0; i < model.unit_count(); ++i) {
    const UnitModel& unit = model.units[i];
    if (IsConvexWithin(unit, unit.limits, kSlopeRounding)) continue;
    for (int t = 0; t < model.period_count(); ++t) {
      if (!IsConvexWithin(unit, model.windows(t, i), kSlopeRounding)) return false;
    }
  }
  return !model.losses || Convexifier(model.losses->b).IsConvex(1, control);
}

Outcome SolveConvex(const Model& model, const Control& control) {
  Best best;
  if ((convex::PriceBands::Suit(model) && SolveNearTheMargin(model, control, best)) ||
      SolveInFull(model, control, best)) {
    return std::move(best.outcome);
  }
  Outcome outcome = {.evaluations = best.outcome.evaluations};
  outcome.infeasibility = ExplainInfeasibility(model, control);
  if (outcome.infeasibility.empty()) {
    outcome.infeasibility.push_back(
        {.kind = Cause::Kind::kRamp,
         .text = control.ShouldStop() ? "No schedule meets all constraints together; the solve "
                                        "ended before it found which are at fault."
                                      : "No schedule meets all constraints together."});
  }
  return outcome;
}

}  // namespace merit
