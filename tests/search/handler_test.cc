// Each handler on figures worked by hand.

#include <gmock/gmock.h>

#include <set>

#include "absl/strings/str_cat.h"
#include "tests/search/fixtures.h"

namespace merit {
namespace {

using repair::Handler;
using ::testing::DoubleNear;
using ::testing::ElementsAre;

constexpr Handler kRates = {.kind = Handler::Kind::kIncrementalRate};
constexpr Handler kMismatch = {.kind = Handler::Kind::kMismatch};
constexpr Handler kSlack = {.kind = Handler::Kind::kSlack, .ramp_weight = 7, .other_weight = 100};
constexpr Handler kPenalty = {
    .kind = Handler::Kind::kPenalty, .ramp_weight = 100, .other_weight = 100};

auto Near(const Outputs& expected) { return ::testing::Pointwise(DoubleNear(1e-8), expected); }

// Two units of 0 to 100 MW at 10 and 30 $/MWh.
std::string Pair(const std::string& rest, const std::string& first = "") {
  return absl::StrCat("units { max_mw: 100 polynomial { linear: 10 } ", first, " }",
                      "units { max_mw: 100 polynomial { linear: 30 } }", rest);
}

std::set<Outputs> OutcomesOf(Rig& rig, const Handler& handler, const Outputs& start) {
  std::set<Outputs> seen;
  for (int draw = 0; draw < 64; ++draw) {
    rig.Apply(handler, start);
    seen.insert(rig.outputs);
  }
  return seen;
}

TEST(IncrementalRate, SharesASurplusByRateAndAShortfallByItsReciprocal) {
  Rig rig(Pair("demand { mw: 100 }"));
  EXPECT_NEAR(rig.Apply(kRates, {70, 70}).fitness, 1800, 1e-9);
  EXPECT_THAT(rig.outputs, Near({70 - 10, 70 - 30}));
  rig.Apply(kRates, {20, 40});
  EXPECT_THAT(rig.outputs, Near({20 + 30, 40 + 10}));
}

TEST(IncrementalRate, TakesTheRateAtThePresentOutput) {
  // The rates are 2 + 2 · 0.1 · 40 = 10, and 40 on the offer's second segment.
  Rig rig(R"(units { max_mw: 100 polynomial { linear: 2 quadratic: 0.1 } }
             units { max_mw: 100 piecewise_linear {
               points {} points { mw: 50 cost: 50 } points { mw: 100 cost: 2050 } } }
             demand { mw: 100 })");
  rig.Apply(kRates, {40, 70});
  EXPECT_THAT(rig.outputs, Near({38, 62}));
}

TEST(IncrementalRate, PassesOnWhatALimitOrARampStops) {
  Rig limited(Pair("demand { mw: 135 }"));
  limited.Apply(kRates, {95, 0});
  EXPECT_THAT(limited.outputs, Near({100, 35}));
  Rig ramped(Pair("demand { mw: 100 }", "initial_mw: 30 ramp_up_mw_per_hour: 5"));
  ramped.Apply(kRates, {30, 30});
  EXPECT_THAT(ramped.outputs, Near({35, 65}));
}

TEST(IncrementalRate, SharesBeforeItClampsAUnitThatTheShareBringsBack) {
  Rig rig(Pair("demand { mw: 134 }"));
  rig.Apply(kRates, {104, 70});
  EXPECT_THAT(rig.outputs, Near({94, 40}));
}

TEST(IncrementalRate, TossesACoinInAZone) {
  Rig rig(Pair("demand { mw: 100 }", "prohibited_zones { from_mw: 40 to_mw: 60 }"));
  EXPECT_THAT(OutcomesOf(rig, kRates, {41, 50}), ElementsAre(Near({40, 60}), Near({60, 40})));
}

TEST(IncrementalRate, RaisesAUnitWithoutAPositiveRateFirstAndLowersItLast) {
  for (const char* rate : {"0", "-5"}) {
    Rig rig(absl::StrCat("units { max_mw: 100 polynomial { linear: ", rate, " } }",
                         "units { max_mw: 100 polynomial { linear: 30 } } demand { mw: 60 }"));
    rig.Apply(kRates, {10, 10});
    EXPECT_THAT(rig.outputs, ElementsAre(DoubleNear(50, 1e-3), DoubleNear(10, 1e-3)));
    rig.Apply(kRates, {50, 50});
    EXPECT_THAT(rig.outputs, ElementsAre(DoubleNear(50, 1e-3), DoubleNear(10, 1e-3)));
    rig.Apply(kRates, {90, 10});
    EXPECT_THAT(rig.outputs, Near({60, 0}));
  }
}

TEST(Mismatch, LetsEitherUnitGoFirstAndTheOtherTakeTheRest) {
  Rig rig(Pair("demand { mw: 170 }"));
  EXPECT_THAT(OutcomesOf(rig, kMismatch, {90, 50}), ElementsAre(Near({90, 80}), Near({100, 70})));
}

TEST(Mismatch, RecomputesTheLossAfterEachUnit) {
  // 18 MW short. The first unit to go takes that; if it is the lossy one, 1.8 MW remain.
  Rig rig(Pair("demand { mw: 113 } losses { b0: [0.1, 0] }"));
  EXPECT_THAT(OutcomesOf(rig, kMismatch, {50, 50}), ElementsAre(Near({50, 68}), Near({68, 51.8})));
}

TEST(Mismatch, CrossesAZoneThatStandsInTheWay) {
  Rig rig(Pair("demand { mw: 125 }", "prohibited_zones { from_mw: 20 to_mw: 80 }"));
  EXPECT_EQ(rig.Apply(kMismatch, {20, 100}).violation_mw, 0);
  EXPECT_GE(rig.outputs[0], 80);
}

TEST(Slack, SnapsAtAZonesMidpointAndClosesTheBalance) {
  Rig rig(Pair("demand { mw: 100 }", "prohibited_zones { from_mw: 40 to_mw: 60 }"));
  Handler second = kSlack;
  second.slack_unit = 1;
  rig.Apply(second, {49, 0});
  EXPECT_THAT(rig.outputs, Near({40, 60}));
  rig.Apply(second, {51, 0});
  EXPECT_THAT(rig.outputs, Near({60, 40}));
}

TEST(Slack, ChargesForWhatTheUnitCannotCloseAndForRamps) {
  Rig rig(Pair("demand { mw: [150, 100] }", "ramp_down_mw_per_hour: 30"));
  const repair::Score score = rig.Apply(kSlack, {0, 30, 0, 40});
  EXPECT_THAT(rig.outputs, Near({100, 30, 60, 40}));
  EXPECT_EQ(score.cost, 1900 + 1800);
  EXPECT_EQ(score.fitness, 3700 + 100 * 20 + 7 * 10);
  EXPECT_EQ(score.violation_mw, 20);
}

TEST(Slack, FallsToAnotherUnitDuringAnOutage) {
  Rig rig(Pair("demand { mw: [70, 70] }", "availability { online: [true, false] }"));
  rig.Apply(kSlack, {0, 30, 0, 30});
  EXPECT_THAT(rig.outputs, Near({40, 30, 0, 70}));
}

TEST(Penalty, ClampsToTheLimitsAndChargesForTheRestByTheHour) {
  // 10 MW over, and 5 MW into a zone, for half an hour.
  Rig rig(
      Pair("demand { mw: 135 period_minutes: 30 }", "prohibited_zones { from_mw: 40 to_mw: 60 }"));
  const repair::Score score = rig.Apply(kPenalty, {45, 120});
  EXPECT_THAT(rig.outputs, Near({45, 100}));
  EXPECT_EQ(score.cost, 3450 / 2.0);
  EXPECT_EQ(score.fitness, (3450 + 100 * (10 + 5)) / 2.0);
  Handler quadratic = kPenalty;
  quadratic.quadratic = true;
  EXPECT_EQ(rig.Apply(quadratic, {45, 120}).fitness, (3450 + 100 * (100 + 25)) / 2.0);
}

TEST(Repairs, SolveForTheLossWithOneUnit) {
  Rig rig(R"(units { max_mw: 200 polynomial { linear: 10 } } demand { mw: 90 }
             losses { b { row: 0.001 } })");
  for (const Handler& handler : {kRates, kMismatch, kSlack}) {
    rig.Apply(handler, {20});
    EXPECT_THAT(rig.outputs, Near({100}));
  }
}

TEST(Repairs, KeepEachPeriodWithinReachOfTheOneBefore) {
  Rig rig(Pair("demand { mw: [50, 120] }", "ramp_up_mw_per_hour: 10"));
  for (const Handler& handler : {kRates, kMismatch}) {
    rig.Apply(handler, {20, 30, 100, 20});
    EXPECT_THAT(rig.outputs, Near({20, 30, 30, 90}));
  }
}

TEST(Repairs, MoveOutputToWhereItCostsNoReserve) {
  Rig rig(R"(units { max_mw: 100 polynomial { linear: 10 } }
             units { max_mw: 100 polynomial { linear: 30 } max_reserve_mw: 10 }
             demand { mw: 120 reserve_mw: 40 })");
  for (const Handler& handler : {kRates, kMismatch}) {
    rig.Apply(handler, {100, 20});
    EXPECT_THAT(rig.outputs, Near({70, 50}));
  }
}

TEST(Repairs, ShedLoadToHoldAReserveThatHasNoPrice) {
  Rig rig(Pair("demand { mw: 190 reserve_mw: 30 } shortage_prices { unserved: 1000 }"));
  for (const Handler& handler : {kRates, kMismatch}) {
    EXPECT_LE(rig.Apply(handler, {100, 90}).violation_mw, 1e-9);
    EXPECT_NEAR(rig.Audit().periods(0).unserved_mw(), 20, 1e-9);
  }
}

TEST(Repairs, LeaveAShortfallOnlyIfItsPriceMayPay) {
  Rig cheap(Pair("demand { mw: 150 } shortage_prices { unserved: 20 }"));
  Rig dear(Pair("demand { mw: 150 } shortage_prices { unserved: 40 }"));
  for (const Handler& handler : {kRates, kMismatch}) {
    EXPECT_EQ(cheap.Apply(handler, {100, 0}).fitness, 1000 + 50 * 20);
    EXPECT_NEAR(dear.Apply(handler, {100, 0}).fitness, 1000 + 50 * 30, 1e-9);
  }
}

TEST(Repairs, EndWhereNothingIsFeasibleAndRankByTheViolation) {
  Rig too_much(Pair("demand { mw: 230 } losses { b0: [0.1, 0] }"));
  Rig in_zone(R"(units { max_mw: 100 polynomial { linear: 10 }
                         prohibited_zones { from_mw: 40 to_mw: 60 } } demand { mw: 50 })");
  for (const Handler& handler : {kRates, kMismatch}) {
    const repair::Score far = too_much.Apply(handler, {10, 10});
    const repair::Score close = in_zone.Apply(handler, {50});
    EXPECT_NEAR(far.violation_mw, 40, 1e-9);
    EXPECT_NEAR(close.violation_mw, 10, 1e-9);
    EXPECT_GT(far.fitness, close.fitness);
    EXPECT_GT(close.fitness, 1e100);
  }
}

TEST(FinalRepair, GoesBackToStartAClimbEarlier) {
  Rig rig(Pair("demand { mw: [50, 150] }", "ramp_up_mw_per_hour: 10"));
  EXPECT_EQ(rig.Apply(kMismatch, {20, 30, 30, 100}).violation_mw, 20);
  rig.RepairFinally(rig.outputs);
  EXPECT_THAT(rig.outputs, Near({40, 10, 50, 100}));
}

}  // namespace
}  // namespace merit
