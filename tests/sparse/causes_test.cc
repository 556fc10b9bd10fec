// What an infeasible problem names, for each kind of constraint that only a program has.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/convex/support.h"

namespace merit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

v1::InfeasibilityCause OnlyCause(const std::string& problem, v1::CauseKind kind) {
  const v1::Result result = Infeasible(problem);
  EXPECT_EQ(result.infeasibility_size(), 1) << result.explanation();
  v1::InfeasibilityCause cause =
      result.infeasibility().empty() ? v1::InfeasibilityCause() : result.infeasibility(0);
  EXPECT_EQ(cause.kind(), kind) << cause.text();
  return cause;
}

std::string TwinLines(const std::string& loads) {
  return Offer("a", 200, 10, "bus: 'A'") +
         "network { buses [{ name: 'A' }, { name: 'B' load_mw: [" + loads + R"(] }]
      branches { name: 'one' from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 limit_mw: 60 }
      branches { name: 'two' from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 limit_mw: 60 }
      contingencies { name: 'storm' branches: 'two' } })";
}

TEST(Causes, AContingencyIsNamedWithItsLine) {
  const v1::InfeasibilityCause cause = OnlyCause(TwinLines("100"), v1::CAUSE_KIND_BRANCH_LIMIT);
  EXPECT_THAT(cause.branches(), ElementsAre("one"));
  EXPECT_THAT(cause.contingencies(), ElementsAre("storm"));
  EXPECT_NEAR(cause.overload_mw(), 40, 1e-6);
}

TEST(Causes, AShortPeriodDoesNotHideTheCongestedOnes) {
  const v1::Result result = Infeasible(TwinLines("50, 70, 80, 230"));
  ASSERT_EQ(result.infeasibility_size(), 3);
  EXPECT_EQ(result.infeasibility(0).period(), 2);
  EXPECT_EQ(result.infeasibility(1).kind(), v1::CAUSE_KIND_BRANCH_LIMIT);
  EXPECT_EQ(result.infeasibility(2).kind(), v1::CAUSE_KIND_CAPACITY);
}

TEST(Causes, AnAngleLimitIsNamedThoughOverloadsHaveAPrice) {
  const v1::InfeasibilityCause cause = OnlyCause(Offer("a", 200, 10, "bus: 'A'") + R"(
      network { buses [{ name: 'A' }, { name: 'B' load_mw: 100 }]
                branches { name: 'one' from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 max_angle_degrees: 3 } }
      shortage_prices { overload: 100 })",
                                                 v1::CAUSE_KIND_BRANCH_LIMIT);
  EXPECT_THAT(cause.branches(), ElementsAre("one"));
}

TEST(Causes, AConstraintIsNamedWithItsPeriod) {
  const v1::InfeasibilityCause cause = OnlyCause(Offer("a", 100, 10) + R"(demand { mw: [30, 50] }
      constraints { name: 'plant' terms { unit: 'a' weight: 2 } max: 90 })",
                                                 v1::CAUSE_KIND_CONSTRAINT);
  EXPECT_THAT(cause.names(), ElementsAre("plant"));
  EXPECT_EQ(cause.period(), 2);
  EXPECT_NEAR(cause.surplus_mw(), 10, 1e-6);
}

TEST(Causes, ACapIsNamedWithItsTonnes) {
  const v1::InfeasibilityCause cause =
      OnlyCause(Offer("a", 100, 10, "emissions { pollutant: 'CO2' tonnes_per_mwh: 1 }") + R"(
      demand { mw: [40, 60] period_minutes: 30 } pollutants { name: 'CO2' max_tonnes: 45 })",
                v1::CAUSE_KIND_EMISSION_CAP);
  EXPECT_THAT(cause.text(), HasSubstr("5 t too much"));
}

TEST(Causes, AFinalLevelOutOfReachIsNamed) {
  const v1::InfeasibilityCause cause = OnlyCause(Offer("a", 100, 10) + R"(demand { mw: [10, 10] }
      storage { name: 's' max_charge_mw: 10 max_mwh: 50 initial_mwh: 0 final_mwh: 35 })",
                                                 v1::CAUSE_KIND_STORAGE);
  EXPECT_THAT(cause.names(), ElementsAre("s"));
  EXPECT_NEAR(cause.shortfall_mw(), 15, 1e-6);
}

TEST(Causes, AShortReserveProductIsNamed) {
  const v1::InfeasibilityCause cause =
      OnlyCause(Offer("a", 100, 10, Ramps(60)) + R"(demand { mw: 10 }
      reserves { name: 'spin' required_mw: 25 response_minutes: 10 })",
                v1::CAUSE_KIND_RESERVE);
  EXPECT_THAT(cause.names(), ElementsAre("spin"));
  EXPECT_NEAR(cause.shortfall_mw(), 15, 1e-6);
}

TEST(Causes, AMinimumDownTimeThatKeepsAUnitOffIsNamed) {
  const std::string resting =
      "min_mw: 10 commitment { min_down_hours: 3 hours_in_initial_state: 2 ";
  const v1::InfeasibilityCause cause =
      OnlyCause(Offer("a", 50, 10) + Offer("b", 50, 10, resting + "}") + "demand { mw: [70, 70] }",
                v1::CAUSE_KIND_COMMITMENT);
  EXPECT_THAT(cause.units(), ElementsAre("b"));
  EXPECT_THAT(cause.text(), HasSubstr("minimum down time"));
  EXPECT_THAT(OnlyCause(Offer("a", 50, 10) + Offer("b", 50, 10, resting + "must_run: true }") +
                            "demand { mw: [30, 30] }",
                        v1::CAUSE_KIND_COMMITMENT)
                  .text(),
              HasSubstr("must run in period 1"));
}

TEST(Causes, AUnitsOwnDataNamesRealTime) {
  EXPECT_THAT(OnlyCause(Offer("a", 100, 10, Ramps(10) + "initial_mw: 130") + "demand { mw: 100 }",
                        v1::CAUSE_KIND_RAMP)
                  .text(),
              HasSubstr("real_time"));
  EXPECT_THAT(
      OnlyCause(Offer("a", 100, 10, "min_mw: 50 initially_online: false startup_limit_mw: 20") +
                    "demand { mw: 60 }",
                v1::CAUSE_KIND_COMMITMENT)
          .text(),
      HasSubstr("real_time"));
}

}  // namespace
}  // namespace merit
