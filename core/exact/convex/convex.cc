#include "core/exact/convex/convex.h"

#include <algorithm>
#include <cmath>

#include "core/exact/convex/cell_costs.h"
#include "core/exact/convex/infeasibility.h"
#include "core/exact/convex/loss_curvature.h"
#include "core/exact/convex/relaxation.h"

namespace merit {
namespace {

// Offers rounded for print can have a slope that falls by about this share.
constexpr double kSlopeRounding = 1e-4;
constexpr double kCostRounding = 1e-12;

bool CostsAgree(const Curve& curve, double mw, double cost) {
  const double size = std::abs(curve.constant) + std::abs(curve.linear * mw) + std::abs(cost);
  return std::abs(curve.Polynomial(mw) - cost) <= kCostRounding * size;
}

bool IsConvexWithin(const UnitModel& unit, Interval window) {
  if (window.width() <= 0) return true;
  for (const Interval zone : unit.zones) {
    if (zone.low < window.high && zone.high > window.low) return false;
  }
  double slope = -kInfinity;
  for (const CostRange& range : unit.ranges) {
    const Interval part = range.mw.Intersect(window);
    if (part.width() <= 0) continue;
    const Curve& curve = range.curve;
    if (curve.has_ripple()) return false;
    for (const double mw : {part.low, part.high}) {
      if (curve.PolynomialCurvature(mw) < 0) return false;
      if (unit.ranges.size() > 1 && !CostsAgree(curve, mw, unit.Cost(mw))) return false;
    }
    if (curve.PolynomialSlope(part.low) < slope - kSlopeRounding * std::abs(slope)) return false;
    slope = std::max(slope, curve.PolynomialSlope(part.high));
  }
  return true;
}

CellCosts CostsOf(const Model& model) {
  size_t ranges = 0;
  for (const UnitModel& unit : model.units) ranges += unit.ranges.size();
  CellCosts costs;
  costs.Reserve(model.windows.cells().size(), ranges * model.period_count());
  for (int t = 0; t < model.period_count(); ++t) {
    for (int i = 0; i < model.unit_count(); ++i) {
      const Interval window = model.windows(t, i);
      if (model.online(t, i) == 0) {
        costs.AddCell(0, 0);
        continue;
      }
      costs.AddCell(window.low, model.units[i].Cost(window.low));
      for (const CostRange& range : model.units[i].ranges) {
        const Interval part = range.mw.Intersect(window);
        if (part.width() <= 0) continue;
        costs.AddPiece(part.high, range.curve.PolynomialSlope(part.low),
                       range.curve.PolynomialCurvature(part.low) / 2, range.curve.cubic);
      }
    }
  }
  return costs;
}

}  // namespace

bool IsConvex(const Model& model) {
  for (int i = 0; i < model.unit_count(); ++i) {
    const UnitModel& unit = model.units[i];
    if (IsConvexWithin(unit, unit.limits)) continue;
    for (int t = 0; t < model.period_count(); ++t) {
      if (!IsConvexWithin(unit, model.windows(t, i))) return false;
    }
  }
  return !model.losses || convex::IsSemidefinite(*model.losses);
}

Outcome SolveConvex(const Model& model, const Control& control) {
  Outcome outcome;
  {
    Relaxation relaxation(model, control);
    const Relaxed& relaxed = relaxation.Solve(
        CostsOf(model),
        {.relative_gap = std::min(control.relative_gap, 1e-8) / 2, .polish = true, .report = true});
    outcome.evaluations = relaxed.iterations;
    if (relaxed.status != Relaxed::Status::kInfeasible) {
      outcome.lower_bound = relaxed.lower_bound;
      outcome.prices = relaxed.prices;
      if (relaxed.cost < kInfinity) outcome.dispatch = relaxed.dispatch;
      return outcome;
    }
  }
  outcome.infeasibility = ExplainInfeasibility(model, control);
  if (outcome.infeasibility.empty()) {
    // Proven, but stopped before the cause was narrowed down.
    outcome.infeasibility.push_back(
        {.kind = model.network ? Cause::Kind::kBranchLimit : Cause::Kind::kRamp,
         .text = "No schedule meets all constraints together; there was no time left to find "
                 "which are at fault."});
  }
  return outcome;
}

}  // namespace merit
