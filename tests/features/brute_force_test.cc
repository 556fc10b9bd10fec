// User constraints, caps and storage on non-convex costs, against enumeration on a grid.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "core/solve.h"
#include "tests/nonconvex/brute_force.h"
#include "tests/nonconvex/random_horizons.h"
#include "tests/support/problems.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

constexpr double kNone = std::numeric_limits<double>::infinity();

// Returns whether enumeration found a schedule. If `is_exact`, the optimum lies on its grid.
bool ExpectNoWorse(const v1::Problem& problem, double enumerated, bool is_exact) {
  const v1::Result result =
      Solve(problem, OptionsFromText("threads: 1 relative_gap: 1e-7 time_limit { seconds: 100 }"))
          .value();
  SCOPED_TRACE(problem.ShortDebugString());
  if (enumerated == kNone) {
    EXPECT_TRUE(result.status() == v1::STATUS_INFEASIBLE ||
                (!is_exact && result.status() == v1::STATUS_OPTIMAL))
        << result.explanation();
    return false;
  }
  const double slack = 2e-7 * std::abs(enumerated) + 1e-6;
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL) << result.explanation();
  EXPECT_LE(result.cost(), enumerated + slack);
  EXPECT_LE(result.lower_bound(), enumerated + 1e-3 * slack);
  EXPECT_TRUE(!is_exact || result.cost() >= enumerated - slack);
  return true;
}

// Sets the last unit so that the period balances.
void CloseBalance(const v1::Problem& problem, int t, v1::SchedulePeriod& period) {
  auto& mw = *period.mutable_output_mw();
  for (int step = 0; step < (problem.has_losses() ? 14 : 1); ++step) {
    double short_mw = problem.demand().mw(t);
    for (int i = 0; i < mw.size(); ++i) {
      short_mw -= mw[i] * (1 - (problem.has_losses() ? problem.losses().b0(i) : 0));
      for (int j = 0; j < problem.losses().b_size(); ++j) {
        short_mw += mw[i] * problem.losses().b(i).row(j) * mw[j];
      }
    }
    *mw.rbegin() += short_mw;
  }
}

// Calls `visit` with every schedule in which all units but the last are on a grid of `step_mw`.
void EachSchedule(const v1::Problem& problem, double step_mw,
                  const std::function<void(const v1::Schedule&)>& visit) {
  const int free_units = problem.units_size() - 1;
  v1::Schedule schedule;
  for (int t = 0; t < problem.demand().mw_size(); ++t) {
    schedule.add_periods()->mutable_output_mw()->Resize(problem.units_size(), 0);
  }
  const std::function<void(int)> choose = [&](int cell) {
    const int t = cell / free_units;
    if (t == schedule.periods_size()) return visit(schedule);
    const int i = cell % free_units;
    const v1::Unit& unit = problem.units(i);
    const bool is_on = unit.availability().online().empty() || unit.availability().online(t);
    for (double mw = is_on ? unit.min_mw() : 0; mw <= (is_on ? unit.max_mw() : 0); mw += step_mw) {
      schedule.mutable_periods(t)->set_output_mw(i, mw);
      if (i + 1 == free_units) CloseBalance(problem, t, *schedule.mutable_periods(t));
      choose(cell + 1);
    }
  };
  choose(0);
}

// A cap and a constraint in which twins differ, both without a limit that binds yet.
void AddSums(std::mt19937& random, v1::Problem& problem) {
  const auto weight = [&] { return static_cast<double>(random() % 9) / 4 - 0.5; };
  problem.add_pollutants()->set_name("CO2");
  v1::Constraint& constraint = *problem.add_constraints();
  constraint.set_name("sum");
  constraint.set_over_horizon(random() % 2 == 0);
  if (random() % 3 == 0) constraint.set_violation_price(static_cast<double>(random() % 8));
  for (int i = 0; i < problem.units_size(); ++i) {
    v1::Unit& unit = *problem.mutable_units(i);
    unit.set_name("unit " + std::to_string(i));
    v1::Emission& emission = *unit.add_emissions();
    emission.set_pollutant("CO2");
    emission.set_tonnes_per_mwh(weight());
    v1::ConstraintTerm& term = *constraint.add_terms();
    term.set_unit(unit.name());
    term.set_weight(weight());
  }
  if (!problem.has_network()) return;
  problem.mutable_network()->mutable_branches(0)->set_name("tie");
  v1::ConstraintTerm& term = *constraint.add_terms();
  term.set_branch("tie");
  term.set_weight(weight());
}

// Returns whether the limits made the enumerated optimum dearer.
bool CheckConstrained(const HorizonShape& shape, int seed, double step_mw) {
  std::mt19937 random(seed);
  v1::Problem problem = RandomHorizon(shape, seed);
  AddSums(random, problem);
  std::vector<v1::Schedule> feasible;
  double free_cost = kNone;
  EachSchedule(problem, step_mw, [&](const v1::Schedule& schedule) {
    const v1::Evaluation audit = Evaluate(problem, schedule, 1e-9).value();
    if (!audit.feasible()) return;
    feasible.push_back(schedule);
    free_cost = std::min(free_cost, audit.cost());
  });
  if (feasible.empty()) return false;
  const v1::Evaluation chosen = Evaluate(problem, feasible[random() % feasible.size()]).value();
  v1::Constraint& constraint = *problem.mutable_constraints(0);
  const auto kind = random() % 4;
  if (kind != 0) problem.mutable_pollutants(0)->set_max_tonnes(chosen.pollutants(0).tonnes());
  if (kind != 1) {
    *(random() % 2 == 0 ? constraint.mutable_min() : constraint.mutable_max()) =
        chosen.constraints(0).value();
  }
  double cost = kNone;
  for (const v1::Schedule& schedule : feasible) {
    const v1::Evaluation audit = Evaluate(problem, schedule, 1e-9).value();
    if (audit.feasible()) cost = std::min(cost, audit.cost());
  }
  return ExpectNoWorse(problem, cost, false) && cost > free_cost;
}

TEST(UserConstraints, AreNeverBeatenByEnumerationOnAnyCostLossOrNetwork) {
  using Losses = HorizonShape::Losses;
  int binding = 0;
  constexpr int kMissWorthMoreThanAnyCost = 2618;
  for (const int seed : SeedsAnd(160, {kMissWorthMoreThanAnyCost})) {
    SCOPED_TRACE(seed);
    const int coupling = seed % 4;
    const bool is_long = seed / 4 % 2 == 0;
    const HorizonShape shape{.units = is_long ? 2 : 3,
                             .periods = is_long ? 2 : 1,
                             .losses = coupling == 1   ? Losses::kConvex
                                       : coupling == 2 ? Losses::kIndefinite
                                                       : Losses::kLossless,
                             .network = coupling == 3,
                             .twin_chance = seed / 8 % 2 == 0 ? 0.9 : 0.1};
    binding += CheckConstrained(shape, seed, 1) ? 1 : 0;
  }
  EXPECT_GT(binding, 25);
}

// The cheapest plan in which the store moves by whole MW. It is lossless but for what charging
// wastes, so each plan is a change of demand.
double EnumerateStorage(const v1::Problem& problem) {
  const v1::Storage& store = problem.storage(0);
  std::map<double, double> cost_by_level = {{store.initial_mwh(), 0}};
  for (int t = 0; t < problem.demand().mw_size(); ++t) {
    v1::Problem hour;
    *hour.mutable_units() = problem.units();
    hour.mutable_demand()->add_mw(0);
    std::map<double, double> next;
    for (double mw = -store.max_charge_mw(); mw <= store.max_discharge_mw(); ++mw) {
      hour.mutable_demand()->set_mw(0, problem.demand().mw(t) - mw);
      const double hour_cost = BruteForceCost(hour, 1).value_or(kNone);
      for (const auto& [before_mwh, cost] : cost_by_level) {
        const double level_mwh = before_mwh - mw * (mw < 0 ? store.charge_efficiency() : 1);
        if (level_mwh < 0 || level_mwh > store.max_mwh()) continue;
        double& best = next.try_emplace(level_mwh, kNone).first->second;
        best = std::min(best, cost + hour_cost);
      }
    }
    cost_by_level = next;
  }
  double best = kNone;
  for (const auto& [level_mwh, cost] : cost_by_level) {
    best = std::min(best, cost - store.final_value() * level_mwh);
  }
  return best;
}

TEST(StorageWithValvePoints, IsNeverBeatenByEnumeration) {
  int feasible = 0;
  for (int seed = 0; seed < Seeds(40); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const bool is_whole = seed % 4 == 0;
    v1::Problem problem = RandomHorizon({.whole_offers = is_whole}, seed);
    for (v1::Unit& unit : *problem.mutable_units()) {
      unit.clear_ramp_up_mw_per_hour();
      unit.clear_ramp_down_mw_per_hour();
      unit.clear_availability();
    }
    if (!is_whole) {
      v1::Polynomial& cost = *problem.mutable_units(0)->mutable_polynomial();
      cost.set_linear(seed % 3 == 0 ? -5 : 9);
      cost.mutable_valve_point()->set_amplitude(30);
      cost.mutable_valve_point()->set_frequency(0.3);
    }
    problem.mutable_demand()->clear_period_minutes();
    v1::Storage& store = *problem.add_storage();
    store.set_name("battery");
    store.set_max_charge_mw(static_cast<double>(1 + random() % 6));
    store.set_max_discharge_mw(static_cast<double>(1 + random() % 6));
    store.set_max_mwh(static_cast<double>(4 + random() % 6));
    store.set_initial_mwh(static_cast<double>(random() % 5));
    store.set_charge_efficiency(is_whole ? 1 : 0.75);
    store.set_final_value(static_cast<double>(random() % 20));
    feasible += ExpectNoWorse(problem, EnumerateStorage(problem), is_whole) ? 1 : 0;
  }
  EXPECT_GT(feasible, 25);
}

}  // namespace
}  // namespace merit
