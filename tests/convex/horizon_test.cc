// Small horizons whose answers can be worked out on paper.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "core/solve.h"
#include "tests/convex/support.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::ElementsAre;

std::string SlowAndFast() { return Offer("slow", 200, 10, Ramps(20)) + Offer("fast", 200, 50); }

TEST(Horizon, ABindingRampIsListedAndMakesAPriceNegative) {
  const v1::Result result = Optimum(SlowAndFast() + "demand { mw: [50, 100] }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(50, 70));
  EXPECT_THAT(Prices(result), AreNear({-30, 50}));
  EXPECT_THAT(result.periods(0).binding_ramps(), testing::IsEmpty());
  ASSERT_EQ(result.periods(1).binding_ramps_size(), 1);
  EXPECT_EQ(result.periods(1).binding_ramps(0).unit(), "slow");
  EXPECT_EQ(result.periods(1).binding_ramps(0).change_mw(), 20);
  EXPECT_EQ(result.periods(1).binding(0), v1::BINDING_RAMP_UP);
}

TEST(Horizon, AUnitComesDownEarlyForAValley) {
  const v1::Result result = Optimum(SlowAndFast() + "demand { mw: [100, 100, 30] }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(70, 50, 30));
  EXPECT_THAT(Prices(result), AreNear({50, 50, -70}));
  EXPECT_EQ(result.periods(2).binding_ramps(0).change_mw(), -20);
}

TEST(Horizon, ThePeriodsLengthScalesCostsAndRampsButNotPrices) {
  const v1::Result result = Optimum(SlowAndFast() + "demand { mw: [50, 100] period_minutes: 15 }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(50, 55));
  EXPECT_NEAR(result.cost(), (105 * 10 + 45 * 50) / 4.0, 1e-9);
  EXPECT_THAT(Prices(result), AreNear({-30, 50}));
}

TEST(Horizon, ARampOfZeroHoldsOneOutputThroughout) {
  const v1::Result result = Optimum(Offer("flat", 200, 10, Ramps(0)) + Offer("fast", 200, 50) +
                                    "demand { mw: [90, 40, 70] }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(40, 40, 40));
}

TEST(Horizon, NoRampAppliesAcrossAnOutage) {
  const v1::Result result = Optimum(
      Offer("slow", 200, 10, Ramps(5) + "initial_mw: 20 availability { online: [1, 0, 1] }") +
      Offer("fast", 200, 50) + "demand { mw: [150, 150, 150] }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(25, 0, 150));
}

TEST(Horizon, OutputsAtLimitsAndBreakpointsAreExact) {
  const v1::Result result = Optimum(R"(
      units { min_mw: 10.1 max_mw: 70.3 polynomial { linear: 5 quadratic: 0.001 } }
      units { min_mw: 0.7 max_mw: 90 polynomial { linear: 80 quadratic: 0.01 } }
      units { max_mw: 90 piecewise_linear { points [{}, { mw: 33.3333333 cost: 100 },
                                                    { mw: 90 cost: 9000 }] } }
      units { max_mw: 300 polynomial { linear: 20 quadratic: 0.013 }
              availability { max_mw: [300, 299] } }
      demand { mw: [200.123, 251.7] })");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(70.3, 70.3));
  EXPECT_THAT(Outputs(result, 1), ElementsAre(0.7, 0.7));
  EXPECT_THAT(Outputs(result, 2), ElementsAre(33.3333333, 33.3333333));
  EXPECT_THAT(result.periods(0).binding(), ElementsAre(v1::BINDING_MAX, v1::BINDING_MIN,
                                                       v1::BINDING_BREAKPOINT, v1::BINDING_NONE));
}

TEST(Horizon, AtABreakpointThePriceIsThatOfTheNextMw) {
  const std::string fleet = Offer("a", 100, 10) + Offer("b", 100, 30) + Offer("c", 100, 70);
  EXPECT_THAT(Prices(Optimum(fleet + "demand { mw: [0, 100, 200, 250] }")),
              AreNear({10, 30, 70, 70}));
}

TEST(Horizon, AtFullCapacityThePriceIsThatOfTheLastMw) {
  const v1::Result result =
      Optimum(Offer("a", 100, 10) + Offer("b", 100, 30) + "demand { mw: [200, 50] }");
  EXPECT_THAT(result.periods(0).output_mw(), ElementsAre(100, 100));
  EXPECT_THAT(Prices(result), AreNear({30, 10}));
}

TEST(Horizon, AFleetThatCannotMoveIsOptimalAndHasNoPrice) {
  const v1::Result result = Optimum(Offer("a", 40, 10, "min_mw: 40") + "demand { mw: [40, 40] }");
  EXPECT_EQ(result.cost(), 800);
  EXPECT_FALSE(result.periods(0).has_price());
}

TEST(Horizon, APumpRunsOnlyWhilePowerIsCheap) {
  const v1::Result result = Optimum(Offer("pump", 0, 20, "min_mw: -30") + Offer("a", 100, 10) +
                                    Offer("b", 100, 30) + "demand { mw: [50, 90, 150] }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(-30, -10, 0));
  EXPECT_THAT(Prices(result), AreNear({10, 20, 30}));
}

TEST(Horizon, ACubicCostMeetsThePriceWithItsSlope) {
  const v1::Result result = Optimum("units { max_mw: 100 polynomial { cubic: 0.01 } }" +
                                    Offer("b", 100, 27) + "demand { mw: [20, 80] }");
  EXPECT_THAT(Outputs(result, 0), AreNear({20, 30}));
  EXPECT_THAT(Prices(result), AreNear({12, 27}));
}

TEST(Horizon, ASteepFallOverASliverOfOutputIsNotLost) {
  for (const std::string& ramps : {std::string(), Ramps(4e-11) + " initial_mw: 0"}) {
    const v1::Result result =
        Solve(ProblemFromText("units { max_mw: 100 " + ramps + R"(
        piecewise_linear { points { mw: 0 cost: 1000 } points { mw: 4e-11 cost: 0 }
                           points { mw: 100 cost: 5000 } } })" +
                              Offer("other", 100, 10) + "demand { mw: [50, 50] }"))
            .value();
    EXPECT_TRUE(result.has_lower_bound()) << ramps;
    EXPECT_LE(result.lower_bound(), 1000 + 1e-6) << ramps;
  }
}

TEST(Horizon, ABoundlessUnitDoesNotSpoilTheProof) {
  const v1::Result result =
      Optimum(Offer("slow", 200, 10, Ramps(20)) + Offer("grid", 1e9, 50, "min_mw: -1e9") +
              "demand { mw: [50, 300] }");
  EXPECT_NEAR(result.cost(), 400 * 10 - 50 * 50, 1e-4);
}

TEST(Losses, RaiseThePriceByTheirSlope) {
  // 100 MW loses 10, and the next MW loses a fifth.
  const v1::Result result =
      Optimum(Offer("a", 300, 10) + "losses { b { row: 0.001 } } demand { mw: [90, 160] }");
  EXPECT_THAT(Outputs(result, 0), AreNear({100, 200}));
  EXPECT_NEAR(result.periods(1).loss_mw(), 40, 1e-6);
  EXPECT_THAT(Prices(result), AreNear({10 / 0.8, 10 / 0.6}));
}

TEST(Losses, AreNotOverstatedWhereBurningPowerWouldPay) {
  const v1::Result result =
      Optimum(Offer("slow", 300, 10, Ramps(20)) + Offer("fast", 300, 50) +
              "losses { b { row: [0.001, 0] } b { row: [0, 0] } } demand { mw: [90, 200] }");
  EXPECT_THAT(Outputs(result, 0), AreNear({100, 120}));
  EXPECT_LT(result.periods(0).price(), 0);
}

std::string CheapAndCapped() {
  return Offer("cheap", 100, 10) + Offer("dear", 100, 30, "max_reserve_mw: 10");
}

TEST(Reserve, IsPricedAtWhatTheCheapUnitForgoes) {
  const v1::Result result =
      Optimum(CheapAndCapped() + "demand { mw: [120, 120, 50] reserve_mw: [40, 0, 40] }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(70, 100, 50));
  EXPECT_THAT(result.periods(0).reserve_mw(), ElementsAre(30, 10));
  EXPECT_EQ(result.periods(0).binding(0), v1::BINDING_RESERVE);
  EXPECT_THAT(Prices(result), AreNear({30, 30, 10}));
  EXPECT_NEAR(result.periods(0).reserve_price(), 20, 1e-6);
  for (const int t : {1, 2}) {
    EXPECT_TRUE(result.periods(t).has_reserve_price());
    EXPECT_EQ(result.periods(t).reserve_price(), 0);
  }
}

TEST(Reserve, ThatIsJustMetIsPricedAtTheNextMw) {
  const v1::Result result = Optimum(CheapAndCapped() + "demand { mw: 120 reserve_mw: 10 }");
  EXPECT_NEAR(result.periods(0).reserve_price(), 20, 1e-6);
}

TEST(Reserve, ThatTakesAHugeFleetsLastMwIsMetDespiteRounding) {
  constexpr int kUnits = 20'000;
  v1::Problem problem = ProblemFromText("demand { mw: 11504000 reserve_mw: 11504000 }");
  const v1::Problem unit =
      ProblemFromText("units { min_mw: 575.2 max_mw: 1150.4 polynomial { linear: 10 } }");
  for (int i = 0; i < kUnits; ++i) problem.MergeFrom(unit);
  EXPECT_NEAR(Optimum(problem).cost(), kUnits * 5752.0, 1e-3);

  problem.MergeFrom(ProblemFromText(R"(network { buses { name: "all" load_mw: 11504000 } })"));
  for (v1::Unit& member : *problem.mutable_units()) member.set_bus("all");
  EXPECT_NEAR(Optimum(problem).cost(), kUnits * 5752.0, 1e-3);
}

TEST(Reserve, CountsHeadroomUnderADerateAndNoneFromAnOfflineUnit) {
  const v1::Result result = Optimum(Offer("cheap", 100, 10, "availability { max_mw: 80 }") +
                                    Offer("dear", 100, 30, "max_reserve_mw: 0") +
                                    Offer("off", 100, 1, "availability { online: false }") +
                                    "demand { mw: 90 reserve_mw: 25 }");
  EXPECT_THAT(result.periods(0).output_mw(), ElementsAre(55, 35, 0));
  EXPECT_THAT(result.periods(0).reserve_mw(), ElementsAre(25, 0, 0));
}

TEST(Shortage, UnservedDemandAndSurplusSetThePrice) {
  const v1::Result result =
      Optimum(Offer("a", 100, 10, "min_mw: 40") +
              "demand { mw: [130, 70, 25] } shortage_prices { unserved: 9000 surplus: 200 }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(100, 70, 40));
  EXPECT_EQ(result.periods(0).unserved_mw(), 30);
  EXPECT_EQ(result.periods(2).surplus_mw(), 15);
  EXPECT_THAT(Prices(result), AreNear({9000, 10, -200}));
  EXPECT_EQ(result.shortage_cost(), 30 * 9000 + 15 * 200);
}

TEST(Shortage, ASurplusIsRunWhereItAvertsADearerShortfall) {
  const v1::Result result =
      Optimum(Offer("slow", 200, 10, Ramps(20)) +
              "demand { mw: [50, 100] } shortage_prices { unserved: 1000 surplus: 100 }");
  EXPECT_THAT(Outputs(result, 0), ElementsAre(80, 100));
  EXPECT_THAT(Prices(result), AreNear({-100, 120}));
}

TEST(Shortage, ReserveIsHeldOnlyWhileThatIsCheaperThanItsPrice) {
  const std::string problem = CheapAndCapped() + "demand { mw: 120 reserve_mw: 40 }";
  const v1::Result missed = Optimum(problem + "shortage_prices { missing_reserve: 15 }");
  EXPECT_EQ(missed.periods(0).missing_reserve_mw(), 30);
  EXPECT_NEAR(missed.periods(0).reserve_price(), 15, 1e-6);
  const v1::Result held = Optimum(problem + "shortage_prices { missing_reserve: 25 }");
  EXPECT_EQ(held.periods(0).missing_reserve_mw(), 0);
  EXPECT_NEAR(held.periods(0).reserve_price(), 20, 1e-6);
}

TEST(Shortage, MissingReserveIsPartOfTheEnergyPrice) {
  const v1::Result result =
      Optimum(Offer("a", 100, 10) +
              "demand { mw: 90 reserve_mw: 25 } shortage_prices { missing_reserve: 500 }");
  EXPECT_EQ(result.periods(0).missing_reserve_mw(), 15);
  EXPECT_THAT(Prices(result), AreNear({510}));
}

TEST(Shortage, AHugePriceThatIsNotPaidLeavesTheAnswerExact) {
  const v1::Result result = Optimum(
      SlowAndFast() + "demand { mw: [50, 100] } shortage_prices { unserved: 1e9 surplus: 1e9 }");
  EXPECT_EQ(result.cost(), 2700);
  EXPECT_THAT(Prices(result), AreNear({-30, 50}));
}

TEST(WarmStart, GoodBadOrInfeasibleLeadsToTheOptimum) {
  const v1::Problem problem = ProblemFromText(SlowAndFast() + "demand { mw: [50, 100] }");
  for (const char* rows : {"{ output_mw: [50, 0] }, { output_mw: [70, 30] }",
                           "{ output_mw: [0, 50] }, { output_mw: [0, 100] }",
                           "{ output_mw: [50, 0] }, { output_mw: [100, 0] }"}) {
    v1::Options options = Patiently();
    options.MergeFrom(OptionsFromText(std::string("warm_start { periods [") + rows + "] }"));
    const v1::Result result = Solve(problem, options).value();
    EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL) << rows;
    EXPECT_EQ(result.cost(), 2700) << rows;
    EXPECT_THAT(Prices(result), AreNear({-30, 50})) << rows;
  }
}

}  // namespace
}  // namespace merit
