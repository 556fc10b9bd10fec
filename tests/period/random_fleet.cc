#include "tests/period/random_fleet.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <random>
#include <vector>

#include "core/audit/costs.h"

namespace merit {
namespace {

class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}
  double Between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  double Whole(double low, double high) { return std::round(Between(low, high)); }
  bool Chance(double probability) { return Between(0, 1) < probability; }

 private:
  std::mt19937_64 engine_;
};

void FillPolynomial(Dice& dice, v1::Polynomial& curve) {
  curve.set_constant(dice.Between(0, 300));
  curve.set_linear(dice.Chance(0.1) ? dice.Between(-20, 0) : dice.Whole(5, 30));
  if (dice.Chance(0.8)) curve.set_quadratic(dice.Between(-0.03, 0.1));
  if (dice.Chance(0.2)) curve.set_cubic(dice.Between(-3e-4, 3e-4));
  if (dice.Chance(0.5)) {
    curve.mutable_valve_point()->set_amplitude(dice.Between(-200, 200));
    curve.mutable_valve_point()->set_frequency(dice.Between(-0.15, 0.15));
  }
}

void FillUnit(Dice& dice, v1::Unit& unit) {
  const double low = dice.Chance(0.1) ? dice.Whole(-60, 0) : dice.Whole(0, 50);
  const double width = dice.Chance(0.05) ? 0 : dice.Whole(20, 150);
  unit.set_min_mw(low);
  unit.set_max_mw(low + width);
  if (width == 0 || dice.Chance(0.5)) {
    FillPolynomial(dice, *unit.mutable_polynomial());
  } else if (dice.Chance(0.5)) {
    for (const double share : {dice.Between(0.1, 0.4), dice.Between(0.5, 0.9), 1.0}) {
      v1::Fuel& fuel = *unit.mutable_multi_fuel()->add_fuels();
      fuel.set_max_mw(low + std::round(share * width));
      FillPolynomial(dice, *fuel.mutable_polynomial());
    }
  } else {
    double cost = dice.Between(0, 500);
    for (const double share : {0.0, dice.Between(0.1, 0.4), dice.Between(0.5, 0.9), 1.0}) {
      v1::CostPoint& point = *unit.mutable_piecewise_linear()->add_points();
      point.set_mw(low + std::round(share * width));
      point.set_cost(cost += dice.Between(-1, 10) * width);
    }
  }
  while (dice.Chance(0.35)) {
    v1::ProhibitedZone& zone = *unit.add_prohibited_zones();
    zone.set_from_mw(dice.Whole(low - 10, low + width));
    zone.set_to_mw(zone.from_mw() + dice.Whole(1, 0.5 * width + 1));
  }
  if (dice.Chance(0.2)) {
    unit.set_initial_mw(dice.Whole(low - 10, low + width + 10));
    unit.set_ramp_up_mw_per_hour(dice.Whole(0, 80));
    unit.set_ramp_down_mw_per_hour(dice.Whole(0, 80));
  }
}

void Nudge(Dice& dice, v1::Unit& twin) {
  if (!twin.has_polynomial()) return;
  v1::Polynomial& curve = *twin.mutable_polynomial();
  const double size = std::pow(10, dice.Between(-9, -2));
  const auto nudged = [&](double value) {
    return dice.Chance(0.5) ? value : value * (1 + dice.Between(-size, size));
  };
  curve.set_linear(nudged(curve.linear()));
  curve.set_quadratic(nudged(curve.quadratic()));
  curve.mutable_valve_point()->set_amplitude(nudged(curve.valve_point().amplitude()));
  curve.mutable_valve_point()->set_frequency(nudged(curve.valve_point().frequency()));
}

void FillLosses(Dice& dice, int units, LossKind kind, v1::Losses& losses) {
  const double scale = (kind == LossKind::kHeavy ? 0.9 : 0.06) / units;
  std::vector<std::vector<double>> factors(units, std::vector<double>(units));
  for (auto& row : factors)
    std::generate(row.begin(), row.end(), [&] { return dice.Between(-0.5, 1); });
  const bool is_uniform = dice.Chance(0.2);
  for (int i = 0; i < units; ++i) {
    v1::LossRow& row = *losses.add_b();
    for (int j = 0; j < units; ++j) {
      double product = 0;
      for (int k = 0; k < units; ++k) product += factors[i][k] * factors[j][k] * 3 / units;
      row.add_row(scale * (is_uniform                      ? (i == j ? 1 : 0.3)
                           : kind == LossKind::kIndefinite ? factors[i][j]
                                                           : product));
    }
    losses.add_b0(is_uniform ? 0 : dice.Between(-0.02, 0.02));
  }
  losses.set_b00(dice.Between(0, 0.01));
  losses.set_base_mva(100);
}

bool IsAllowed(const v1::Unit& unit, double hours, double mw) {
  if (mw < unit.min_mw() || mw > unit.max_mw()) return false;
  for (const v1::ProhibitedZone& zone : unit.prohibited_zones()) {
    if (zone.from_mw() < mw && mw < zone.to_mw()) return false;
  }
  return !unit.has_initial_mw() || (mw <= unit.initial_mw() + hours * unit.ramp_up_mw_per_hour() &&
                                    mw >= unit.initial_mw() - hours * unit.ramp_down_mw_per_hour());
}

// A grid, and every output at which the unit's cost or constraints change.
std::vector<double> Candidates(const v1::Unit& unit, double hours, int steps) {
  std::vector<double> mw = {unit.max_mw(), unit.initial_mw() + hours * unit.ramp_up_mw_per_hour(),
                            unit.initial_mw() - hours * unit.ramp_down_mw_per_hour()};
  for (int k = 0; k < steps; ++k) {
    mw.push_back(unit.min_mw() + (unit.max_mw() - unit.min_mw()) * k / steps);
  }
  const auto add_valves = [&](const v1::Polynomial& curve, double low) {
    const double spacing = std::numbers::pi / std::abs(curve.valve_point().frequency());
    for (double at = low; at <= unit.max_mw(); at += spacing) mw.push_back(at);
  };
  double low = unit.min_mw();
  add_valves(unit.polynomial(), low);
  for (const v1::Fuel& fuel : unit.multi_fuel().fuels()) {
    add_valves(fuel.polynomial(), low);
    low = fuel.max_mw();
  }
  for (const v1::CostPoint& point : unit.piecewise_linear().points()) mw.push_back(point.mw());
  for (const v1::ProhibitedZone& zone : unit.prohibited_zones()) {
    mw.insert(mw.end(), {zone.from_mw(), zone.to_mw()});
  }
  std::erase_if(mw, [&](double at) { return !IsAllowed(unit, hours, at); });
  return mw;
}

// The outputs of `slack` that close the balance, which is a parabola in them.
std::vector<double> Closing(const v1::Problem& problem, std::vector<double>& mw, int slack) {
  const auto excess = [&](double at) {
    mw[slack] = at;
    return std::accumulate(mw.begin(), mw.end(), -problem.demand().mw(0)) -
           KronLossMw(problem.losses(), mw);
  };
  const double c = excess(0);
  if (!problem.has_losses()) return {-c};
  const double b = (excess(64) - excess(-64)) / 128;
  const double a = -problem.losses().b(slack).row(slack) / problem.losses().base_mva();
  if (b * b < 4 * a * c) return {};
  const double q = -(b + std::copysign(std::sqrt(b * b - 4 * a * c), b)) / 2;
  return {c / q, q / a};
}

}  // namespace

v1::Problem RandomFleet(uint64_t seed, int units, LossKind losses) {
  Dice dice(seed);
  v1::Problem problem;
  double demand_mw = 0;
  const double loading = dice.Between(-0.03, 1.03);
  for (int i = 0; i < units; ++i) {
    v1::Unit& unit = *problem.add_units();
    if (i > 0 && dice.Chance(0.35)) {
      unit = problem.units(static_cast<int>(dice.Whole(0, i - 1)));
      if (dice.Chance(0.6)) Nudge(dice, unit);
    } else {
      FillUnit(dice, unit);
    }
    demand_mw += unit.min_mw() + loading * (unit.max_mw() - unit.min_mw());
  }
  if (losses == LossKind::kHeavy) demand_mw *= 0.55;
  problem.mutable_demand()->add_mw(dice.Chance(0.5) ? std::round(demand_mw) : demand_mw);
  if (dice.Chance(0.2)) problem.mutable_demand()->set_period_minutes(30);
  if (losses != LossKind::kLossless) FillLosses(dice, units, losses, *problem.mutable_losses());
  return problem;
}

v1::Problem RandomFamilies(uint64_t seed, int units) {
  v1::Problem problem = RandomFleet(seed, 2 + static_cast<int>(seed % 2), LossKind::kLossless);
  const int originals = problem.units_size();
  Dice dice(~seed);
  while (problem.units_size() < units) {
    v1::Unit twin = problem.units(problem.units_size() % originals);
    Nudge(dice, twin);
    twin.set_min_mw(twin.min_mw() - dice.Between(0, 0.5));
    *problem.add_units() = twin;
  }
  problem.mutable_demand()->set_mw(0, problem.demand().mw(0) * units / originals);
  return problem;
}

v1::Problem RandomFineRipples(uint64_t seed, int units) {
  v1::Problem problem = RandomFleet(seed, units, LossKind::kLossless);
  const auto refine = [](v1::Polynomial& curve) {
    v1::ValvePoint& valve = *curve.mutable_valve_point();
    valve.set_amplitude(valve.amplitude() / 100);
    valve.set_frequency(valve.frequency() * 30);
  };
  for (v1::Unit& unit : *problem.mutable_units()) {
    if (unit.has_polynomial()) refine(*unit.mutable_polynomial());
    for (int k = 0; k < unit.multi_fuel().fuels_size(); ++k) {
      refine(*unit.mutable_multi_fuel()->mutable_fuels(k)->mutable_polynomial());
    }
  }
  return problem;
}

double BruteForceCost(const v1::Problem& problem) {
  const int units = problem.units_size();
  const double hours = problem.demand().period_minutes() == 30 ? 0.5 : 1;
  double best = std::numeric_limits<double>::infinity();
  std::vector<double> mw(units);
  for (int slack = 0; slack < units; ++slack) {
    const int first = (slack + 1) % units;
    const int second = (slack + units - 1) % units;
    const std::vector<double> inner =
        Candidates(problem.units(second), hours, units == 2 ? 1000 : 30);
    for (const double outer :
         units == 2 ? std::vector{0.0} : Candidates(problem.units(first), hours, 30)) {
      for (const double at : inner) {
        mw[first] = outer;
        mw[second] = at;
        for (const double closing : Closing(problem, mw, slack)) {
          if (!IsAllowed(problem.units(slack), hours, closing)) continue;
          mw[slack] = closing;
          double cost = 0;
          for (int i = 0; i < units; ++i) cost += hours * HourlyCost(problem.units(i), mw[i]);
          best = std::min(best, cost);
        }
      }
    }
  }
  return best;
}

}  // namespace merit
