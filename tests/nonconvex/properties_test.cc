// Seeded properties.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "core/problem/compile.h"
#include "core/problem/topology.h"
#include "core/solve.h"
#include "core/solvers/nonconvex/bounds/hulls.h"
#include "core/solvers/nonconvex/bounds/lagrangian.h"
#include "core/solvers/nonconvex/bounds/tree.h"
#include "core/solvers/nonconvex/bounds/zone_tree.h"
#include "core/solvers/nonconvex/heuristics/pair_moves.h"
#include "core/solvers/nonconvex/heuristics/polish.h"
#include "core/solvers/nonconvex/heuristics/sweep.h"
#include "tests/nonconvex/brute_force.h"
#include "tests/nonconvex/random_horizons.h"
#include "tests/support/problems.h"
#include "tests/support/seeds.h"

namespace merit::nonconvex {
namespace {

using Losses = HorizonShape::Losses;

double Margin(double cost) { return 2e-8 * std::max(1.0, std::abs(cost)); }

// The limit is far off, so that a loaded machine does not decide the status.
v1::Result SolveFully(const v1::Problem& problem) {
  return Solve(problem, OptionsFromText("threads: 1 time_limit { seconds: 120 }")).value();
}

struct Family {
  std::string name;
  HorizonShape shape;
};

void PrintTo(const Family& family, std::ostream* out) { *out << family.name; }

class EveryFamily : public testing::TestWithParam<Family> {
 protected:
  static v1::Problem Draw(int units, int periods, int seed) {
    HorizonShape shape = GetParam().shape;
    shape.units = units;
    shape.periods = periods;
    return RandomHorizon(shape, seed);
  }
};

// Without a network, so that this solver's own parts can take it.
class EveryFleet : public EveryFamily {};

const auto kFleets =
    testing::Values(Family{"Plain", {}}, Family{"ConvexLosses", {.losses = Losses::kConvex}},
                    Family{"IndefiniteLosses", {.losses = Losses::kIndefinite}},
                    Family{"Reserve", {.reserve = true}},
                    Family{"ShortageWithLosses",
                           {.losses = Losses::kConvex, .reserve = true, .shortage_prices = true}});

INSTANTIATE_TEST_SUITE_P(Nonconvex, EveryFleet, kFleets, testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Nonconvex, EveryFamily, kFleets, testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(
    OnANetwork, EveryFamily,
    testing::Values(Family{"Plain", {.network = true}},
                    Family{"Shortage",
                           {.reserve = true, .network = true, .shortage_prices = true}}),
    testing::PrintToStringParamName());

TEST_P(EveryFamily, BruteForceNeverBeatsTheProvenOptimum) {
  int compared = 0;
  for (int seed = 0; seed < Seeds(45); ++seed) {
    SCOPED_TRACE(seed);
    const int units = seed % 3 == 0 ? 3 : 2;
    const v1::Problem problem = Draw(units, 1 + seed % 4, seed);
    const v1::Result result = SolveFully(problem);
    const bool has_more_rows = problem.has_shortage_prices() && !problem.has_network();
    const double step_mw = has_more_rows ? (units == 3 ? 5 : 2) : (units == 3 ? 2 : 0.25);
    const std::optional<double> brute = BruteForceCost(problem, step_mw);
    if (result.status() == v1::STATUS_INFEASIBLE) {
      EXPECT_FALSE(brute.has_value()) << result.explanation();
      continue;
    }
    EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL) << result.explanation();
    if (!brute) continue;
    EXPECT_LE(result.cost(), *brute + Margin(*brute));
    ++compared;
  }
  EXPECT_GE(compared, 10);
}

TEST_P(EveryFamily, FourUnitsByFourPeriodsAreProvenAndPriced) {
  int optimal = 0;
  int priced = 0;
  for (int seed = 0; seed < Seeds(25); ++seed) {
    const v1::Result result = SolveFully(Draw(4, 4, seed));
    EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_PROVEN)
        << seed << ": gap " << result.gap() << ". " << result.explanation();
    if (result.status() != v1::STATUS_OPTIMAL) continue;
    ++optimal;
    priced += std::any_of(result.periods().begin(), result.periods().end(),
                          [](const v1::Period& period) { return period.has_price(); });
  }
  EXPECT_GE(optimal, 8);
  EXPECT_EQ(priced, optimal);
}

// Small problems end before most parts have run, so each part is held against the optimum here.
TEST_P(EveryFleet, EachPartAgreesWithTheOptimum) {
  const Control control;
  constexpr int kCostsCancelUnderLosses = 734;
  for (const int seed : SeedsAnd(25, {kCostsCancelUnderLosses})) {
    SCOPED_TRACE(seed);
    const v1::Problem problem = Draw(3, 5, seed);
    const v1::Result result = SolveFully(problem);
    if (result.status() != v1::STATUS_OPTIMAL) continue;
    const Model model = Compile(problem, TopologyOf(problem)).model;
    const Horizon horizon(model);
    const double optimum = result.cost() / model.period_hours;

    EXPECT_LE(MyopicBound(horizon, control), optimum + Margin(optimum));
    const HullSolution hulls = SolveHulls(horizon, control);
    ASSERT_FALSE(hulls.infeasible);
    EXPECT_LE(hulls.bound, optimum + Margin(optimum));
    Lagrangian lagrangian(horizon, hulls.dispatch, hulls.prices);
    while (lagrangian.steps() < 300) lagrangian.Step(control);
    EXPECT_LE(lagrangian.bound(), optimum + Margin(optimum));
    EXPECT_GT(lagrangian.bound(), -kInfinity);

    Tree whole(Region(horizon, 0, model.windows), {1e-8, 1e-8});
    whole.Advance(control, {});
    EXPECT_NEAR(whole.cost(), optimum, Margin(optimum));
    EXPECT_NEAR(whole.bound(), whole.cost(), Margin(optimum));
  }
}

TEST_P(EveryFleet, PairMovesKeepEveryConstraint) {
  int changed = 0;
  for (int seed = 0; seed < Seeds(10); ++seed) {
    const v1::Problem problem = Draw(4, 5, seed);
    const Compiled compiled = Compile(problem, TopologyOf(problem));
    if (!compiled.contradictions.empty()) continue;
    const Horizon horizon(compiled.model);
    Tree first_found(Region(horizon, 0, compiled.model.windows), {kInfinity});
    first_found.Advance({}, {});
    if (first_found.cost() == kInfinity) continue;
    Random random(seed);
    PairMoves moves(horizon, random);
    moves.Start(first_found.best(), compiled.model.windows);
    for (int move = 0; move < 200; ++move) {
      const int units = compiled.model.unit_count();
      const int first = Below(random, units);
      const double temperature = move % 2 == 0 ? 50 : 0;
      const double before = horizon.Cost(moves.stretch());
      moves.Move(first, (first + 1 + Below(random, units - 1)) % units, temperature);
      const double after = horizon.Cost(moves.stretch());
      ASSERT_TRUE(horizon.Holds(moves.stretch(), 1e-7)) << seed << ", move " << move;
      ASSERT_TRUE(temperature > 0 || after <= before + Margin(before)) << seed << ", move " << move;
      changed += after != before ? 1 : 0;
    }
  }
  EXPECT_GT(changed, 20);
}

// These costs nearly cancel, so that missing a row by 1e-8 MW saves more than the gap.
TEST(Nonconvex, MissingTheRowsSavesLessThanTheGap) {
  for (const auto& [losses, seed] : {std::pair(Losses::kConvex, 1), std::pair(Losses::kConvex, 76),
                                     std::pair(Losses::kIndefinite, 1)}) {
    SCOPED_TRACE(seed);
    const v1::Problem problem = RandomHorizon({.units = 3, .periods = 5, .losses = losses}, seed);
    const Model model = Compile(problem, TopologyOf(problem)).model;
    const Horizon horizon(model);
    Tree tree(Region(horizon, 0, model.windows), {1e-8, 1e-8});
    tree.Advance({}, {});
    const Stretch exact = Polish(horizon, tree.best(), kInfinity, {}).schedule;
    ASSERT_TRUE(horizon.Holds(exact, 1e-11));
    const double optimum = horizon.Cost(exact);
    const double gap = 1e-8 * std::abs(optimum);
    EXPECT_NEAR(tree.cost(), optimum, gap);
    EXPECT_NEAR(SolveFully(problem).cost() / model.period_hours, optimum, gap);
  }
}

TEST(Nonconvex, PushingOutOfZonesFindsMostSchedules) {
  int in_zones = 0;
  int found = 0;
  for (int seed = 0; seed < Seeds(80); ++seed) {
    const v1::Problem problem = RandomHorizon({.units = 4}, seed);
    if (SolveFully(problem).status() != v1::STATUS_OPTIMAL) continue;
    const Model model = Compile(problem, TopologyOf(problem)).model;
    const Horizon horizon(model);
    const Dispatch relaxed = SolveHulls(horizon, {}).dispatch;
    if (horizon.Holds({0, relaxed}, kToleranceMw)) continue;
    ++in_zones;
    Random random(seed);
    const Dispatch pushed = LeaveZones(horizon, relaxed, random, {});
    if (pushed.empty()) continue;
    EXPECT_TRUE(horizon.Holds({0, pushed}, kToleranceMw)) << seed;
    ++found;
  }
  EXPECT_GE(in_zones, 10);
  EXPECT_GE(found, 0.8 * in_zones);
}

TEST(Nonconvex, PushingOutOfZonesWiderThanRampsKeepsEachUnitToOneSide) {
  constexpr int kUnits = 400;
  Random random(1);
  v1::Problem problem;
  for (int index = 0; index < kUnits; ++index) {
    v1::Unit& unit = *problem.add_units();
    unit.set_max_mw(100);
    unit.set_ramp_up_mw_per_hour(8);
    unit.set_ramp_down_mw_per_hour(8);
    unit.mutable_polynomial()->set_linear(10 + 10 * Uniform(random));
    unit.mutable_polynomial()->set_quadratic(0.1);
    v1::ProhibitedZone& zone = *unit.add_prohibited_zones();
    zone.set_from_mw(20 + 40 * Uniform(random));
    zone.set_to_mw(zone.from_mw() + 15);
  }
  for (int period = 0; period < 24; ++period) {
    problem.mutable_demand()->add_mw(kUnits * (50 + 15 * std::sin(period / 3.0)));
  }
  const Model model = Compile(problem, TopologyOf(problem)).model;
  const Horizon horizon(model);
  const Dispatch pushed = LeaveZones(horizon, SolveHulls(horizon, {}).dispatch, random, {});
  ASSERT_FALSE(pushed.empty());
  EXPECT_TRUE(horizon.Holds({0, pushed}, kToleranceMw));
}

TEST(Nonconvex, BranchingOnZonesAloneReachesTheOptimum) {
  int branched = 0;
  for (int seed = 0; seed < Seeds(150); ++seed) {
    SCOPED_TRACE(seed);
    v1::Problem problem = RandomHorizon({.units = 4, .periods = 5, .reserve = seed % 2 == 0}, seed);
    Random random(seed);
    for (v1::Unit& unit : *problem.mutable_units()) {
      unit.mutable_polynomial()->Clear();
      unit.mutable_polynomial()->set_linear(10 + Uniform(random));
      unit.mutable_polynomial()->set_quadratic(seed % 3 * 0.05 * Uniform(random));
    }
    const v1::Result result = SolveFully(problem);
    if (result.status() != v1::STATUS_OPTIMAL) continue;
    const Model model = Compile(problem, TopologyOf(problem)).model;
    const Horizon horizon(model);
    Tree first_found(Region(horizon, 0, model.windows), {kInfinity});
    first_found.Advance({}, {});
    Incumbent incumbent(horizon);
    ASSERT_TRUE(incumbent.Offer(first_found.best()));
    ZoneTree tree(horizon, {}, incumbent);
    if (tree.done()) continue;
    while (!tree.done()) tree.Step(0);
    const double optimum = result.cost() / model.period_hours;
    EXPECT_NEAR(incumbent.cost(), optimum, Margin(optimum));
    EXPECT_NEAR(tree.bound(), optimum, Margin(optimum));
    branched += tree.nodes() > 1 ? 1 : 0;
  }
  EXPECT_GE(branched, 10);
}

// With two units and whole numbers some optimum is whole too, so brute force is exact.
TEST(Nonconvex, WholeNumberOffersMatchBruteForceExactly) {
  int infeasible = 0;
  for (int seed = 0; seed < Seeds(250); ++seed) {
    SCOPED_TRACE(seed);
    const v1::Problem problem = RandomHorizon({.periods = 6, .whole_offers = true}, seed);
    const v1::Result result = SolveFully(problem);
    const std::optional<double> brute = BruteForceCost(problem, 1);
    EXPECT_EQ(result.status(), brute ? v1::STATUS_OPTIMAL : v1::STATUS_INFEASIBLE);
    EXPECT_NEAR(result.cost(), brute.value_or(0), Margin(result.cost()));
    EXPECT_EQ(result.infeasibility().empty(), brute.has_value());
    infeasible += brute ? 0 : 1;
  }
  EXPECT_GE(infeasible, 25);
  EXPECT_LE(infeasible, Seeds(200));
}

TEST(Nonconvex, WholeNumberShortagesMatchBruteForceExactly) {
  int short_of_something = 0;
  for (int seed = 0; seed < Seeds(40); ++seed) {
    SCOPED_TRACE(seed);
    const v1::Problem problem =
        RandomHorizon({.whole_offers = true, .reserve = true, .shortage_prices = true}, seed);
    const v1::Result result = SolveFully(problem);
    const std::optional<double> brute = BruteForceCost(problem, 1);
    EXPECT_EQ(result.status(), brute ? v1::STATUS_OPTIMAL : v1::STATUS_INFEASIBLE);
    EXPECT_NEAR(result.cost(), brute.value_or(0), Margin(result.cost()));
    short_of_something += result.shortage_cost() > 0 ? 1 : 0;
  }
  EXPECT_GE(short_of_something, 10);
}

// Without reserve its cap changes nothing, except that the units no longer count as twins.
TEST(Nonconvex, OrderingTwinsLosesNoOptimum) {
  int feasible = 0;
  for (int seed = 0; seed < Seeds(60); ++seed) {
    SCOPED_TRACE(seed);
    v1::Problem problem = RandomHorizon({.units = 3, .periods = 4, .twin_chance = 0.8}, seed);
    const v1::Result ordered = SolveFully(problem);
    for (int unit = 0; unit < 3; ++unit) problem.mutable_units(unit)->set_max_reserve_mw(unit);
    const v1::Result unordered = SolveFully(problem);
    EXPECT_EQ(ordered.status(), unordered.status());
    EXPECT_NEAR(ordered.cost(), unordered.cost(), Margin(ordered.cost()));
    feasible += ordered.status() == v1::STATUS_OPTIMAL ? 1 : 0;
  }
  EXPECT_GE(feasible, 30);
}

TEST(Nonconvex, IslandsCostWhatTheyDoAlone) {
  int feasible = 0;
  for (int seed = 0; seed < Seeds(30); ++seed) {
    SCOPED_TRACE(seed);
    v1::Problem joined;
    double sum = 0;
    for (const int island : {0, 1}) {
      v1::Problem part = RandomHorizon({.units = 3}, 2 * seed + island);
      part.mutable_demand()->clear_period_minutes();
      const v1::Result alone = SolveFully(part);
      sum += alone.status() == v1::STATUS_INFEASIBLE ? kInfinity : alone.cost();
      v1::Bus& bus = *joined.mutable_network()->add_buses();
      bus.set_name(std::to_string(island));
      *bus.mutable_load_mw() = part.demand().mw();
      for (v1::Unit& unit : *part.mutable_units()) unit.set_bus(bus.name());
      joined.mutable_units()->MergeFrom(part.units());
    }
    const v1::Result result = SolveFully(joined);
    ASSERT_EQ(result.status(), sum < kInfinity ? v1::STATUS_OPTIMAL : v1::STATUS_INFEASIBLE);
    if (sum == kInfinity) continue;
    EXPECT_NEAR(result.cost(), sum, 2 * Margin(sum));
    ++feasible;
  }
  EXPECT_GE(feasible, 5);
}

}  // namespace
}  // namespace merit::nonconvex
