// Small networks whose answers can be worked out on paper.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>
#include <string>
#include <vector>

#include "tests/convex/support.h"

namespace merit {
namespace {

using testing::ElementsAre;

// With a reactance of 0.1 on a base of 100 MVA.
constexpr double kMwPerDegree = 1000 * std::numbers::pi / 180;

// Of what A sends to C, two thirds go straight; of what B sends, one third goes by way of A.
std::string Triangle(const std::string& direct, const std::string& loads = "150") {
  return Offer("cheap", 200, 10, "bus: 'A'") + Offer("dear", 200, 30, "bus: 'B'") +
         "network { buses [{ name: 'A' }, { name: 'B' }, { name: 'C' load_mw: [" + loads + R"(] }]
           branches { name: 'AB' from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 }
           branches { name: 'BC' from_bus: 'B' to_bus: 'C' reactance_pu: 0.1 }
           branches { name: 'AC' from_bus: 'A' to_bus: 'C' reactance_pu: 0.1 )" +
         direct + "} }";
}

std::vector<double> BusPrices(const v1::Period& period) {
  std::vector<double> prices;
  for (const v1::BusPrice& bus : period.bus_prices()) prices.push_back(bus.price());
  return prices;
}

TEST(Network, WithRoomToSpareHasOnePrice) {
  const v1::Period period = Optimum(Triangle("limit_mw: 101")).periods(0);
  EXPECT_THAT(period.flow_mw(), AreNear({50, 50, 100}));
  EXPECT_THAT(BusPrices(period), AreNear({10, 10, 10}));
  EXPECT_THAT(period.binding_branches(), testing::IsEmpty());
  for (const v1::BusPrice& bus : period.bus_prices()) EXPECT_EQ(bus.congestion(), 0);
}

TEST(Network, AFullLineLiftsAPriceAboveEveryOffer) {
  const v1::Period period = Optimum(Triangle("limit_mw: 80")).periods(0);
  EXPECT_THAT(period.output_mw(), AreNear({90, 60}));
  EXPECT_THAT(period.flow_mw(), AreNear({10, 70, 80}));
  EXPECT_THAT(BusPrices(period), AreNear({10, 30, 50}));
  ASSERT_EQ(period.binding_branches_size(), 1);
  EXPECT_EQ(period.binding_branches(0).branch(), "AC");
  EXPECT_NEAR(period.binding_branches(0).shadow_price(), 60, 1e-6);
}

TEST(Network, ALineThatIsJustFullIsPricedForTheNextMw) {
  EXPECT_THAT(BusPrices(Optimum(Triangle("limit_mw: 100")).periods(0)), AreNear({10, 30, 50}));
}

TEST(Network, AShadowPriceIsWhatMoreRoomSaves) {
  const v1::Result tight = Optimum(Triangle("limit_mw: 80"));
  EXPECT_NEAR(tight.cost() - Optimum(Triangle("limit_mw: 81")).cost(),
              tight.periods(0).binding_branches(0).shadow_price(), 1e-6);
}

TEST(Network, EnergyIsTheMeanPriceThatLoadPaysAndCongestionTheRest) {
  const v1::Period period =
      Optimum(Offer("cheap", 200, 10, "bus: 'A'") + Offer("dear", 200, 30, "bus: 'B'") + R"(
        network { buses [{ name: 'A' load_mw: 25 }, { name: 'B' load_mw: 75 }]
                  branches { from_bus: 'B' to_bus: 'A' reactance_pu: 0.1 limit_mw: 40 } })")
          .periods(0);
  EXPECT_NEAR(period.flow_mw(0), -40, 1e-9);
  EXPECT_NEAR(period.binding_branches(0).shadow_price(), 20, 1e-6);
  EXPECT_NEAR(period.price(), 25, 1e-6);
  for (const v1::BusPrice& bus : period.bus_prices()) EXPECT_NEAR(bus.energy(), 25, 1e-6);
  EXPECT_NEAR(period.bus_prices(0).congestion(), -15, 1e-6);
  EXPECT_NEAR(period.bus_prices(1).congestion(), 5, 1e-6);
}

TEST(Network, APhaseShiftPushesPowerOffItsBranch) {
  // The shift drives a third of its MW around the loop, and each MW of relief lets A send three.
  const v1::Result result = Optimum(Triangle("limit_mw: 80 phase_shift_degrees: 1"));
  EXPECT_THAT(Outputs(result, 0), AreNear({90 + kMwPerDegree}));
}

TEST(Network, AnAngleLimitBindsLikeAFlowLimit) {
  const v1::Period period = Optimum(Triangle("max_angle_degrees: 4")).periods(0);
  EXPECT_NEAR(period.flow_mw(2), 4 * kMwPerDegree, 1e-6);
  EXPECT_EQ(period.binding_branches(0).branch(), "AC");
}

TEST(Network, AnAngleLimitCountsThePhaseShift) {
  const v1::Result result = Optimum(Triangle("max_angle_degrees: 5 phase_shift_degrees: 1"));
  EXPECT_NEAR(result.periods(0).flow_mw(2), 4 * kMwPerDegree, 1e-6);
}

TEST(Network, ALimitOfZeroMeansZero) {
  const v1::Result result =
      Optimum(Offer("cheap", 200, 10, "bus: 'A'") + Offer("dear", 200, 30, "bus: 'B'") + R"(
        network { buses [{ name: 'A' load_mw: 25 }, { name: 'B' load_mw: 75 }]
                  branches { from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 limit_mw: 0 } })");
  EXPECT_THAT(result.periods(0).output_mw(), AreNear({25, 75}));
}

TEST(Network, ANegativeReactanceDrawsMoreThanTheWholeTransfer) {
  const v1::Result result =
      Optimum(Offer("cheap", 200, 10, "bus: 'A'") + Offer("dear", 200, 30, "bus: 'B'") + R"(
        network { buses [{ name: 'A' }, { name: 'B' load_mw: 75 }]
                  branches { from_bus: 'A' to_bus: 'B' reactance_pu: -0.1 limit_mw: 80 }
                  branches { from_bus: 'A' to_bus: 'B' reactance_pu: 0.2 } })");
  EXPECT_THAT(result.periods(0).flow_mw(), AreNear({80, -40}));
}

TEST(Network, IslandsBalanceAndArePricedApart) {
  const v1::Period period =
      Optimum(Offer("cheap", 200, 10, "bus: 'A'") + Offer("dear", 200, 30, "bus: 'C'") + R"(
        network { buses [{ name: 'A' }, { name: 'B' load_mw: 20 }, { name: 'C' load_mw: 70 }]
                  branches { from_bus: 'A' to_bus: 'B' reactance_pu: 0.1 } })")
          .periods(0);
  EXPECT_THAT(period.output_mw(), ElementsAre(20, 70));
  EXPECT_THAT(BusPrices(period), AreNear({10, 10, 30}));
  for (const v1::BusPrice& bus : period.bus_prices()) EXPECT_EQ(bus.congestion(), 0);
}

TEST(Network, OneBusNeedsNoBranch) {
  const v1::Result result =
      Optimum(Offer("cheap", 50, 10, "bus: 'A'") + Offer("dear", 50, 30, "bus: 'A'") +
              "network { buses { name: 'A' load_mw: [20, 70] } }");
  EXPECT_THAT(Outputs(result, 1), ElementsAre(0, 20));
  EXPECT_THAT(Prices(result), AreNear({10, 30}));
}

TEST(Network, ALineBindsOnlyInThePeak) {
  const v1::Result result = Optimum(Triangle("limit_mw: 80", "60, 150, 90"));
  EXPECT_THAT(Outputs(result, 1), AreNear({0, 60, 0}));
  EXPECT_THAT(Prices(result), AreNear({10, 50, 10}));
}

TEST(Network, LoadIsShedAtTheBusThatCannotBeReached) {
  const v1::Period period =
      Optimum(Triangle("limit_mw: 40") + "shortage_prices { unserved: 1000 }").periods(0);
  EXPECT_THAT(period.output_mw(), AreNear({0, 120}));
  EXPECT_THAT(period.bus_unserved_mw(), AreNear({0, 0, 30}));
  EXPECT_NEAR(period.bus_prices(2).price(), 1000, 1e-6);
}

}  // namespace
}  // namespace merit
