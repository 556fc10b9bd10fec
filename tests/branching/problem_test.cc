// The search on whole problems, which a constraint of the user's own sends to it.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>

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
  for (int seed = 0; seed < Seeds(32); ++seed) {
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

TEST(Branching, ADayOfValvePointsUnderABindingLimitComesWithinAPercent) {
  const v1::Result result = SolveTo(WithLimit(LoadCase("multi-period/ded-10"), 820), 0.01);
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  // The best known cost without the limit.
  EXPECT_GT(result.cost(), 1016119.03);
}

}  // namespace
}  // namespace merit
