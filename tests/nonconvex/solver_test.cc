#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <cmath>
#include <functional>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "core/solve.h"
#include "tests/nonconvex/brute_force.h"
#include "tests/nonconvex/random_horizons.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

v1::Options Patient() { return OptionsFromText("threads: 2 time_limit { seconds: 300 }"); }

v1::Options WithGap(double gap) {
  v1::Options options = Patient();
  options.set_relative_gap(gap);
  return options;
}

// Cancels the solve at its first schedule.
v1::Result FirstSchedule(const v1::Problem& problem, const v1::Options& options = Patient()) {
  std::stop_source source;
  const auto on_progress = [&](const v1::Progress& progress) {
    if (progress.has_best_cost()) source.request_stop();
  };
  return Solve(problem, options, {.on_progress = on_progress, .stop = source.get_token()}).value();
}

TEST(Nonconvex, ProvesTheDayWithZones) {
  const v1::Result result = Solve(LoadCase("multi-period/ded-3-zones"), Patient()).value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_NEAR(result.cost(), 98173.414, 1e-3);
}

TEST(Nonconvex, ProvesTheDayOfFiveValvePointUnits) {
  const v1::Result result = Solve(LoadCase("multi-period/ded-5"), Patient()).value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_NEAR(result.cost(), 42524.28, 0.005);
}

struct KnownDay {
  std::string name;
  double feasible_cost;
  double gap;
};

TEST(Nonconvex, BoundsRiseAndStayUnderKnownCosts) {
  for (const KnownDay& day : std::vector<KnownDay>{{"ded-5", 42524.28, 0.005},
                                                   {"ded-5-loss", 42984.48, 0.005},
                                                   {"ded-10", 1016119.03, 0.002},
                                                   {"ded-10-loss", 1037190.94, 0.003},
                                                   {"basu-10-loss", 2462830.61, 0.001}}) {
    SCOPED_TRACE(day.name);
    std::vector<v1::Progress> seen;
    const v1::Result result =
        Solve(LoadCase("multi-period/" + day.name), WithGap(day.gap),
              {.on_progress = [&](const v1::Progress& progress) { seen.push_back(progress); }})
            .value();
    EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
    EXPECT_LE(result.lower_bound(), day.feasible_cost);
    ASSERT_GE(seen.size(), 2U);
    for (size_t i = 1; i < seen.size(); ++i) {
      EXPECT_TRUE(!seen[i - 1].has_best_cost() || seen[i].best_cost() <= seen[i - 1].best_cost());
      EXPECT_GE(seen[i].lower_bound(), seen[i - 1].lower_bound());
    }
  }
}

TEST(Nonconvex, ALongHorizonWithoutRampsCostsWhatItsPeriodsDo) {
  v1::Problem problem = LoadCase("single-period/sinha-13-1800");
  v1::Problem one = problem;
  problem.mutable_demand()->clear_mw();
  double sum = 0;
  for (int period = 0; period < 40; ++period) {
    one.mutable_demand()->set_mw(0, 1000 + 37 * period);
    problem.mutable_demand()->add_mw(one.demand().mw(0));
    sum += Solve(one, Patient())->cost();
  }
  const v1::Result result = Solve(problem, Patient()).value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_NEAR(result.cost(), sum, 2e-8 * sum);
}

TEST(Nonconvex, ACancelledSolveReturnsItsSchedule) {
  const v1::Result result = FirstSchedule(LoadCase("multi-period/ded-10-loss"));
  EXPECT_EQ(result.status(), v1::STATUS_FEASIBLE);
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_CANCELLED);
}

// `ded-10` with its units and its day repeated.
v1::Problem RepeatedDay(int copies, int days) {
  const v1::Problem day = LoadCase("multi-period/ded-10");
  v1::Problem problem;
  for (int copy = 0; copy < copies; ++copy) problem.mutable_units()->MergeFrom(day.units());
  for (v1::Unit& unit : *problem.mutable_units()) unit.clear_name();
  for (int period = 0; period < 24 * days; ++period) {
    problem.mutable_demand()->add_mw(copies * day.demand().mw(period % 24));
  }
  return problem;
}

TEST(Nonconvex, ThousandsOfUnitsOrPeriodsGetAScheduleBeforeAnySearch) {
  for (const v1::Problem& problem : {RepeatedDay(300, 1), RepeatedDay(1, 200)}) {
    const v1::Result result = FirstSchedule(problem);
    EXPECT_EQ(result.status(), v1::STATUS_FEASIBLE);
    EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_CANCELLED);
    EXPECT_EQ(result.evaluations(), 0);
  }
}

TEST(Nonconvex, ThousandsOfUnitsCrossTheirZonesBeforeAnySearch) {
  for (const double mw_a_unit : {5, 95}) {
    v1::Problem problem;
    for (int unit = 0; unit < 3000; ++unit) {
      problem.MergeFrom(ProblemFromText(R"(
        units { max_mw: 100 polynomial { linear: 10 }
                prohibited_zones { from_mw: 20 to_mw: 30 } prohibited_zones { from_mw: 70 to_mw: 80 } })"));
    }
    problem.mutable_demand()->mutable_mw()->Resize(24, 3000 * mw_a_unit);
    const v1::Result result = FirstSchedule(problem);
    EXPECT_EQ(result.status(), v1::STATUS_FEASIBLE);
    EXPECT_FALSE(result.has_lower_bound());
  }
}

TEST(Nonconvex, AHundredUnitsComeWithinAThirdOfAPercent) {
  const v1::Result result = Solve(RepeatedDay(10, 1), WithGap(0.003)).value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_LE(result.lower_bound(), 10 * 1016142.59);
}

TEST(Nonconvex, TheTimeLimitEndsASolveThatCannotBeProven) {
  const v1::Result result =
      Solve(LoadCase("multi-period/ded-10"), OptionsFromText("time_limit { nanos: 50000000 }"))
          .value();
  EXPECT_EQ(result.status(), v1::STATUS_FEASIBLE);
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_TIME_LIMIT);
}

TEST(Nonconvex, FinishesWhenItsTasksRunOneAfterAnother) {
  const auto in_turn = [](int count, int, const std::function<void(int)>& task) {
    for (int index = count - 1; index >= 0; --index) task(index);
  };
  const v1::Result result = Solve(LoadCase("multi-period/ded-10"), WithGap(0.003),
                                  {.max_threads = 2, .parallel_for = in_turn})
                                .value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
}

TEST(Nonconvex, OneThreadRepeatsAProvenAnswerHoweverItIsHeldUp) {
  const v1::Problem problem = LoadCase("multi-period/ded-10");
  v1::Options options = WithGap(0.002);
  options.set_threads(1);
  const v1::Result first = Solve(problem, options).value();
  const auto slowly = [](int count, int, const std::function<void(int)>& task) {
    std::this_thread::sleep_for(std::chrono::milliseconds(30));
    for (int index = 0; index < count; ++index) task(index);
  };
  const v1::Result second = Solve(problem, options, {.parallel_for = slowly}).value();
  ASSERT_EQ(first.stop_reason(), v1::STOP_REASON_PROVEN);
  EXPECT_EQ(second.evaluations(), first.evaluations());
  EXPECT_EQ(second.lower_bound(), first.lower_bound());
  EXPECT_EQ(ScheduleOf(second).SerializeAsString(), ScheduleOf(first).SerializeAsString());
}

TEST(Nonconvex, ALargeSolveThatIsStoppedStillHasPrices) {
  const v1::Result result = FirstSchedule(RepeatedDay(100, 1));
  ASSERT_EQ(result.periods_size(), 24);
  for (const v1::Period& period : result.periods()) {
    // The units' slopes without their ripple run from 16 to 24 $/MWh.
    EXPECT_GT(period.price(), 15);
    EXPECT_LT(period.price(), 40);
  }
  EXPECT_GT(result.periods(11).price(), result.periods(0).price());
}

TEST(Nonconvex, AScheduleThatSpendsTheToleranceAtAHighPriceKeepsItsBound) {
  const v1::Result result = Solve(ProblemFromText(R"(
    units { min_mw: 0 max_mw: 100 piecewise_linear { points { mw: 0 cost: 200.0 } points { mw:
      4.601 cost: 237.2681 } points { mw: 10 cost: 281.0 } points { mw: 17.185 cost: 460.625 }
      points { mw: 20 cost: 531.0 } points { mw: 54.158 cost: 1726.53 } points { mw: 60.292
      cost: 1941.22 } points { mw: 64.398 cost: 2084.93 } points { mw: 74.507 cost: 2438.745 }
      points { mw: 77.289 cost: 2536.115 } points { mw: 78.086 cost: 2564.01 } points { mw: 100
      cost: 3331.0 } } ramp_up_mw_per_hour: 40.0 ramp_down_mw_per_hour: 40.0 }
    units { min_mw: 0 max_mw: 50 polynomial { constant: 0 linear: 10 quadratic: 0.03855 }
      initial_mw: 20 }
    units { min_mw: 100 max_mw: 400 piecewise_linear { points { mw: 100 cost: 200.0 } points {
      mw: 163.991 cost: 1799.775 } points { mw: 190 cost: 2450.0 } points { mw: 190.033 cost:
      2451.155 } points { mw: 195.97 cost: 2658.95 } points { mw: 274.408 cost: 5404.28 } points
      { mw: 280 cost: 5600.0 } points { mw: 289.763 cost: 5941.705 } points { mw: 329.241 cost:
      7323.435 } points { mw: 370.638 cost: 8772.33 } points { mw: 396.723 cost: 9685.305 }
      points { mw: 400 cost: 9800.0 } } ramp_up_mw_per_hour: 80.0 ramp_down_mw_per_hour: 40.0
      availability { online: [true, true, false, true, false, true] max_mw: [220.12, 183.87,
      100, 225.41, 100, 127.09] } }
    units { min_mw: 100 max_mw: 400 piecewise_linear { points { mw: 100 cost: 200.0 } points {
      mw: 190 cost: 2450.0 } points { mw: 206.583 cost: 3030.405 } points { mw: 250.4 cost:
      4564.0 } points { mw: 280 cost: 5600.0 } points { mw: 299.82 cost: 6293.7 } points { mw:
      309.372 cost: 6628.02 } points { mw: 345.039 cost: 7876.365 } points { mw: 345.555 cost:
      7894.425 } points { mw: 371.236 cost: 8793.26 } points { mw: 395.511 cost: 9642.885 }
      points { mw: 400 cost: 9800.0 } } ramp_up_mw_per_hour: 80.0 ramp_down_mw_per_hour: 40.0
      availability { online: [true, true, false, true, false, true] } } demand { period_minutes:
      30 mw: [620.96947362175, 630.97151028295, 116.09786925450001, 649.80186529383, 109.743875,
      358.12509209043003] reserve_mw: [128, 83, 16, 102, 40, 315] } losses { b { row: [0.00458,
      0.00025, 0.00039, 0.00099] } b { row: [0.00025, 0.00558, -9e-05, 0.00042] } b { row:
      [0.00039, -9e-05, 0.00997, 0.00012] } b { row: [0.00099, 0.00042, 0.00012, 0.01169] }
      base_mva: 100 b0: [-0.001, 0, -0.001, -0.001] b00: 0 })"),
                                  Patient())
                                .value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL) << result.explanation();
  // How much of the tolerance it spends varies with the compiler, and each 1e-6 MW saves $0.057.
  const double saved = result.periods(4).price() * result.worst_violation_mw() / 2;
  EXPECT_GT(saved, 1e-8 * result.cost());
  EXPECT_NEAR(result.cost() + saved, 24327.645, 1e-3);
}

TEST(Nonconvex, AWarmStartIsTheFirstScheduleReported) {
  const v1::Problem problem = LoadCase("multi-period/ded-10");
  const v1::Result good = Solve(problem, WithGap(0.003)).value();
  v1::Options options = Patient();
  *options.mutable_warm_start() = ScheduleOf(good);
  std::stop_source source;
  std::vector<double> costs;
  const auto on_progress = [&](const v1::Progress& progress) {
    costs.push_back(progress.best_cost());
    source.request_stop();
  };
  const v1::Result warm =
      Solve(problem, options, {.on_progress = on_progress, .stop = source.get_token()}).value();
  EXPECT_DOUBLE_EQ(costs.at(0), good.cost());
  EXPECT_LE(warm.cost(), good.cost());
}

TEST(Nonconvex, AWarmStartForSlightlyOtherDemandIsRepaired) {
  v1::Problem problem = LoadCase("multi-period/ded-10");
  v1::Options options = Patient();
  const v1::Result good = Solve(problem, WithGap(0.003)).value();
  *options.mutable_warm_start() = ScheduleOf(good);
  for (double& mw : *problem.mutable_demand()->mutable_mw()) mw += 1;
  const v1::Result warm = FirstSchedule(problem, options);
  EXPECT_EQ(warm.status(), v1::STATUS_FEASIBLE);
  EXPECT_LT(warm.cost(), 1.002 * good.cost());
}

// A must be at 40 MW or less, then at 60 MW or more, but rises only 15 MW. Its hull could do it.
constexpr char kZoneBlocksTheClimb[] = R"(
  units { name: "A" max_mw: 100 polynomial { linear: 10 } ramp_up_mw_per_hour: 15
          prohibited_zones { from_mw: 40 to_mw: 60 } }
  units { name: "B" max_mw: 10 polynomial { linear: 20 } }
  demand { mw: [ 48, 62 ] })";

TEST(Nonconvex, AZoneWiderThanARampIsProvenAndExplained) {
  const v1::Result result = Solve(ProblemFromText(kZoneBlocksTheClimb), Patient()).value();
  ASSERT_EQ(result.status(), v1::STATUS_INFEASIBLE);
  ASSERT_EQ(result.infeasibility_size(), 1);
  const v1::InfeasibilityCause& cause = result.infeasibility(0);
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_ZONE);
  EXPECT_THAT(cause.units(), ElementsAre("A"));
  EXPECT_NEAR(cause.shortfall_mw() + cause.surplus_mw(), 12, 1e-6);
  EXPECT_THAT(cause.text(), HasSubstr("periods 1 to 2"));
  EXPECT_THAT(cause.text(), HasSubstr("ramp"));
}

// The one cause that two valve-point units have, with these fields added to the first and these
// to the problem.
v1::InfeasibilityCause OnlyCause(const std::string& first_unit, const std::string& rest) {
  const std::string curve = R"(min_mw: 10 max_mw: 100
      polynomial { linear: 10 valve_point { amplitude: 50 frequency: 0.1 } })";
  const std::string bus = rest.find("network") == std::string::npos ? "" : R"( bus: "north")";
  const v1::Problem problem =
      ProblemFromText(R"(units { name: "A" )" + curve + bus + first_unit + "}" +
                      R"(units { name: "B" ramp_up_mw_per_hour: 5 )" + curve + bus + "}" + rest);
  const v1::Result result = Solve(problem, Patient()).value();
  EXPECT_EQ(result.status(), v1::STATUS_INFEASIBLE);
  EXPECT_EQ(result.infeasibility_size(), 1) << result.explanation();
  return result.infeasibility().empty() ? v1::InfeasibilityCause() : result.infeasibility(0);
}

TEST(Nonconvex, SlowRampsAreNamedWithThePeriodAndTheShortfall) {
  const v1::InfeasibilityCause cause =
      OnlyCause("ramp_up_mw_per_hour: 20", "demand { mw: [ 100, 100, 140 ] }");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_RAMP);
  EXPECT_EQ(cause.period(), 3);
  EXPECT_NEAR(cause.shortfall_mw(), 15, 1e-6);
}

TEST(Nonconvex, MissingReserveIsNamed) {
  const v1::InfeasibilityCause cause =
      OnlyCause("", "demand { mw: [ 100, 150 ] reserve_mw: [ 10, 80 ] }");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_RESERVE);
  EXPECT_EQ(cause.period(), 2);
  EXPECT_NEAR(cause.shortfall_mw(), 30, 1e-6);
}

TEST(Nonconvex, CapacityAndMinimumOutputAreReckonedAfterLosses) {
  const std::string losses = "losses { b0: [ 0.1, 0.1 ] }";
  const v1::InfeasibilityCause low = OnlyCause("", losses + "demand { mw: [ 100, 190 ] }");
  EXPECT_EQ(low.kind(), v1::CAUSE_KIND_CAPACITY);
  EXPECT_NEAR(low.shortfall_mw(), 10, 1e-6);
  const v1::InfeasibilityCause high = OnlyCause("", losses + "demand { mw: [ 100, 15 ] }");
  EXPECT_EQ(high.kind(), v1::CAUSE_KIND_MINIMUM_OUTPUT);
  EXPECT_NEAR(high.surplus_mw(), 3, 1e-6);
}

TEST(Nonconvex, AnOverloadedLineIsNamed) {
  const v1::InfeasibilityCause cause = OnlyCause("", R"(network {
    buses { name: "north" } buses { name: "south" load_mw: 90 }
    branches { name: "link" from_bus: "north" to_bus: "south" reactance_pu: 0.1 limit_mw: 70 } })");
  EXPECT_EQ(cause.kind(), v1::CAUSE_KIND_BRANCH_LIMIT);
  EXPECT_THAT(cause.branches(), ElementsAre("link"));
  EXPECT_NEAR(cause.shortfall_mw(), 20, 1e-6);
}

TEST(Nonconvex, ValvePointsAndZonesUnderALineLimitMatchBruteForce) {
  v1::Problem problem = ProblemFromText(R"(
    units { bus: "A" min_mw: 10 max_mw: 70 prohibited_zones { from_mw: 30 to_mw: 42 }
            polynomial { linear: 8 quadratic: 0.01 valve_point { amplitude: 30 frequency: 0.2 } } }
    units { bus: "B" min_mw: 5 max_mw: 50 prohibited_zones { from_mw: 12 to_mw: 24 }
            polynomial { linear: 14 valve_point { amplitude: 40 frequency: 0.15 } } }
    units { bus: "C" max_mw: 60 polynomial { linear: 25 quadratic: -0.05 } }
    network {
      buses { name: "A" } buses { name: "B" } buses { name: "C" load_mw: 90 }
      branches { from_bus: "A" to_bus: "B" reactance_pu: 0.1 }
      branches { from_bus: "B" to_bus: "C" reactance_pu: 0.1 }
      branches { from_bus: "A" to_bus: "C" reactance_pu: 0.1 limit_mw: 36 } }
    demand { mw: 90 })");
  const v1::Result result = Solve(problem, Patient()).value();
  ASSERT_EQ(result.status(), v1::STATUS_OPTIMAL);
  const double brute = BruteForceCost(problem, 0.25).value();
  EXPECT_LE(result.cost(), brute + 1e-6);
  // One step of the grid, at the steepest slope.
  EXPECT_GE(result.cost(), brute - 0.25 * 25);
  EXPECT_NEAR(result.periods(0).flow_mw(2), 36, 1e-6);
  problem.mutable_network()->mutable_branches(2)->clear_limit_mw();
  EXPECT_LT(Solve(problem, Patient())->cost(), brute - 100);
}

// 50.4 − 30.1 rounds to just under 20.3, and 50.7 − 30.4 to just over it.
TEST(Nonconvex, ARampThatEndsOnTheCheaperFuelReachesIt) {
  for (const char* start : {"initial_mw: 50.4 ramp_down_mw_per_hour: 30.1",
                            "initial_mw: 50.7 ramp_down_mw_per_hour: 30.4"}) {
    const v1::Problem problem = ProblemFromText(std::string("units {") + start + R"( max_mw: 80
        multi_fuel { fuels { max_mw: 20.3 polynomial { linear: 5 } }
                     fuels { max_mw: 80 polynomial { constant: 900 linear: 5 } } } }
      units { max_mw: 100 polynomial { linear: 20 } }
      demand { mw: [ 30, 30 ] })");
    EXPECT_NEAR(Solve(problem, Patient())->cost(), 2 * (20.3 * 5 + 9.7 * 20), 1e-6) << start;
  }
}

TEST(Nonconvex, WhatTheToleranceAllowsIsNotInfeasible) {
  v1::Problem problem = ProblemFromText(kZoneBlocksTheClimb);
  problem.mutable_demand()->set_mw(1, 50 + 5e-7);
  EXPECT_EQ(Solve(problem, Patient())->periods_size(), 2);
}

// Six hours of ded-5, for the caller to make the fourth just out of reach.
v1::Problem SixHours(const std::vector<double>& demand_mw) {
  v1::Problem problem = LoadCase("multi-period/ded-5");
  problem.mutable_demand()->mutable_mw()->Assign(demand_mw.begin(), demand_mw.end());
  return problem;
}

void ExpectTheOptimumOfTheExactProblem(const std::function<v1::Problem(double)>& missing_by) {
  const double optimum = Solve(missing_by(0), Patient())->cost();
  for (const double miss_mw : {2e-8, 5e-7}) {
    SCOPED_TRACE(miss_mw);
    const v1::Result result = Solve(missing_by(miss_mw), WithGap(1e-6)).value();
    EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
    EXPECT_NEAR(result.cost(), optimum, 2e-6 * optimum);
  }
}

TEST(Nonconvex, ARampMetOnlyWithinToleranceKeepsItsOptimum) {
  ExpectTheOptimumOfTheExactProblem([](double miss_mw) {
    v1::Problem problem = SixHours({530, 558, 608, 626, 654, 690});
    v1::Availability& plan = *problem.mutable_units(4)->mutable_availability();
    for (int period = 0; period < 6; ++period) {
      plan.add_max_mw(period == 2 ? 150 : 300);
      plan.add_min_mw(period == 3 ? 200 + miss_mw : 50);
    }
    return problem;
  });
}

TEST(Nonconvex, AClimbMetOnlyWithinToleranceKeepsItsOptimum) {
  ExpectTheOptimumOfTheExactProblem([](double miss_mw) {
    return SixHours({530, 558, 608, 808 + miss_mw, 788, 758});
  });
}

TEST(Nonconvex, OutputsAtEdgesAreExactlyThere) {
  const v1::Result result = Solve(ProblemFromText(R"(
    units { min_mw: 10.1 max_mw: 100 polynomial { linear: 10 quadratic: 0.01 }
            ramp_up_mw_per_hour: 33.3 prohibited_zones { from_mw: 40.7 to_mw: 90 } }
    units { max_mw: 80 multi_fuel { fuels { max_mw: 20.3 polynomial { linear: 5 } }
                                    fuels { max_mw: 80 polynomial { constant: 900 linear: 5 } } } }
    units { min_mw: 0.3 max_mw: 100 polynomial { linear: 20 quadratic: 0.01 } }
    demand { mw: [ 35, 88.8 ] })"),
                                  Patient())
                                .value();
  ASSERT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_EQ(result.periods(0).output_mw(2), 0.3);
  EXPECT_EQ(result.periods(1).output_mw(0), 40.7);
  EXPECT_EQ(result.periods(1).output_mw(1), 20.3);
  EXPECT_NEAR(result.periods(1).price(), 20 + 0.02 * 27.8, 1e-6);
}

// Where the optimum has a slope in some input, the price must be that slope.
void ExpectPriceIsSlope(const v1::Problem& problem, const v1::Result& base, double price,
                        const std::function<void(v1::Problem&, double)>& add, int& confirmed) {
  constexpr double kStepMw = 0.01;
  std::vector<double> slopes;
  for (const double step_mw : {kStepMw, -kStepMw}) {
    v1::Problem changed = problem;
    add(changed, step_mw);
    const v1::Result result = Solve(changed, WithGap(1e-10)).value();
    if (result.status() != v1::STATUS_OPTIMAL) return;
    slopes.push_back((result.cost() - base.cost()) / step_mw);
  }
  if (std::abs(slopes[0] - slopes[1]) > 0.05) return;
  const double hours = problem.demand().period_minutes() == 0 ? 1 : 2;
  EXPECT_NEAR(price * hours, (slopes[0] + slopes[1]) / 2, 0.03);
  ++confirmed;
}

TEST(Nonconvex, EnergyAndReservePricesAreWhatOneMoreMegawattCosts) {
  int confirmed = 0;
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const auto losses =
        seed % 2 == 0 ? HorizonShape::Losses::kConvex : HorizonShape::Losses::kLossless;
    const v1::Problem problem =
        RandomHorizon({.units = 3, .losses = losses, .reserve = true}, seed);
    const v1::Result base = Solve(problem, WithGap(1e-10)).value();
    if (base.status() != v1::STATUS_OPTIMAL) continue;
    ExpectPriceIsSlope(
        problem, base, base.periods(1).price(),
        [](v1::Problem& p, double mw) { p.mutable_demand()->mutable_mw()->at(1) += mw; },
        confirmed);
    ExpectPriceIsSlope(
        problem, base, base.periods(1).reserve_price(),
        [](v1::Problem& p, double mw) { p.mutable_demand()->mutable_reserve_mw()->at(1) += mw; },
        confirmed);
  }
  EXPECT_GE(confirmed, 20);
}

// Only the losses' curvature decides between these twins, and it bends the wrong way.
TEST(Nonconvex, TiedOffersWithIndefiniteLossesHavePrices) {
  int confirmed = 0;
  for (const int seed : {249, 2011}) {
    SCOPED_TRACE(seed);
    const v1::Problem problem = RandomHorizon(
        {.units = 4, .periods = 4, .losses = HorizonShape::Losses::kIndefinite}, seed);
    const v1::Result base = Solve(problem, WithGap(1e-10)).value();
    ASSERT_TRUE(base.periods(2).has_price());
    ExpectPriceIsSlope(
        problem, base, base.periods(2).price(),
        [](v1::Problem& p, double mw) { p.mutable_demand()->mutable_mw()->at(2) += mw; },
        confirmed);
  }
  EXPECT_EQ(confirmed, 2);
}

TEST(Nonconvex, BusPricesAreWhatOneMoreMegawattThereCosts) {
  int confirmed = 0;
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const v1::Problem problem = RandomHorizon({.units = 4, .periods = 1, .network = true}, seed);
    const v1::Result base = Solve(problem, WithGap(1e-10)).value();
    if (base.status() != v1::STATUS_OPTIMAL || base.periods(0).bus_prices().empty()) continue;
    const auto add_load = [](v1::Problem& p, double mw) {
      p.mutable_network()->mutable_buses(2)->add_load_mw(mw);
      p.mutable_demand()->mutable_mw()->at(0) += mw;
    };
    ExpectPriceIsSlope(problem, base, base.periods(0).bus_prices(2).price(), add_load, confirmed);
  }
  EXPECT_GE(confirmed, 15);
}

}  // namespace
}  // namespace merit
