#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <stop_token>
#include <vector>

#include "core/solve.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

v1::Result Solved(const std::string& text) { return Solve(ProblemFromText(text)).value(); }

TEST(SinglePeriod, ReachesEveryKnownAnswer) {
  const auto answers = nlohmann::json::parse(std::ifstream("tests/data/expected.json"));
  int solved = 0;
  for (const auto& [key, answer] : answers.items()) {
    if (!key.starts_with("single-period/") && !key.starts_with("edge/")) continue;
    const v1::Problem problem = LoadCase(key);
    if (PeriodCount(problem) > 1 || !problem.demand().reserve_mw().empty()) continue;
    SCOPED_TRACE(key);
    ++solved;
    const v1::Result result = Solve(problem).value();
    if (answer.contains("infeasible")) {
      ASSERT_EQ(result.status(), v1::STATUS_INFEASIBLE);
      const v1::InfeasibilityCause& cause = result.infeasibility(0);
      EXPECT_EQ(cause.shortfall_mw(), answer.value("shortfall_mw", cause.shortfall_mw()));
      EXPECT_EQ(cause.surplus_mw(), answer.value("surplus_mw", cause.surplus_mw()));
      EXPECT_THAT(result.explanation(), HasSubstr(answer.value("names", "MW")));
      continue;
    }
    const double optimum = answer["optimum"];
    ASSERT_EQ(result.status(), v1::STATUS_OPTIMAL);
    EXPECT_NEAR(result.cost(), optimum, 1e-8 * optimum);
    if (answer.contains("prices")) {
      EXPECT_NEAR(result.periods(0).price(), answer["prices"][0].get<double>(), 1e-6);
    }
  }
  EXPECT_EQ(solved, 47);
}

TEST(SinglePeriod, ARampThatEndsOnTheCheaperFuelReachesIt) {
  // In doubles, 50.7 − 30.4 is a hair above 20.3, and 0.1 + 0.7 a hair below 0.8.
  const v1::Result result = Solved(R"(
    units { max_mw: 100 initial_mw: 50.7 ramp_down_mw_per_hour: 30.4
            multi_fuel { fuels { max_mw: 20.3 polynomial { linear: 1 } }
                         fuels { max_mw: 100 polynomial { constant: 500 linear: 1 } } } }
    units { max_mw: 100 initial_mw: 0.1 ramp_up_mw_per_hour: 0.7
            multi_fuel { fuels { max_mw: 0.8 polynomial { constant: 500 linear: 1 } }
                         fuels { max_mw: 100 polynomial { linear: 1 } } } }
    units { max_mw: 100 polynomial { linear: 1 } }
    demand { mw: 60 })");
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_NEAR(result.cost(), 60, 1e-9);
}

TEST(SinglePeriod, PriceIsTheCostOfOneMoreMw) {
  for (const char* name : {"wood-3-850", "walters-3-850", "sinha-40-10500", "gaing-15-2630",
                           "su-20-2500", "chiang-10-2700", "ieee30-6-283", "korea-140-full"}) {
    v1::Problem problem = LoadCase(std::string("single-period/") + name);
    const v1::Options options = OptionsFromText("relative_gap: 1e-12");
    const v1::Result before = Solve(problem, options).value();
    problem.mutable_demand()->set_mw(0, problem.demand().mw(0) + 1e-3);
    const double rise = (Solve(problem, options)->cost() - before.cost()) / 1e-3;
    EXPECT_NEAR(before.periods(0).price(), rise, 1e-3 * rise) << name;
  }
}

TEST(SinglePeriod, PriceIsWhatOneMwLessSavesWhenNoUnitCanGiveMore) {
  const v1::Period period = Solve(LoadCase("edge/demand-equals-capacity"))->periods(0);
  EXPECT_EQ(period.price(), 50);
  EXPECT_TRUE(period.price_not_unique());
}

TEST(SinglePeriod, SaysWhatBindsEachUnit) {
  const v1::Result result = Solved(R"pb(
    units {
      max_mw: 10
      polynomial { linear: 1 }
    }
    units {
      min_mw: 5
      max_mw: 10
      polynomial { linear: 90 }
    }
    units {
      max_mw: 90
      initial_mw: 10
      ramp_up_mw_per_hour: 5
      polynomial { linear: 2 }
    }
    units {
      max_mw: 90
      prohibited_zones { from_mw: 20 to_mw: 95 }
      polynomial { linear: 3 }
    }
    units {
      max_mw: 90
      piecewise_linear {
        points {}
        points { mw: 30 cost: 30 }
        points { mw: 90 cost: 9000 }
      }
    }
    units {
      min_mw: 7
      max_mw: 7
      polynomial {}
    }
    units {
      max_mw: 90
      polynomial { constant: 500 }
      availability { online: false }
    }
    units {
      max_mw: 90
      polynomial { linear: 20 }
    }
    demand { mw: 100 })pb");
  EXPECT_THAT(result.periods(0).output_mw(), ElementsAre(10, 5, 15, 20, 30, 7, 0, 13));
  EXPECT_THAT(result.periods(0).unit_cost(), ElementsAre(10, 450, 30, 60, 30, 0, 0, 260));
  EXPECT_THAT(result.periods(0).binding(),
              ElementsAre(v1::BINDING_MAX, v1::BINDING_MIN, v1::BINDING_RAMP_UP,
                          v1::BINDING_ZONE_EDGE, v1::BINDING_BREAKPOINT, v1::BINDING_FIXED,
                          v1::BINDING_OFFLINE, v1::BINDING_NONE));
  EXPECT_EQ(result.periods(0).binding_ramps(0).unit(), "#3");
  EXPECT_EQ(result.periods(0).price(), 20);
}

TEST(SinglePeriod, SitsExactlyWhereTheCheaperFuelEnds) {
  const v1::Result result = Solved(R"pb(
    units {
      max_mw: 1
      multi_fuel {
        fuels {
          max_mw: 0.3
          polynomial { linear: 1 }
        }
        fuels {
          max_mw: 1
          polynomial { constant: 100 }
        }
      }
    }
    units {
      min_mw: 0.1
      max_mw: 0.1
      polynomial {}
    }
    demand { mw: 0.4 })pb");
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_DOUBLE_EQ(result.cost(), 0.3);
}

TEST(SinglePeriod, AMissWithinTheAuditsToleranceIsNotInfeasible) {
  const std::string unit = "units { max_mw: 100 polynomial { linear: 10 } }";
  EXPECT_EQ(Solved(unit + "demand { mw: 100.0000005 }").status(), v1::STATUS_OPTIMAL);
  EXPECT_EQ(Solved(unit + "demand { mw: 100.000002 }").status(), v1::STATUS_INFEASIBLE);
  EXPECT_EQ(Solved(R"pb(
              units {
                min_mw: 0.8
                max_mw: 9
                initial_mw: 0.1
                ramp_up_mw_per_hour: 0.7
                polynomial {}
              }
              demand { mw: 0.8 })pb")
                .status(),
            v1::STATUS_OPTIMAL);
}

TEST(SinglePeriod, AMissWithinTheAuditsToleranceBeatsAFarDearerBalance) {
  const v1::Result result = Solved(R"(
    units { max_mw: 100 polynomial { linear: 10 } }
    units { max_mw: 100 polynomial { linear: 1000 } prohibited_zones { from_mw: 0 to_mw: 50 } }
    demand { mw: 100.0000005 })");
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_THAT(result.periods(0).output_mw(), ElementsAre(100, 0));
}

TEST(SinglePeriod, LoadGivenAsAUnitIsMetDespiteTheRoundingOfALongSum) {
  for (const int count : {100, 10'000}) {
    for (const int periods : {1, 2}) {
      v1::Problem problem = ProblemFromText(R"(
        units { max_mw: 100 polynomial { linear: 1000 } prohibited_zones { from_mw: 0 to_mw: 50 } }
        units { polynomial {} }
        shortage_prices { surplus: 1000 })");
      problem.mutable_units(1)->set_min_mw(-575.2 * count);
      problem.mutable_units(1)->set_max_mw(-575.2 * count);
      for (int i = 0; i < count; ++i) {
        v1::Unit& unit = *problem.add_units();
        unit.set_max_mw(575.2);
        unit.mutable_polynomial()->set_linear(10);
      }
      problem.mutable_demand()->mutable_mw()->Resize(periods, 0);
      const v1::Result result = Solve(problem).value();
      EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL) << count << " by " << periods;
      EXPECT_NEAR(result.cost(), 5752.0 * count * periods, 1e-3) << count << " by " << periods;
    }
  }
}

TEST(SinglePeriod, FindsTheLeastSurplusWhereMoreOutputDeliversLess) {
  // 10 MW deliver 9, and 95 MW deliver 4.75.
  const std::string system = R"(
    units { min_mw: 10 max_mw: 95 polynomial { linear: 10 } }
    losses { b { row: 0.01 } base_mva: 1 })";
  EXPECT_THAT(Solved(system + "demand { mw: 4.7499995 }").periods(0).output_mw(), ElementsAre(95));
  EXPECT_NEAR(Solved(system + "demand { mw: 4 }").infeasibility(0).surplus_mw(), 0.75, 1e-9);
}

TEST(SinglePeriod, NamesTheRampBehindAShortfall) {
  const v1::Result result = Solved(R"pb(
    units {
      name: "Alder"
      max_mw: 100
      initial_mw: 20
      ramp_up_mw_per_hour: 10
      polynomial {}
    }
    units {
      name: "Birch"
      max_mw: 100
      polynomial {}
    }
    demand { mw: 150 })pb");
  ASSERT_EQ(result.status(), v1::STATUS_INFEASIBLE);
  EXPECT_EQ(result.infeasibility(0).kind(), v1::CAUSE_KIND_RAMP);
  EXPECT_EQ(result.infeasibility(0).shortfall_mw(), 20);
  EXPECT_THAT(result.infeasibility(0).units(), ElementsAre("Alder"));
}

TEST(SinglePeriod, CountsLossesInAShortfall) {
  const v1::Result result = Solved(R"pb(
    units {
      max_mw: 100
      polynomial { linear: 10 }
    }
    losses { b { row: 0.001 } }
    demand { mw: 95 })pb");
  ASSERT_EQ(result.status(), v1::STATUS_INFEASIBLE);
  EXPECT_NEAR(result.infeasibility(0).shortfall_mw(), 5, 1e-9);
}

TEST(SinglePeriod, PricesAShortageInsteadOfFailing) {
  const std::string fleet = R"pb(
    units {
      min_mw: 40
      max_mw: 100
      polynomial { linear: 10 }
    }
    shortage_prices { unserved: 1000 surplus: 200 })pb";
  const v1::Result shortage = Solved(fleet + "demand { mw: 130 period_minutes: 30 }");
  EXPECT_EQ(shortage.status(), v1::STATUS_OPTIMAL);
  EXPECT_EQ(shortage.cost(), 15500);
  EXPECT_EQ(shortage.shortage_cost(), 15000);
  EXPECT_EQ(shortage.periods(0).unserved_mw(), 30);
  EXPECT_EQ(shortage.periods(0).price(), 1000);
  const v1::Result surplus = Solved(fleet + "demand { mw: 25 }");
  EXPECT_EQ(surplus.cost(), 3400);
  EXPECT_EQ(surplus.periods(0).surplus_mw(), 15);
  EXPECT_EQ(surplus.periods(0).price(), -200);
}

TEST(SinglePeriod, ReportsAFallingCostAndARisingBoundThatMeet) {
  std::vector<v1::Progress> curve;
  const v1::Result result =
      Solve(LoadCase("single-period/sinha-40-10500"), {},
            {.on_progress = [&](const v1::Progress& step) { curve.push_back(step); }})
          .value();
  ASSERT_GT(curve.size(), 3);
  for (size_t k = 1; k < curve.size(); ++k) {
    EXPECT_LE(curve[k].best_cost(), curve[k - 1].best_cost());
    EXPECT_GE(curve[k].lower_bound(), curve[k - 1].lower_bound() - 1e-9);
  }
  EXPECT_NEAR(curve.back().best_cost(), result.cost(), 1e-9);
  EXPECT_NEAR(curve.back().lower_bound(), result.lower_bound(), 1e-9);
}

TEST(SinglePeriod, ACancelReturnsTheBestSoFarAndNeverLessThanTheWarmStart) {
  const v1::Problem problem = LoadCase("single-period/sinha-13-1800");
  const v1::Result optimum = Solve(problem).value();
  std::stop_source stop;
  stop.request_stop();
  const v1::Result cold = Solve(problem, {}, {.stop = stop.get_token()}).value();
  EXPECT_EQ(cold.status(), v1::STATUS_FEASIBLE);
  EXPECT_EQ(cold.stop_reason(), v1::STOP_REASON_CANCELLED);
  EXPECT_LT(cold.lower_bound(), optimum.cost());
  EXPECT_GT(cold.cost(), optimum.cost());
  v1::Options options;
  *options.mutable_warm_start() = ScheduleOf(optimum);
  EXPECT_EQ(Solve(problem, options, {.stop = stop.get_token()})->cost(), optimum.cost());
}

TEST(SinglePeriod, ProvesAFleetOfNearTwinsInFewNodes) {
  v1::Problem problem = LoadCase("single-period/sinha-40-10500");
  for (int i = 40; i < 800; ++i) {
    v1::Unit twin = problem.units(i % 40);
    twin.clear_name();
    v1::Polynomial& curve = *twin.mutable_polynomial();
    curve.set_linear(curve.linear() * (1 + 1e-5 * std::sin(i)));
    twin.set_min_mw(twin.min_mw() * (1 + 1e-5 * std::cos(i)));
    *problem.add_units() = twin;
  }
  problem.mutable_demand()->set_mw(0, 20 * 10500);
  const v1::Result result = Solve(problem, OptionsFromText("time_limit { seconds: 300 }")).value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
  EXPECT_LT(result.nodes(), 20'000);
}

}  // namespace
}  // namespace merit
