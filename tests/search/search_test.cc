#include <gmock/gmock.h>

#include <cmath>
#include <stop_token>

#include "core/solve.h"
#include "tests/search/fixtures.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

TEST(Search, EveryPairingComesNearAKnownOptimum) {
  const std::pair<const char*, double> optima[] = {{"single-period/wood-3-850", 8194.356121},
                                                   {"single-period/gaing-6-1263", 15449.8995},
                                                   {"edge/demand-equals-capacity", 6000},
                                                   {"edge/equal-offers", 600},
                                                   {"edge/falling-offer", 1320},
                                                   {"edge/first-period-ramp", 1800},
                                                   {"edge/must-climb-early", 8000},
                                                   {"edge/outage-in-second-period", 4200},
                                                   {"edge/per-unit-losses", 475},
                                                   {"edge/quarter-hour", 150},
                                                   {"edge/ramp-makes-price-negative", 2700},
                                                   {"edge/ramp-zero-is-not-unset", 2000},
                                                   {"edge/reserve-holds-back-cheap-unit", 2800},
                                                   {"edge/zone-edge-is-allowed", 473.6},
                                                   {"edge/zones-overlap-and-overhang", 1750}};
  for (const auto& [key, optimum] : optima) {
    const Rig rig(LoadCase(key));
    for (const v1::Options& options : EveryPairing("population: 30 iterations: 300 trials: 5")) {
      SCOPED_TRACE(key + (" " + options.ShortDebugString()));
      const SearchOutcome outcome = rig.Search(options);
      EXPECT_EQ(outcome.trials.feasible(), 5);
      EXPECT_GE(outcome.trials.best(), optimum - 1e-4);
      EXPECT_LE(outcome.trials.best(), optimum * 1.001);
    }
  }
}

TEST(Search, EachOptimizerReachesWhatItReachesInThePapersRerun) {
  const struct {
    const char* system;
    const char* options;
    double at_most;
  } runs[] = {{"su-20-2500-lossless", "algorithm: ALGORITHM_PSO", 60152.53},
              {"taipower-38-6000", "algorithm: ALGORITHM_PSO", 9417237},
              {"gaing-15-2630-li", "algorithm: ALGORITHM_DE", 32692.47},
              {"gaing-6-1263-cec", "algorithm: ALGORITHM_CHEMOTACTIC_DE", 15444.25},
              {"sinha-40-10500", "algorithm: ALGORITHM_CLPSO", 122450},
              {"walters-3-850", "algorithm: ALGORITHM_NELDER_MEAD", 8234.073}};
  for (const auto& run : runs) {
    const Rig rig(LoadCase(std::string("single-period/") + run.system));
    const v1::TrialSummary trials = rig.Search(OptionsFromText(run.options)).trials;
    EXPECT_EQ(trials.feasible(), 1) << run.system;
    EXPECT_LE(trials.best(), run.at_most) << run.system;
  }
}

TEST(Polish, ReachesThePapersFiguresAndLeavesTheSearchsOwnAlone) {
  const struct {
    const char* system;
    const char* options;
    double printed;
  } runs[] = {{"single-period/sinha-13b-1800", "algorithm: ALGORITHM_CHEMOTACTIC_DE trials: 30",
               17960.3966},
              {"single-period/sinha-40-10500", "algorithm: ALGORITHM_CLPSO trials: 10", 121527.17},
              {"single-period/taipower-38-6000", "algorithm: ALGORITHM_DE", 9417236.0676},
              {"multi-period/ded-10", "algorithm: ALGORITHM_CLPSO trials: 2", 1028737}};
  for (const auto& run : runs) {
    const Rig rig(LoadCase(run.system));
    v1::Options options = OptionsFromText(run.options);
    const v1::TrialSummary plain = rig.Search(options).trials;
    options.set_polish(true);
    const SearchOutcome polished = rig.Search(options);
    EXPECT_FALSE(plain.has_polished_best());
    EXPECT_EQ(polished.trials.mean(), plain.mean()) << run.system;
    EXPECT_LE(polished.trials.polished_best(), run.printed) << run.system;
    EXPECT_EQ(rig.control.audit(polished.dispatch), polished.trials.polished_best());
  }
}

TEST(Polish, FindsTheOptimumOfAConvexProblemFromOneRandomSchedule) {
  const std::pair<const char*, double> optima[] = {{"single-period/su-20-2500", 62456.6331},
                                                   {"edge/reserve-holds-back-cheap-unit", 2800}};
  const v1::Options options =
      OptionsFromText("algorithm: ALGORITHM_DE max_evaluations: 1 polish: true");
  for (const auto& [key, optimum] : optima) {
    EXPECT_NEAR(Rig(LoadCase(key)).Search(options).trials.polished_best(), optimum, 1e-3) << key;
  }
  const Rig sheds(
      "units { max_mw: 100 polynomial { linear: 10 } } units { max_mw: 100 polynomial { linear: "
      "30 } } demand { mw: 150 } shortage_prices { unserved: 20 }");
  EXPECT_NEAR(sheds.Search(options).trials.polished_best(), 1000 + 50 * 20, 1e-3);
}

TEST(Polish, GainsOnRandomProblemsWithoutBreakingAConstraint) {
  int gains = 0;
  for (int seed = 0; seed < 40; ++seed) {
    const Rig rig(RandomSearchProblem(seed));
    const SearchOutcome outcome = rig.Search(
        OptionsFromText("algorithm: ALGORITHM_DE population: 10 iterations: 3 polish: true"));
    EXPECT_EQ(rig.control.audit(outcome.dispatch), outcome.trials.polished_best()) << seed;
    // With fewer units the search may have found the optimum itself.
    if (rig.problem.units_size() < 6) continue;
    EXPECT_LT(outcome.trials.polished_best(), outcome.trials.best()) << seed;
    ++gains;
  }
  EXPECT_GT(gains, 20);
}

TEST(Search, EveryPairingFindsAScheduleForRandomFeasibleProblems) {
  for (int seed = 0; seed < 40; ++seed) {
    const Rig rig(RandomSearchProblem(seed));
    for (const v1::Options& options : EveryPairing("population: 10 iterations: 20")) {
      const SearchOutcome outcome = rig.Search(options);
      ASSERT_EQ(outcome.trials.feasible(), 1) << seed << " " << options.ShortDebugString();
      EXPECT_EQ(rig.control.audit(outcome.dispatch), outcome.trials.best());
    }
  }
}

TEST(Search, ShedsLoadWhereThatIsCheaperOrUnavoidable) {
  const std::pair<const char*, double> optima[] = {
      {"demand { mw: 150 } shortage_prices { unserved: 20 }", 1000 + 50 * 20},
      {"demand { mw: 230 } shortage_prices { unserved: 500 }", 4000 + 30 * 500},
      {"demand { mw: 5 } shortage_prices { surplus: 500 }", 100 + 5 * 500},
      {"demand { mw: 190 reserve_mw: 30 } shortage_prices { missing_reserve: 500 }",
       3700 + 20 * 500}};
  for (const auto& [rest, optimum] : optima) {
    const Rig rig(std::string("units { min_mw: 10 max_mw: 100 polynomial { linear: 10 } }"
                              "units { max_mw: 100 polynomial { linear: 30 } }") +
                  rest);
    for (const v1::Options& options : EveryPairing("population: 30 iterations: 300 trials: 3")) {
      EXPECT_NEAR(rig.Search(options).trials.best(), optimum, 1e-3 * optimum)
          << rest << options.ShortDebugString();
    }
  }
}

TEST(Search, FollowsCostsThatChangeByPeriod) {
  // The first unit costs 10 and then 50 $/MWh, once as one range and once as too many for vectors.
  for (const int ranges : {1, 20}) {
    const Rig rig(
        "units { max_mw: 100 polynomial { linear: 10 } } units { max_mw: 100 polynomial { linear: "
        "30 } } demand { mw: [150, 150] }");
    Model model = rig.compiled.model;
    model.period_costs = {model.units[0], model.units[1], {}, model.units[1]};
    for (int k = 0; k < ranges; ++k) {
      model.period_costs[2].ranges.push_back(
          {{100.0 * k / ranges, 100.0 * (k + 1) / ranges}, {.linear = 50}});
    }
    Control control;
    control.audit = [&](const Dispatch& mw) -> std::optional<double> {
      if (!rig.control.audit(mw)) return std::nullopt;
      return 10 * mw(0, 0) + 50 * mw(1, 0) + 30 * (mw(0, 1) + mw(1, 1));
    };
    for (const v1::Options& given : EveryPairing("population: 30 iterations: 300 trials: 3")) {
      const v1::Options options = ResolveSearchOptions(rig.problem, given, {}).value();
      EXPECT_NEAR(RunSearch(model, options, control).trials.best(), 2500 + 5500, 8)
          << options.ShortDebugString();
    }
  }
}

TEST(Search, EndsWithoutAScheduleWhereThereIsNone) {
  for (const char* key : {"edge/demand-inside-zone", "edge/short-in-second-period"}) {
    Rig rig(LoadCase(key));
    rig.control.report = [](const Snapshot& snapshot) {
      EXPECT_EQ(snapshot.best_cost, kInfinity);
      EXPECT_GT(snapshot.violation_mw, 1);
    };
    for (const v1::Options& options : EveryPairing("iterations: 10 trials: 2")) {
      const SearchOutcome outcome = rig.Search(options);
      EXPECT_TRUE(outcome.dispatch.empty());
      EXPECT_EQ(outcome.trials.feasible(), 0);
      EXPECT_EQ(outcome.trials.each_size(), 2);
    }
  }
}

TEST(Search, AcceptsAFleetThatCannotMove) {
  const Rig rig("units { min_mw: 5 max_mw: 5 polynomial { linear: 3 } } demand { mw: 5 }");
  for (const v1::Options& options : EveryPairing("iterations: 10")) {
    EXPECT_EQ(rig.Search(options).trials.best(), 15);
  }
}

TEST(Search, ASeedGivesTheSameResultOnAnyThreadsAndAnotherSeedDoesNot) {
  Rig rig(LoadCase("single-period/gaing-15-2630"));
  for (const v1::Options& options : EveryPairing("population: 10 iterations: 10 trials: 6")) {
    rig.control.seed = 5;
    rig.control.threads = 1;
    const SearchOutcome alone = rig.Search(options);
    EXPECT_GT(alone.trials.stddev(), 0);
    rig.control.threads = 4;
    EXPECT_EQ(Fingerprint(rig.Search(options)), Fingerprint(alone));
    EXPECT_EQ(Fingerprint(rig.Search(alone.options)), Fingerprint(alone));
    rig.control.seed = 6;
    EXPECT_NE(Fingerprint(rig.Search(options)), Fingerprint(alone));
  }
}

TEST(Search, TheSummaryIsThatOfTheTrials) {
  const Rig rig(LoadCase("single-period/sinha-13-1800"));
  const SearchOutcome outcome = rig.Search(OptionsFromText("algorithm: ALGORITHM_PSO trials: 3"));
  const auto& each = outcome.trials.each();
  const double a = each[0].cost(), b = each[1].cost(), c = each[2].cost();
  const double mean = (a + b + c) / 3;
  EXPECT_EQ(outcome.trials.best(), std::min({a, b, c}));
  EXPECT_EQ(outcome.trials.worst(), std::max({a, b, c}));
  EXPECT_NEAR(outcome.trials.mean(), mean, 1e-9);
  EXPECT_NEAR(outcome.trials.stddev(), std::hypot(a - mean, b - mean, c - mean) / std::sqrt(2),
              1e-9);
  EXPECT_EQ(outcome.evaluations, 3 * 30 * 101);
  EXPECT_EQ(each[2].trial(), 3);
}

TEST(Search, ReportsEveryIterationWithAFeasibleCostThatNeverRises) {
  constexpr double kOptimum = 15449.8994;
  Rig rig(LoadCase("single-period/gaing-6-1263"));
  for (const v1::Options& options : EveryPairing("iterations: 40")) {
    Snapshot last;
    rig.control.report = [&](const Snapshot& snapshot) {
      EXPECT_EQ(snapshot.iteration, last.iteration + 1);
      EXPECT_GT(snapshot.evaluations, last.evaluations);
      EXPECT_LE(snapshot.best_cost, last.best_cost);
      EXPECT_GE(snapshot.best_cost, kOptimum);
      last = snapshot;
    };
    const SearchOutcome outcome = rig.Search(options);
    EXPECT_EQ(last.iteration, 40);
    EXPECT_NEAR(last.best_cost, outcome.trials.best(), 1e-7);
  }
}

TEST(Search, SpendsExactlyItsEvaluationBudget) {
  const Rig rig(LoadCase("single-period/sinha-13-1800"));
  for (v1::Options options : EveryPairing("population: 20")) {
    for (const int budget : {1, 7, 20, 21, 1000, 1013}) {
      options.set_max_evaluations(budget);
      const SearchOutcome outcome = rig.Search(options);
      EXPECT_EQ(outcome.evaluations, budget) << options.ShortDebugString();
      EXPECT_FALSE(outcome.trials.each(0).cut_short());
      EXPECT_EQ(outcome.trials.feasible(), 1);
    }
  }
}

TEST(Search, AStopEndsEvenAHugeIterationAtOnceAndKeepsASchedule) {
  Rig rig(LoadCase("single-period/sinha-40-10500"));
  for (const v1::Options& options : EveryPairing("population: 20000 iterations: 9 trials: 3")) {
    std::stop_source source;
    rig.control.stop = source.get_token();
    int64_t evaluations_at_stop = 0;
    rig.control.report = [&](const Snapshot& snapshot) {
      if (source.request_stop()) evaluations_at_stop = snapshot.evaluations;
    };
    const SearchOutcome outcome = rig.Search(options);
    EXPECT_LT(outcome.evaluations - evaluations_at_stop, 3000);
    ASSERT_EQ(outcome.trials.each_size(), 1);
    EXPECT_TRUE(outcome.trials.each(0).cut_short());
    EXPECT_EQ(outcome.trials.requested(), 3);
    EXPECT_EQ(outcome.trials.feasible(), 1);
  }
}

TEST(Search, ADeadlineThatHasPassedStillGetsASchedule) {
  Rig rig(LoadCase("multi-period/ded-5-loss"));
  rig.control.deadline = Clock::now();
  for (const v1::Options& options : EveryPairing("population: 5000")) {
    const SearchOutcome outcome = rig.Search(options);
    EXPECT_LT(outcome.evaluations, 200);
    EXPECT_EQ(outcome.trials.feasible(), 1);
  }
}

TEST(Search, AWeakPenaltyEndsOffBalanceAndTheResultSaysSo) {
  // Every unit costs more than the penalty, so all sink to their minimums: 550 MW short.
  const v1::Result result =
      Solve(LoadCase("single-period/wood-3-850"),
            OptionsFromText("algorithm: ALGORITHM_DE seed: 1 penalty { weight: 1 }"
                            "constraint_handling: CONSTRAINT_HANDLING_PENALTY"))
          .value();
  EXPECT_EQ(result.status(), v1::STATUS_FEASIBLE);
  EXPECT_NEAR(result.final_repair_mw(), 550, 1e-3);
  EXPECT_THAT(result.explanation(), ::testing::HasSubstr("550 MW"));
  EXPECT_NEAR(result.lower_bound(), 8194.356121, 1e-3);
  EXPECT_GT(result.cost(), result.lower_bound() + 1);
}

}  // namespace
}  // namespace merit
