#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/convex/support.h"

namespace merit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

v1::InfeasibilityCause OnlyCause(const std::string& problem) {
  const v1::Result result = Infeasible(problem);
  EXPECT_EQ(result.infeasibility_size(), 1) << result.explanation();
  return result.infeasibility().empty() ? v1::InfeasibilityCause() : result.infeasibility(0);
}

TEST(Infeasibility, ASteepRiseIsBlamedOnTheSlowUnit) {
  const v1::InfeasibilityCause cause = OnlyCause(
      Offer("slow", 200, 10, Ramps(20)) + Offer("fast", 30, 50) + "demand { mw: [50, 50, 112] }");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_RAMP);
  EXPECT_EQ(cause.period(), 3);
  EXPECT_NEAR(cause.shortfall_mw(), 12, 1e-6);
  EXPECT_THAT(cause.units(), ElementsAre("slow"));
  EXPECT_EQ(cause.text(),
            "Output is 12 MW short of demand in period 3, because ramp limits hold back \"slow\".");
}

TEST(Infeasibility, EachPeriodAtFaultIsListed) {
  const v1::Result result =
      Infeasible(Offer("slow", 200, 10, Ramps(20)) + "demand { mw: [50, 75, 60, 60, 87] }");
  ASSERT_EQ(result.infeasibility_size(), 2);
  EXPECT_EQ(result.infeasibility(0).period(), 2);
  EXPECT_NEAR(result.infeasibility(0).shortfall_mw(), 5, 1e-6);
  EXPECT_EQ(result.infeasibility(1).period(), 5);
  EXPECT_NEAR(result.infeasibility(1).shortfall_mw(), 7, 1e-6);
}

TEST(Infeasibility, ShortReserveIsNotBlamedOnDemand) {
  const v1::InfeasibilityCause cause =
      OnlyCause(Offer("a", 100, 10) + Offer("b", 100, 30, "max_reserve_mw: 10") +
                "demand { mw: [50, 150] reserve_mw: [60, 58] }");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_RESERVE);
  EXPECT_EQ(cause.period(), 2);
  EXPECT_NEAR(cause.shortfall_mw(), 8, 1e-6);
}

TEST(Infeasibility, LossesCountAgainstCapacity) {
  const v1::InfeasibilityCause cause =
      OnlyCause(Offer("a", 100, 10) + "losses { b { row: 0.001 } } demand { mw: [50, 95] }");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_CAPACITY);
  EXPECT_EQ(cause.period(), 2);
  EXPECT_NEAR(cause.shortfall_mw(), 5, 1e-6);
}

TEST(Infeasibility, LossesDoNotHideASurplus) {
  const v1::InfeasibilityCause cause = OnlyCause(
      Offer("a", 200, 10, "min_mw: 100") + "losses { b { row: 0.001 } } demand { mw: [120, 83] }");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_MINIMUM_OUTPUT);
  EXPECT_EQ(cause.period(), 2);
  EXPECT_NEAR(cause.surplus_mw(), 7, 1e-6);
}

TEST(Infeasibility, RampsAreNotTheCauseWhereCapacityWouldFallShortWithoutThem) {
  const v1::InfeasibilityCause cause =
      OnlyCause(Offer("slow", 100, 10, Ramps(20) + "initial_mw: 70 bus: 'A'") +
                "network { buses { name: 'A' load_mw: 130 } }");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_CAPACITY);
  EXPECT_NEAR(cause.shortfall_mw(), 40, 1e-6);
  EXPECT_THAT(cause.units(), ElementsAre("slow"));
}

TEST(Infeasibility, ARampThatDoesNotBindIsNotBlamed) {
  // Beyond 500 MW, more output delivers less.
  const v1::InfeasibilityCause cause =
      OnlyCause(Offer("a", 600, 10, Ramps(400)) + "losses { b { row: 0.001 } base_mva: 1 }" +
                "demand { mw: [200, 260] }");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_CAPACITY);
  EXPECT_NEAR(cause.shortfall_mw(), 10, 1e-6);
  EXPECT_THAT(cause.units(), testing::IsEmpty());
}

TEST(Infeasibility, TheLinesAtFaultAreNamedAndNoOthers) {
  const v1::InfeasibilityCause cause = OnlyCause(Offer("a", 500, 10, "bus: 'A'") + R"(
      network { buses [{ name: 'A' }, { name: 'B' load_mw: 10 }, { name: 'C' load_mw: [50, 95] }]
        branches { name: 'wide' from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 limit_mw: 200 }
        branches { name: 'thin' from_bus: 'B' to_bus: 'C' reactance_pu: 0.1 limit_mw: 80 } })");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_BRANCH_LIMIT);
  EXPECT_EQ(cause.period(), 2);
  EXPECT_NEAR(cause.shortfall_mw(), 15, 1e-6);
  EXPECT_THAT(cause.branches(), ElementsAre("thin"));
  EXPECT_THAT(cause.text(), HasSubstr("\"thin\" would be overloaded by 15 MW"));
}

TEST(Infeasibility, BothLinesIntoALoadPocketAreNamed) {
  const v1::InfeasibilityCause cause =
      OnlyCause(Offer("a", 500, 10, "bus: 'A'") + Offer("b", 500, 10, "bus: 'B'") + R"(
      network { buses [{ name: 'A' }, { name: 'B' }, { name: 'C' load_mw: 100 }]
        branches { name: 'AC' from_bus: 'A' to_bus: 'C' reactance_pu: 0.1 limit_mw: 30 }
        branches { name: 'BC' from_bus: 'B' to_bus: 'C' reactance_pu: 0.1 limit_mw: 45 } })");
  EXPECT_NEAR(cause.shortfall_mw(), 25, 1e-6);
  EXPECT_THAT(cause.branches(), testing::UnorderedElementsAre("AC", "BC"));
}

TEST(Infeasibility, AnIslandWithoutEnoughSupplyIsNamed) {
  const v1::Result result =
      Infeasible(Offer("a", 500, 10, "bus: 'A'") + Offer("b", 20, 10, "bus: 'B'") + R"(
      network { buses [{ name: 'A' load_mw: 5 }, { name: 'B' }, { name: 'C' load_mw: 50 },
                       { name: 'D' load_mw: 4 }]
                branches { from_bus: 'B' to_bus: 'C' reactance_pu: 0.1 } })");
  ASSERT_EQ(result.infeasibility_size(), 2);
  EXPECT_EQ(result.infeasibility(0).kind(), v1::CAUSE_KIND_ISLAND);
  EXPECT_THAT(result.infeasibility(0).buses(), ElementsAre("B", "C"));
  EXPECT_NEAR(result.infeasibility(0).shortfall_mw(), 30, 1e-6);
  EXPECT_THAT(result.infeasibility(1).text(), HasSubstr("bus \"D\", which has no unit"));
}

TEST(Infeasibility, AMissWithinTheAuditsToleranceIsNone) {
  const std::string slow = Offer("slow", 200, 10, Ramps(20));
  EXPECT_NEAR(Optimum(slow + "demand { mw: [50, 70.0000015] }").cost(), 1200, 1e-4);
  EXPECT_NEAR(OnlyCause(slow + "demand { mw: [50, 70.00001] }").shortfall_mw(), 1e-5, 1e-8);
}

TEST(Infeasibility, ARemedyFarDearerThanAnyOfferIsStillFound) {
  // Moving a MW from A to B takes only a millionth of it off the limited line.
  const v1::Result result =
      Optimum(Offer("a", 500, 10, "bus: 'A'") + Offer("b", 500, 30, "bus: 'B'") + R"(
      network { buses [{ name: 'A' }, { name: 'B' }, { name: 'C' load_mw: 100 }]
        branches { from_bus: 'A' to_bus: 'B' reactance_pu: 2e-6 }
        branches { from_bus: 'B' to_bus: 'C' reactance_pu: 0.999998 }
        branches { from_bus: 'A' to_bus: 'C' reactance_pu: 1 limit_mw: 49.99995 } })");
  EXPECT_THAT(Outputs(result, 1), ElementsAre(testing::DoubleNear(50, 1e-3)));
}

}  // namespace
}  // namespace merit
