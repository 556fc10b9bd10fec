// Seeded random problems.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <random>
#include <string>

#include "core/problem/compile.h"
#include "core/problem/schedule.h"
#include "core/solve.h"
#include "core/solvers/interior_point/convex.h"
#include "core/solvers/interior_point/price_bands.h"
#include "tests/convex/planted_problems.h"
#include "tests/convex/support.h"
#include "tests/nonconvex/brute_force.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

void ForSeeds(int count, const std::function<void(int)>& check) {
  for (int seed = 0; seed < Seeds(count); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    check(seed);
  }
}

double Slack(double cost) { return 1e-8 * std::max(1.0, std::abs(cost)); }

PlantedShape ShapeFor(int seed) {
  return {.units = 1 + seed % 13,
          .periods = 1 + seed % 7 * (seed % 5),
          .reserve = seed / 2 % 2 == 1,
          .shortage_prices = seed % 3 == 0,
          .degenerate = seed % 2 == 1};
}

struct Proof {
  double cost = NAN;
  bool was_handed_on = false;  // Whether it took the non-convex solver to close the gap.
};

// Calls this solver alone first, so that the non-convex one cannot cover for a wrong answer.
Proof ExpectProven(const Planted& planted) {
  const Model model = Compile(planted.problem, TopologyOf(planted.problem)).model;
  const Outcome outcome = SolveConvex(model, {});
  EXPECT_TRUE(outcome.infeasibility.empty()) << outcome.infeasibility[0].text;
  EXPECT_LE(outcome.lower_bound, planted.cost + Slack(planted.cost));
  if (outcome.dispatch.empty()) {
    ADD_FAILURE() << "no schedule";
    return {};
  }
  const v1::Evaluation audit =
      Evaluate(planted.problem, ScheduleOf(model, outcome.dispatch)).value();
  EXPECT_TRUE(audit.feasible()) << audit.violations(0).text();
  // With losses, a negative price leaves a gap for the non-convex solver.
  const auto is_negative = [](const PeriodPrices& prices) { return prices.energy < 1e-6; };
  if (model.losses && std::any_of(outcome.prices.begin(), outcome.prices.end(), is_negative))
    return {audit.cost()};
  if (audit.cost() - outcome.lower_bound > Slack(audit.cost()))
    return {Optimum(planted.problem).cost(), true};
  EXPECT_EQ(std::ssize(outcome.prices), model.period_count());
  return {audit.cost()};
}

Planted PlantScaled(int seed, bool losses) {
  PlantedShape shape = ShapeFor(seed);
  shape.losses = losses;
  shape.badly_scaled = seed / 4 % 2 == 1;
  return PlantProblem(shape, seed);
}

void ExpectNearlyAllProvenAlone(int count, bool losses) {
  int handed_on = 0;
  ForSeeds(count, [&](int seed) {
    handed_on += ExpectProven(PlantScaled(seed, losses)).was_handed_on ? 1 : 0;
  });
  EXPECT_LE(handed_on, Seeds(count) / 5000);
}

TEST(FeasibleProblems, AreProvenOptimal) { ExpectNearlyAllProvenAlone(600, false); }

// The bound's margin for rounding grows with the prices, and the allowed gap with the cost.
TEST(FeasibleProblems, ThatCostNothingAtShortagePricesAreProven) {
  for (const int seed : {7215, 15717})
    EXPECT_EQ(Optimum(PlantScaled(seed, false).problem).cost(), 0);
}

TEST(FeasibleProblems, WhoseLossesStallTheIterationAreProven) {
  EXPECT_NEAR(Optimum(PlantScaled(6143, true).problem).cost(), 560690.7386, 0.006);
}

void ExpectProvenOnANetwork(int seed) {
  SCOPED_TRACE("seed " + std::to_string(seed));
  PlantedShape shape = ShapeFor(seed);
  shape.buses = 1 + seed % 17;
  shape.badly_scaled = seed / 4 % 2 == 1;
  const Planted planted = PlantProblem(shape, seed);
  EXPECT_LE(Optimum(planted.problem).cost(), planted.cost + Slack(planted.cost));
}

TEST(FeasibleProblems, AreProvenOptimalOnANetwork) {
  for (int seed = 0; seed < Seeds(600); ++seed) ExpectProvenOnANetwork(seed);
}

TEST(FeasibleProblems, WithAFullLineThatTheUnitsBarelyMoveAreProven) {
  for (const int seed : {2103, 2127, 4943, 7156, 10245, 13645}) ExpectProvenOnANetwork(seed);
}

TEST(FeasibleProblems, WithAFullLineThatNearlyRepeatsTheBalanceAreProven) {
  for (const int seed : {2812, 6958, 8599, 9173, 9823, 15853}) ExpectProvenOnANetwork(seed);
}

TEST(FeasibleProblems, ThatOnlyRoundingMakesInfeasibleAreProven) {
  for (const int seed : {1765, 7247}) ExpectProvenOnANetwork(seed);
}

TEST(FeasibleProblems, AreProvenOptimalAsLargeBadlyScaledPrograms) {
  ForSeeds(6, [](int seed) {
    PlantedShape shape = ShapeFor(5 * seed);
    shape.units = 70 + 5 * seed % 40;
    shape.periods = 30;
    shape.buses = 1;
    shape.badly_scaled = true;
    const Planted planted = PlantProblem(shape, 5 * seed);
    EXPECT_LE(Optimum(planted.problem).cost(), planted.cost + Slack(planted.cost));
  });
}

TEST(FeasibleProblems, AreProvenOptimalWithLosses) { ExpectNearlyAllProvenAlone(300, true); }

// Losses of 0 change nothing but that the bands are not used.
double CostWithoutBands(const v1::Problem& problem, Model model) {
  model.losses = {Table<double>(model.unit_count(), model.unit_count()),
                  std::vector<double>(model.units.size())};
  return Evaluate(problem, ScheduleOf(model, SolveConvex(model, {}).dispatch)).value().cost();
}

TEST(PriceBands, LeaveTheOptimumAsItIs) {
  ForSeeds(40, [](int seed) {
    PlantedShape shape = ShapeFor(seed);
    shape.units = 70 + seed % 40;
    shape.periods = 30;
    shape.badly_scaled = seed % 5 == 0;
    const Planted planted = PlantProblem(shape, seed);
    const Model model = Compile(planted.problem, TopologyOf(planted.problem)).model;
    ASSERT_TRUE(convex::PriceBands::Suit(model));
    const double cost = CostWithoutBands(planted.problem, model);
    const Proof proof = ExpectProven(planted);
    EXPECT_FALSE(proof.was_handed_on);
    EXPECT_NEAR(proof.cost, cost, Slack(cost));
  });
}

// Two units whose limits, breakpoints, ramps and demand are whole MW have a whole optimum.
v1::Problem WholePair(int seed) {
  std::mt19937_64 random(seed);
  const auto below = [&](int count) { return static_cast<double>(random() % count); };
  v1::Problem problem;
  const int periods = 2 + seed % 4;
  for (int i = 0; i < 2; ++i) {
    v1::Unit& unit = *problem.add_units();
    unit.set_min_mw(below(4) - 1);
    double mw = unit.min_mw();
    double cost = 0;
    double slope = below(12) - 2;
    for (int k = 0; k < 4; ++k) {
      v1::CostPoint& point = *unit.mutable_piecewise_linear()->add_points();
      point.set_mw(mw);
      point.set_cost(cost);
      unit.set_max_mw(mw);
      const double width = 2 + below(4);
      mw += width;
      cost += slope * width;
      slope += below(5);
    }
    if (below(4) > 0) unit.set_ramp_up_mw_per_hour(below(6));
    if (below(4) > 0) unit.set_ramp_down_mw_per_hour(below(6));
    if (below(3) == 0) unit.set_initial_mw(3 + below(6));
    if (below(2) == 0) unit.set_max_reserve_mw(below(6));
    for (int t = 0; t < periods; ++t) unit.mutable_availability()->add_online(below(15) > 0);
  }
  for (int t = 0; t < periods; ++t) {
    problem.mutable_demand()->add_mw(7 + below(9));
    if (seed % 2 == 0) problem.mutable_demand()->add_reserve_mw(below(8));
  }
  return problem;
}

TEST(SmallHorizons, AgreeWithBruteForce) {
  int feasible = 0;
  int infeasible = 0;
  ForSeeds(500, [&](int seed) {
    const v1::Problem problem = WholePair(seed);
    const std::optional<double> cost = BruteForceCost(problem, 1);
    const v1::Result result = Solve(problem, Patiently()).value();
    ++(cost ? feasible : infeasible);
    EXPECT_EQ(result.status(), cost ? v1::STATUS_OPTIMAL : v1::STATUS_INFEASIBLE);
    EXPECT_NEAR(result.cost(), cost.value_or(0), 1e-6);
    if (cost) return;
    for (const v1::InfeasibilityCause& cause : result.infeasibility()) {
      EXPECT_GT(cause.period(), 0) << cause.text();
      EXPECT_GT(cause.shortfall_mw() + cause.surplus_mw(), 0) << cause.text();
    }
  });
  EXPECT_GT(std::min(feasible, infeasible), 100);
}

// Counts the prices that solving again has pinned down from both sides.
class PriceCheck {
 public:
  // The cost is convex in `mw`, so a price lies between the slopes to either side.
  void Confirm(v1::Problem& problem, double cost, double& mw, double price) {
    constexpr double kStepMw = 0.01;
    const double given = mw;
    const auto slope = [&](double step) {
      mw = given + step;
      const absl::StatusOr<v1::Result> result = Solve(problem, Patiently());
      mw = given;
      if (!result.ok() || result->periods().empty()) return step * INFINITY;
      return (result->cost() - cost) / step * 60 / problem.demand().period_minutes();
    };
    const double less = slope(-kStepMw);
    const double more = slope(kStepMw);
    EXPECT_LE(less, price + 1e-4);
    EXPECT_GE(more, price - 1e-4);
    ++checked_;
    pinned_ += more - less < 0.01 ? 1 : 0;
  }
  double pinned_share() const { return static_cast<double>(pinned_) / checked_; }

 private:
  int checked_ = 0;
  int pinned_ = 0;
};

TEST(Prices, AreWhatMoreDemandAndMoreReserveCost) {
  PriceCheck energy;
  PriceCheck reserve;
  int dear_reserves = 0;
  ForSeeds(60, [&](int seed) {
    PlantedShape shape = {.units = 8, .reserve = true, .shortage_prices = seed % 3 == 0};
    shape.degenerate = seed % 4 == 0;
    v1::Problem problem = PlantProblem(shape, seed).problem;
    const v1::Result result = Optimum(problem);
    v1::Demand& demand = *problem.mutable_demand();
    for (int t = 0; t < shape.periods; ++t) {
      const v1::Period& period = result.periods(t);
      energy.Confirm(problem, result.cost(), demand.mutable_mw()->at(t), period.price());
      reserve.Confirm(problem, result.cost(), demand.mutable_reserve_mw()->at(t),
                      period.reserve_price());
      dear_reserves += period.reserve_price() > 1 ? 1 : 0;
    }
  });
  EXPECT_GT(energy.pinned_share(), 0.7);
  EXPECT_GT(reserve.pinned_share(), 0.7);
  EXPECT_GT(dear_reserves, 10);
}

TEST(Prices, AreWhatMoreDemandCostsWithLosses) {
  PriceCheck check;
  ForSeeds(20, [&](int seed) {
    v1::Problem problem = PlantProblem({.units = 10, .periods = 3, .losses = true}, seed).problem;
    const v1::Result result = Optimum(problem);
    for (int t = 0; t < 3; ++t) {
      check.Confirm(problem, result.cost(), problem.mutable_demand()->mutable_mw()->at(t),
                    result.periods(t).price());
    }
  });
  EXPECT_GT(check.pinned_share(), 0.9);
}

TEST(Prices, AreWhatMoreLoadAtABusCosts) {
  PriceCheck check;
  int congested = 0;
  ForSeeds(40, [&](int seed) {
    const PlantedShape shape = {.units = 14,
                                .periods = 2,
                                .buses = 7,
                                .reserve = seed % 2 == 0,
                                .degenerate = seed % 5 == 0};
    v1::Problem problem = PlantProblem(shape, seed).problem;
    const v1::Result result = Optimum(problem);
    const int t = seed / 2 % 2;
    for (int bus = 0; bus < shape.buses; ++bus) {
      const v1::BusPrice& price = result.periods(t).bus_prices(bus);
      double& load = problem.mutable_network()->mutable_buses(bus)->mutable_load_mw()->at(t);
      check.Confirm(problem, result.cost(), load, price.price());
      EXPECT_NEAR(price.energy() + price.congestion(), price.price(), 1e-9);
      congested += std::abs(price.congestion()) > 1 ? 1 : 0;
    }
  });
  EXPECT_GT(check.pinned_share(), 0.7);
  EXPECT_GT(congested, 50);
}

}  // namespace
}  // namespace merit
