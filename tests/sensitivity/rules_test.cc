// Prices, ties and participation factors that can be worked out on paper.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "core/solve.h"
#include "tests/convex/support.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

v1::Problem Stored(const std::string& name) {
  return ProblemFromFile("tests/data/prices/" + name + ".json");
}

bool Warns(const v1::Result& result, v1::WarningKind kind) {
  return std::ranges::count(result.warnings(), kind, &v1::Warning::kind) > 0;
}

TEST(Prices, AWhollyShedBusCostsWhatSheddingCosts) {
  const v1::Period period = Optimum(Stored("shed-bus")).periods(0);
  EXPECT_EQ(period.bus_prices(1).price(), 1000);
  EXPECT_EQ(period.price(), 1000);
  EXPECT_EQ(Optimum(Stored("all-shed")).periods(0).price(), 45);
}

TEST(Prices, DoNotDependOnTheOrderOfTheBuses) {
  v1::Problem problem = Stored("bus-order");
  for (const int bus_a : {0, 1}) {
    const v1::Result result = Optimum(problem);
    EXPECT_EQ(result.periods(0).bus_prices(bus_a).price(), 50);
    EXPECT_EQ(result.periods(0).binding_branches(0).shadow_price(), 0);
    EXPECT_TRUE(Warns(result, v1::WARNING_KIND_PRICE_NOT_UNIQUE));
    problem.mutable_network()->mutable_buses()->SwapElements(0, 1);
  }
}

TEST(Prices, AtAnExactRampAreThoseOfOneMoreMw) {
  const v1::Result result = Optimum(Stored("price-at-exact-ramp"));
  EXPECT_THAT(Prices(result), AreNear({10, 50}));
  EXPECT_TRUE(result.periods(1).price_not_unique());
}

TEST(Prices, RoomOnALineThatIsJustFullSavesNothing) {
  EXPECT_EQ(Optimum(Stored("shadow-price-just-full")).periods(0).binding_branches(0).shadow_price(),
            0);
}

TEST(Prices, TwinLinesSaveOnlyTogether) {
  const v1::Period period = Optimum(Stored("twin-lines")).periods(0);
  ASSERT_EQ(period.binding_branches_size(), 2);
  for (const v1::BindingBranch& line : period.binding_branches()) {
    EXPECT_EQ(line.shadow_price(), 0);
    EXPECT_EQ(line.joint_shadow_price(), 30);
  }
}

TEST(Prices, ABusThatNothingReachesHasNone) {
  const v1::Period period = Optimum(Stored("dead-bus-price")).periods(0);
  EXPECT_FALSE(period.bus_prices(0).no_price());
  EXPECT_TRUE(period.bus_prices(1).no_price());
  EXPECT_EQ(period.price(), 40);
}

TEST(Prices, AtAFallingKinkWithNoRoomAboveAreNeverZero) {
  const v1::Period period = Optimum(Stored("kink")).periods(0);
  EXPECT_TRUE(!period.has_price() || period.price() == 50) << period.price();
}

TEST(Prices, AFixedFleetHasNoneAndSaysWhy) {
  const v1::Result result = Optimum(Offer("a", 50, 10, "min_mw: 50") + "demand { mw: [50, 50] }");
  EXPECT_FALSE(result.periods(0).has_price());
  EXPECT_TRUE(Warns(result, v1::WARNING_KIND_NO_PRICES));
}

TEST(Prices, AVeryHighOneDoesNotCostTheProof) { Optimum(Stored("bound-withheld")); }

TEST(Prices, ReserveOnAnotherIslandDrawsAWarning) {
  EXPECT_TRUE(Warns(Optimum(Stored("reserve-on-other-island")), v1::WARNING_KIND_RESERVE_STRANDED));
}

TEST(Prices, WithMarginalLossesAndCongestionAreWhatSolvingAgainShows) {
  const auto problem = [](double load_mw) {
    return Offer("cheap", 200, 10, "bus: 'A'") + Offer("dear", 200, 30, "bus: 'B'") +
           "network { buses [{ name: 'A' load_mw: 20 loss_factor: 0.1 }, { name: 'B' loss_factor: "
           "-0.05 load_mw: " +
           std::to_string(load_mw) +
           " }] branches { from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 limit_mw: 50 } }";
  };
  const v1::Result result = Optimum(problem(100));
  const v1::BusPrice& price = result.periods(0).bus_prices(1);
  EXPECT_NEAR(price.price(), (Optimum(problem(100.001)).cost() - result.cost()) / 0.001, 1e-3);
  EXPECT_GT(price.loss(), 0);
  EXPECT_NEAR(price.energy() + price.loss() + price.congestion(), price.price(), 1e-9);
}

TEST(Prices, StoredEnergyIsWorthWhatItDisplaces) {
  const v1::Result result = Optimum(Offer("cheap", 100, 10) + Offer("dear", 100, 50) + R"(
      storage { name: 's' max_charge_mw: 50 max_discharge_mw: 50 max_mwh: 20 initial_mwh: 0 discharge_efficiency: 0.8 }
      demand { mw: [40, 150] })");
  EXPECT_NEAR(result.periods(0).storage(0).value(), 10, 1e-6);
  EXPECT_NEAR(result.periods(1).storage(0).value(), 40, 1e-6);
}

TEST(Ties, ShedLoadIsSharedInProportionToLoad) {
  EXPECT_THAT(Optimum(Stored("shed-share")).periods(0).bus_unserved_mw(), AreNear({0, 25, 5}));
}

TEST(Ties, FreePowerIsCurtailedBeforeAnyIsSpilt) {
  for (const std::string demand : {"demand { mw: 30 }", "demand { mw: [30, 30] }"}) {
    const v1::Period period = Optimum(Offer("wind", 100, 0) + Offer("sun", 50, 0) + demand +
                                      "shortage_prices { surplus: 0 }")
                                  .periods(0);
    EXPECT_THAT(period.output_mw(), AreNear({20, 10}));
    EXPECT_EQ(period.surplus_mw(), 0);
  }
}

TEST(Ties, AreSharedAsFarAsALineAllows) {
  const v1::Period period =
      Optimum(Offer("far", 300, 10, "bus: 'A'") + Offer("near", 100, 10, "bus: 'B'") + R"(
      network { buses [{ name: 'A' }, { name: 'B' load_mw: 100 }]
                branches { from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 limit_mw: 60 } })")
          .periods(0);
  EXPECT_THAT(period.output_mw(), AreNear({60, 40}));
}

TEST(Ties, UnitsThatStartApartDrawTogetherAtTheirRamps) {
  const v1::Result result =
      Optimum(Offer("a", 200, 10, Ramps(20) + "initial_mw: 150") +
              Offer("b", 200, 10, Ramps(20) + "initial_mw: 50") + "demand { mw: [200, 200, 200] }");
  EXPECT_THAT(Outputs(result, 0), AreNear({130, 110, 100}));
}

TEST(Participation, WithLossesIsWhatSolvingAgainShows) {
  for (const char* name :
       {"single-period/su-20-2500", "single-period/dhillon-6", "single-period/sinha-13-1800"}) {
    v1::Problem problem = LoadCase(name);
    const v1::Period before = Optimum(problem).periods(0);
    problem.mutable_demand()->mutable_mw()->at(0) += 0.1;
    const v1::Period after = Optimum(problem).periods(0);
    ASSERT_EQ(before.participation_size(), problem.units_size()) << name;
    for (int i = 0; i < problem.units_size(); ++i) {
      EXPECT_NEAR(before.participation(i), (after.output_mw(i) - before.output_mw(i)) / 0.1, 2e-3)
          << name;
    }
  }
}

TEST(Settlement, MakesWholeAUnitThatThePriceDoesNotPay) {
  const v1::Result result =
      Optimum(Offer("peaker", 100, 10, "min_mw: 20 commitment { start_costs { cost: 500 } }") +
              "demand { mw: 50 }");
  const v1::Settlement& settlement = result.settlements(0);
  EXPECT_EQ(settlement.revenue(), 500);
  EXPECT_EQ(settlement.cost(), 1000);
  EXPECT_EQ(settlement.make_whole(), 500);
  EXPECT_EQ(settlement.starts(), 1);
  EXPECT_NEAR(result.periods(0).convex_hull().price(), 15, 1e-4);
}

}  // namespace
}  // namespace merit
