// The search on whole problems, which a constraint of the user's own sends to it.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "core/solve.h"
#include "tests/nonconvex/random_horizons.h"
#include "tests/support/problems.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

using Losses = HorizonShape::Losses;

v1::Result SolveTo(const v1::Problem& problem, double gap) {
  v1::Options options = OptionsFromText("threads: 1 time_limit { seconds: 300 }");
  options.set_relative_gap(gap);
  return Solve(problem, options).value();
}

// Limits the sum of the first two units' outputs.
v1::Problem WithLimit(v1::Problem problem, double max_mw) {
  v1::Constraint& constraint = *problem.add_constraints();
  constraint.set_name("plant");
  constraint.add_max(max_mw);
  for (int unit = 0; unit < 2; ++unit) {
    problem.mutable_units(unit)->set_name("unit " + std::to_string(unit));
    v1::ConstraintTerm& term = *constraint.add_terms();
    term.set_unit(problem.units(unit).name());
    term.set_weight(1);
  }
  return problem;
}

struct Family {
  std::string name;
  HorizonShape shape;
};

void PrintTo(const Family& family, std::ostream* out) { *out << family.name; }

class EveryFleet : public testing::TestWithParam<Family> {};

INSTANTIATE_TEST_SUITE_P(
    Branching, EveryFleet,
    testing::Values(Family{"Plain", {}}, Family{"ConvexLosses", {.losses = Losses::kConvex}},
                    Family{"IndefiniteLosses", {.losses = Losses::kIndefinite}},
                    Family{"Reserve", {.reserve = true}},
                    Family{"ShortageWithLosses",
                           {.losses = Losses::kConvex, .reserve = true, .shortage_prices = true}}),
    testing::PrintToStringParamName());

TEST_P(EveryFleet, ASlackConstraintChangesNeitherTheStatusNorTheCost) {
  int optimal = 0;
  // With losses, the first two lead to nodes that hold a single point, and the last to one that
  // misses the balance by less than the tolerance.
  for (const int seed : SeedsAnd(32, {93, 211, 951})) {
    SCOPED_TRACE(seed);
    HorizonShape shape = GetParam().shape;
    shape.units = 2 + seed % 3;
    shape.periods = 1 + seed % 4;
    const v1::Problem problem = RandomHorizon(shape, seed);
    const v1::Result plain = SolveTo(problem, 1e-8);
    const v1::Result result = SolveTo(WithLimit(problem, 1000), 1e-8);
    EXPECT_EQ(result.status(), plain.status()) << "gap " << result.gap() << result.explanation();
    EXPECT_NEAR(result.cost(), plain.cost(), 2e-8 * std::max(1.0, std::abs(plain.cost())));
    optimal += result.status() == v1::STATUS_OPTIMAL ? 1 : 0;
  }
  EXPECT_GE(optimal, 12);
}

TEST(Branching, PublishedCasesKeepTheirOptimaUnderASlackConstraint) {
  for (const char* key :
       {"single-period/sinha-13-1800", "single-period/gaing-15-2630", "single-period/su-20-2500",
        "single-period/chiang-10-2700-valve", "multi-period/ded-3-zones"}) {
    SCOPED_TRACE(key);
    const v1::Problem problem = LoadCase(key);
    const v1::Result result = SolveTo(WithLimit(problem, 1e4), 1e-8);
    EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
    EXPECT_NEAR(result.cost(), SolveTo(problem, 1e-8).cost(), 2e-8 * result.cost());
  }
}

// Two areas and one line between them, whose limit is the same as a constraint on the first area.
// The ramps are many enough to be taken in lazily.
TEST(Branching, ADayWithZonesCostsTheSameOnAGridAsUnderAnEqualConstraint) {
  constexpr int kUnits = 24;
  v1::Problem on_grid = ProblemFromText(R"(network {
    buses { name: "north" } buses { name: "south" load_share: 1 }
    branches { from_bus: "north" to_bus: "south" reactance_pu: 0.1 limit_mw: 800 } })");
  v1::Problem constrained = ProblemFromText(R"(constraints { name: "export" max: 800 })");
  for (int i = 0; i < kUnits; ++i) {
    v1::Unit unit;
    unit.set_name(std::to_string(i));
    unit.set_max_mw(100);
    unit.mutable_polynomial()->set_linear(10 + i);
    unit.mutable_polynomial()->set_quadratic(0.05);
    unit.set_ramp_up_mw_per_hour(i % 7 == 0 ? 8 : 50);
    if (i % 5 == 0) {
      v1::ProhibitedZone& zone = *unit.add_prohibited_zones();
      zone.set_from_mw(45);
      zone.set_to_mw(52);
    }
    *constrained.add_units() = unit;
    unit.set_bus(i < kUnits / 2 ? "north" : "south");
    *on_grid.add_units() = unit;
    if (i >= kUnits / 2) continue;
    v1::ConstraintTerm& term = *constrained.mutable_constraints(0)->add_terms();
    term.set_unit(unit.name());
    term.set_weight(1);
  }
  for (int period = 0; period < 24; ++period) {
    on_grid.mutable_demand()->add_mw(1100 + 500 * std::sin(period / 3.0));
  }
  *constrained.mutable_demand() = on_grid.demand();
  const v1::Result result = SolveTo(on_grid, 1e-8);
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_GT(result.nodes(), 1);
  EXPECT_NEAR(result.cost(), SolveTo(constrained, 1e-8).cost(), 2e-8 * result.cost());
}

// Charging and discharging at once would burn 15 MW, and let the paid unit run that much higher.
TEST(Branching, AFullStoreStaysIdleAtANegativePriceAndHasThatPrice) {
  const v1::Result result = SolveTo(ProblemFromText(R"(
    units { max_mw: 200 polynomial { linear: -20 } }
    storage { name: "battery" max_charge_mw: 20 max_discharge_mw: 20 max_mwh: 40 initial_mwh: 40
              charge_efficiency: 0.5 discharge_efficiency: 0.5 }
    demand { mw: 100 })"),
                                    1e-8);
  ASSERT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_NEAR(result.cost(), -2000, 1e-6);
  EXPECT_NEAR(result.periods(0).price(), -20, 1e-6);
}

TEST(Branching, ADayOfValvePointsUnderABindingLimitComesWithinAPercent) {
  const v1::Result result = SolveTo(WithLimit(LoadCase("multi-period/ded-10"), 820), 0.01);
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  // The best known cost without the limit.
  EXPECT_GT(result.cost(), 1016119.03);
}

}  // namespace
}  // namespace merit
