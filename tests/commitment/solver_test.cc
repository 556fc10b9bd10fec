// How the commitment solver starts, streams, repeats and stops.

#include <gtest/gtest.h>

#include <cmath>
#include <stop_token>
#include <tuple>
#include <vector>

#include "core/model/switched.h"
#include "core/solve.h"
#include "core/solvers/commitment/capacity_cuts.h"
#include "core/solvers/commitment/commitment.h"
#include "core/solvers/commitment/decomposition.h"
#include "tests/commitment/random_program.h"
#include "tests/support/problems.h"

namespace merit::commitment {
namespace {

constexpr int kSeed = 2;
constexpr Shape kDay = {.units = 14, .periods = 12};

using Stream = std::vector<std::tuple<double, double, int64_t>>;

ProgramControl Recording(Stream& stream) {
  ProgramControl control;
  control.relative_gap = 1e-6;
  control.report = [&](const Snapshot& snapshot) {
    stream.emplace_back(snapshot.best_cost, snapshot.lower_bound, snapshot.evaluations);
  };
  return control;
}

TEST(Commitment, StreamsFallingCostsAndRisingBoundsAndRepeatsThemOnOneThread) {
  const Program program = RandomProgram(kSeed, kDay).value();
  Stream first;
  Stream second;
  const Solution solution = SolveCommitment(program, Recording(first));
  EXPECT_EQ(SolveCommitment(program, Recording(second)).values, solution.values);
  EXPECT_EQ(first, second);
  ASSERT_GT(first.size(), 3);
  for (size_t k = 1; k < first.size(); ++k) {
    EXPECT_LE(std::get<0>(first[k]), std::get<0>(first[k - 1]));
    EXPECT_GE(std::get<1>(first[k]), std::get<1>(first[k - 1]));
  }
}

TEST(Commitment, ProvesTheSameCostOnAnyThreadsAndWhenTheyRunOneAfterAnother) {
  const Program program = RandomProgram(kSeed, kDay).value();
  ProgramControl control;
  const double cost = program.Objective(SolveCommitment(program, control).values);
  control.threads = 3;
  const ParallelFor in_turn = [](int count, int, const auto& task) {
    RunOnNewThreads(count, 1, task);
  };
  for (const ParallelFor& parallel_for : {ParallelFor(RunOnNewThreads), in_turn}) {
    control.parallel_for = parallel_for;
    const Solution solution = SolveCommitment(program, control);
    EXPECT_NEAR(program.Objective(solution.values), cost, 2e-8 * cost);
    EXPECT_NEAR(solution.lower_bound / program.period_hours, cost, 2e-8 * cost);
  }
}

// Stops at the first schedule.
Solution FirstSchedule(const Program& program, std::vector<double> start = {}) {
  std::stop_source stop;
  ProgramControl control;
  control.stop = stop.get_token();
  control.start = std::move(start);
  control.report = [&](const Snapshot& snapshot) {
    if (snapshot.best_cost < kInfinity) stop.request_stop();
  };
  return SolveCommitment(program, control);
}

TEST(Commitment, AStopLeavesTheScheduleInHandAndAValidBound) {
  const Program program = RandomProgram(kSeed, kDay).value();
  const double optimum = program.Objective(SolveCommitment(program, {}).values);
  const Solution stopped = FirstSchedule(program);
  ASSERT_FALSE(stopped.values.empty());
  EXPECT_GT(program.Objective(stopped.values), optimum * (1 + 1e-6));
  EXPECT_LT(stopped.lower_bound / program.period_hours, optimum);
  EXPECT_GT(stopped.lower_bound / program.period_hours, 0.9 * optimum);
  EXPECT_TRUE(stopped.hull_multipliers.has_value());
}

TEST(Commitment, APlanWithoutOutputsIsTheFirstThatItDispatches) {
  const Program program = RandomProgram(kSeed, kDay).value();
  const std::vector<double> best = SolveCommitment(program, {}).values;
  std::vector<double> start(best.size(), NAN);
  for (const SwitchedUnit& unit : program.switched->units) {
    for (const SwitchedUnit::Period& period : unit.periods) {
      if (period.on != kNone) start[period.on] = best[period.on];
    }
  }
  EXPECT_NEAR(program.Objective(FirstSchedule(program, start).values), program.Objective(best),
              1e-6 * program.Objective(best));
}

TEST(Commitment, AWarmStartThatBreaksMinimumTimesStillEndsAtTheOptimum) {
  const v1::Problem problem = RandomFleet(kSeed, {.units = 6, .periods = 8});
  v1::Options options = OptionsFromText("time_limit {seconds: 600}");
  const v1::Result cold = Solve(problem, options).value();
  ASSERT_EQ(cold.status(), v1::STATUS_OPTIMAL);
  *options.mutable_warm_start() = ScheduleOf(cold);
  for (int t = 0; t < PeriodCount(problem); ++t) {
    for (int i = 0; i < problem.units_size(); ++i) {
      options.mutable_warm_start()->mutable_periods(t)->set_online(i, (t + i) % 2 == 0);
    }
  }
  const v1::Result warm = Solve(problem, options).value();
  EXPECT_EQ(warm.status(), v1::STATUS_OPTIMAL);
  EXPECT_NEAR(warm.cost(), cold.cost(), 2e-8 * cold.cost());
}

v1::Problem WithThreeEqualUnits(const std::string& rest) {
  std::string text;
  for (const char* name : {"A", "B", "C"}) {
    text += std::string("units { name: '") + name +
            "' min_mw: 10 max_mw: 50 polynomial { constant: 90 linear: 10 } commitment {} }";
  }
  return ProblemFromText(text + rest);
}

TEST(Commitment, UnitsAreIdenticalOnlyWhileEveryConstraintTreatsThemAlike) {
  const v1::Problem problem = WithThreeEqualUnits(R"pb(
    demand { mw: [ 70, 80 ] }
    constraints {
      name: "fuel"
      terms { unit: "A" weight: 1 }
      max: 5
    }
  )pb");
  const Compiled compiled = Compile(problem, TopologyOf(problem));
  const Control control;
  const auto decomposition = Decomposition::Create(*compiled.program, control);
  EXPECT_EQ(decomposition->class_of(1), 1);
  EXPECT_EQ(decomposition->class_of(2), 1);
  EXPECT_NEAR(Solve(problem).value().cost(), 4 * 90 + 10 * 150, 1e-6);
}

TEST(Commitment, CutsMakeTheBoundPayForWholeUnits) {
  const v1::Problem problem = WithThreeEqualUnits(R"pb(
    demand { mw: [ 70, 100 ] }
  )pb");
  const Compiled compiled = Compile(problem, TopologyOf(problem));
  const Control control;
  const auto decomposition = Decomposition::Create(*compiled.program, control);
  Master master(*decomposition, control, control.max_bytes);
  ASSERT_EQ(master.Solve({}), Master::Status::kSolved);
  EXPECT_NEAR(master.bound(), 3.4 * 90 + 10 * 170, 1e-4);
  ASSERT_TRUE(AddCapacityCuts(master, 1, *decomposition));
  ASSERT_EQ(master.Solve({}), Master::Status::kSolved);
  EXPECT_NEAR(master.bound(), 4 * 90 + 10 * 170, 1e-3);
}

}  // namespace
}  // namespace merit::commitment
