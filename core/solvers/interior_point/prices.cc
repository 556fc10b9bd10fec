#include "core/solvers/interior_point/prices.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/interior_point/interior_point.h"
#include "core/solvers/interior_point/polish.h"

namespace merit::convex {
namespace {

// In units of the steepest slope: how hard a price is pulled upward, and where it has run away.
constexpr double kPull = 1e3;
constexpr double kRunaway = 5;
// The moves' boxes, in units of the scale, wide enough never to bind.
constexpr double kMoveWidth = 1e4;
constexpr int kMaxIterations = 60;

// For each slot, its cheapest move up and its cheapest move down.
Variables MovesFrom(const Formulation& formulation, const Point& optimum) {
  const Variables& variables = formulation.variables();
  Vector prices;
  formulation.constraints().Price(optimum.multipliers, prices);
  Vector up(prices.size(), kInfinity);
  Vector down(prices.size(), kInfinity);
  for (size_t k = 0; k < formulation.first_penalized(); ++k) {
    const double value = optimum.values[k];
    const double slope = variables.SlopeAt(k, value);
    double& onward = (variables.direction[k] > 0 ? up : down)[variables.slot[k]];
    double& back = (variables.direction[k] > 0 ? down : up)[variables.slot[k]];
    if (value < variables.width[k]) onward = std::min(onward, slope);
    if (value > 0) back = std::min(back, -slope);
  }
  Variables moves;
  const double width = kMoveWidth * formulation.scale().mw;
  for (size_t slot = 0; slot < prices.size(); ++slot) {
    // The present prices must stay allowed, whatever their rounding.
    if (up[slot] < kInfinity) moves.Add(slot, 1, width, std::max(up[slot], prices[slot]));
    if (down[slot] < kInfinity) moves.Add(slot, -1, width, std::max(down[slot], -prices[slot]));
  }
  return moves;
}

// How a row's target follows the load, up to scale.
double LoadShare(const Row& row) { return row.kind == Row::Kind::kBalance ? 1 : -0.1; }

// The slope of the dearest output in use on a balance row; 0 for other rows.
double DearestSlope(const Formulation& formulation, const Point& optimum, const Row& row) {
  if (row.kind != Row::Kind::kBalance) return 0;
  const Equations& constraints = formulation.constraints();
  const Variables& variables = formulation.variables();
  double dearest = -kInfinity;
  for (size_t column = 0; column < constraints.columns; ++column) {
    if (constraints.CoefficientsOf(row)[column] == 0) continue;
    const size_t cell = row.period * constraints.columns + column;
    for (size_t k = formulation.layout().first_variable(cell);
         k < formulation.layout().first_variable(cell + 1); ++k) {
      if (optimum.values[k] == 0) continue;
      dearest = std::max(dearest, variables.direction[k] * variables.SlopeAt(k, optimum.values[k]));
    }
  }
  return dearest > -kInfinity ? dearest : 0;
}

std::optional<Vector> SolveMoves(const Formulation& formulation, const Variables& moves,
                                 NewtonSystem& system, const Control& control) {
  const Equations& constraints = formulation.constraints();
  const Scale scale = formulation.scale();
  const Vector zeros(constraints.size());
  InteriorPoint method(constraints, moves, zeros, system, control);
  if (!method.Start(zeros, kPull * formulation.steepest_slope() * scale.mw, scale))
    return std::nullopt;
  const double enough =
      1e-9 * scale.price * scale.mw * static_cast<double>(constraints.rows.size());
  int tries = 0;
  for (int iteration = 0; iteration < kMaxIterations && tries < 3; ++iteration) {
    if (control.ShouldStop() || !method.Step()) return std::nullopt;
    if (method.complementarity() > enough) continue;
    ++tries;
    Point point = method.point();
    method.Round(point.values);
    if (Polish({constraints, moves, zeros, scale, kInfinity}, system, control, point)) {
      return point.multipliers;
    }
  }
  return method.point().multipliers;
}

}  // namespace

std::optional<Vector> ChooseMultipliers(Formulation& formulation, NewtonSystem& system,
                                        const Control& control, const Point& optimum) {
  const Equations& constraints = formulation.constraints();
  // No multipliers, no curvature: small moves see the losses' tangent planes alone.
  formulation.Linearize({{}, optimum.slots, Vector(constraints.size())});
  Variables moves = MovesFrom(formulation, optimum);
  const size_t first_spring = moves.size();
  const double steepest = formulation.steepest_slope();
  const double mw = formulation.scale().mw;

  std::vector<bool> modest(constraints.rows.size());
  for (int round = 0;; ++round) {
    // A quadratic cost on a row's slack is a spring that draws its multiplier to `rest`.
    moves.Resize(first_spring);
    for (size_t r = 0; r < constraints.rows.size(); ++r) {
      const Row& row = constraints.rows[r];
      if (row.kind == Row::Kind::kCurvature) continue;
      const double rest =
          modest[r] ? DearestSlope(formulation, optimum, row) : kPull * steepest * LoadShare(row);
      const double quadratic = (modest[r] ? 1 : kPull) * steepest / (2 * mw);
      const size_t slot = constraints.first_slack() + constraints.ramp_count() + r;
      moves.Add(slot, 1, kMoveWidth * mw, rest, quadratic);
      moves.Add(slot, -1, kMoveWidth * mw, -rest, quadratic);
    }
    std::optional<Vector> multipliers = SolveMoves(formulation, moves, system, control);
    if (!multipliers || round == 2) return multipliers;
    bool ran_away = false;
    for (size_t r = 0; r < modest.size(); ++r) {
      if (modest[r]) continue;
      modest[r] = std::abs((*multipliers)[constraints.ramp_count() + r]) > kRunaway * steepest;
      ran_away = ran_away || modest[r];
    }
    if (!ran_away) return multipliers;
    if (round == 1) modest.assign(modest.size(), true);
  }
}

std::vector<PeriodPrices> PricesOf(const Formulation& formulation, const Vector& multipliers) {
  const Model& model = formulation.model();
  const Equations& constraints = formulation.constraints();
  std::vector<PeriodPrices> prices(constraints.periods);
  for (size_t t = 0; t < prices.size(); ++t) {
    PeriodPrices& own = prices[t];
    if (!model.reserve_mw.empty()) own.reserve = 0;
    for (size_t r = constraints.first_row[t]; r < constraints.first_row[t + 1]; ++r) {
      const Row& row = constraints.rows[r];
      double price = WithoutNoise(multipliers[constraints.ramp_count() + r]);
      if (std::abs(price) < 1e-12 * formulation.scale().price) price = 0;
      if (row.kind == Row::Kind::kReserve) own.reserve = std::abs(price);
      if (row.kind == Row::Kind::kBalance) own.energy = price;
    }
  }
  return prices;
}

}  // namespace merit::convex
