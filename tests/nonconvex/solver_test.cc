#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <stop_token>
#include <string>
#include <vector>

#include "core/solve.h"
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

struct KnownDay {
  std::string name;
  double feasible_cost;
  double gap;
};

TEST(Nonconvex, BoundsRiseAndStayUnderKnownCosts) {
  for (const KnownDay& day : std::vector<KnownDay>{{"ded-5", 42524.28, 0.005},
                                                   {"ded-5-loss", 42984.48, 0.005},
                                                   {"ded-10", 1016134.93, 0.002},
                                                   {"ded-10-loss", 1037197.08, 0.003},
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

TEST(Nonconvex, FinishesWhenItsTasksRunOneAfterAnother) {
  const auto in_turn = [](int count, int, const std::function<void(int)>& task) {
    for (int index = count - 1; index >= 0; --index) task(index);
  };
  const v1::Result result = Solve(LoadCase("multi-period/ded-10"), WithGap(0.003),
                                  {.max_threads = 2, .parallel_for = in_turn})
                                .value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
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

TEST(Nonconvex, WhatTheToleranceAllowsIsNotInfeasible) {
  v1::Problem problem = ProblemFromText(kZoneBlocksTheClimb);
  problem.mutable_demand()->set_mw(1, 50 + 5e-7);
  EXPECT_EQ(Solve(problem, Patient())->periods_size(), 2);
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
    const auto losses = seed % 2 == 0 ? HorizonShape::Losses::kConvex : HorizonShape::Losses::kNone;
    const v1::Problem problem = RandomHorizon({.units = 3, .losses = losses, .reserve = true}, seed);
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
