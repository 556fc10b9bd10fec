#include <gtest/gtest.h>

#include <chrono>
#include <cmath>
#include <stop_token>

#include "core/solve.h"
#include "tests/convex/planted_problems.h"
#include "tests/convex/support.h"

namespace merit {
namespace {

TEST(Stopping, ACancelledSolveKeepsItsWarmStart) {
  const Planted planted = PlantProblem({.units = 20, .periods = 10}, 1);
  std::stop_source source;
  source.request_stop();
  v1::Options options = Patiently();
  v1::Result result = Solve(planted.problem, options, {.stop = source.get_token()}).value();
  EXPECT_EQ(result.status(), v1::STATUS_NO_SOLUTION_FOUND);
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_CANCELLED);

  *options.mutable_warm_start() = planted.schedule;
  result = Solve(planted.problem, options, {.stop = source.get_token()}).value();
  EXPECT_EQ(result.status(), v1::STATUS_FEASIBLE);
  EXPECT_EQ(result.cost(), planted.cost);
}

// Calls `check` on solves with ever later deadlines, until one is proven.
template <typename Check>
void StopEverLater(const v1::Problem& problem, const Check& check) {
  for (std::chrono::nanoseconds allowed(1000);; allowed += allowed / 4) {
    const v1::Result result =
        Solve(problem, Patiently(), {.deadline = std::chrono::steady_clock::now() + allowed})
            .value();
    check(result);
    if (result.stop_reason() == v1::STOP_REASON_PROVEN) return;
    ASSERT_EQ(result.stop_reason(), v1::STOP_REASON_TIME_LIMIT);
  }
}

TEST(Stopping, AtAnyMomentLeavesAValidBound) {
  for (const PlantedShape& shape :
       {PlantedShape{.units = 100, .periods = 24, .reserve = true},
        PlantedShape{.units = 30, .periods = 6, .buses = 20, .shortage_prices = true},
        PlantedShape{.units = 20, .periods = 3, .losses = true}}) {
    const v1::Problem problem = PlantProblem(shape, 2).problem;
    const double optimum = Optimum(problem).cost();
    StopEverLater(problem, [&](const v1::Result& result) {
      EXPECT_NE(result.status(), v1::STATUS_INFEASIBLE);
      EXPECT_LE(result.lower_bound(), optimum + 1e-9 * std::abs(optimum));
      EXPECT_EQ(result.explanation().find("withheld"), std::string::npos);
      EXPECT_EQ(result.explanation().find("failed the audit"), std::string::npos);
    });
  }
}

TEST(Stopping, AtAnyMomentNeverMisstatesAShortfall) {
  v1::Problem problem = PlantProblem({.units = 60, .periods = 24, .reserve = true}, 3).problem;
  problem.mutable_demand()->set_reserve_mw(11, 1e5);
  const v1::Result whole = Solve(problem, Patiently()).value();
  ASSERT_EQ(whole.infeasibility_size(), 1);
  StopEverLater(problem, [&](const v1::Result& result) {
    for (const v1::InfeasibilityCause& cause : result.infeasibility()) {
      if (cause.period() == 0) continue;
      EXPECT_EQ(cause.period(), 12);
      EXPECT_NEAR(cause.shortfall_mw(), whole.infeasibility(0).shortfall_mw(), 1e-5);
    }
  });
}

}  // namespace
}  // namespace merit
