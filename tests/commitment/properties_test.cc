// Seeded problems against trying every plan, and against the solvers that know nothing of units.

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "core/model/switched.h"
#include "core/solve.h"
#include "core/solvers/branch_and_bound/branch_and_bound.h"
#include "core/solvers/commitment/commitment.h"
#include "core/solvers/commitment/master.h"
#include "core/solvers/sparse/relaxation.h"
#include "tests/commitment/random_program.h"
#include "tests/support/problems.h"
#include "tests/support/seeds.h"

namespace merit::commitment {
namespace {

double Margin(double cost) { return 1e-7 * std::abs(cost); }

// Returns how many of the problems are feasible.
int CheckAgainstEveryPlan(int count, bool is_convex) {
  int feasible = 0;
  for (int seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(seed);
    const int units = 2 + seed % 3;
    const v1::Problem problem = RandomFleet(seed, {units, 6 - units, is_convex});
    const auto [least, optimum] = CheapestOfAllPlans(problem);
    std::vector<v1::Progress> stream;
    const v1::Result result =
        Solve(problem, OptionsFromText("threads: 1 time_limit {seconds: 600}"),
              {.on_progress = [&](const v1::Progress& progress) { stream.push_back(progress); }})
            .value();
    if (optimum == kInfinity) {
      EXPECT_EQ(result.status(), v1::STATUS_INFEASIBLE);
      continue;
    }
    ++feasible;
    EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL);
    EXPECT_GE(result.cost(), least - Margin(optimum));
    EXPECT_LE(result.cost(), optimum + Margin(optimum));
    for (const v1::Progress& progress : stream) {
      EXPECT_LE(progress.has_lower_bound() ? progress.lower_bound() : 0, optimum + Margin(optimum));
    }
  }
  return feasible;
}

TEST(CommitmentProperties, ConvexCostsAgreeWithTryingEveryPlan) {
  EXPECT_GT(CheckAgainstEveryPlan(Seeds(30), true), Seeds(15));
}

TEST(CommitmentProperties, ValvePointsAndZonesAgreeWithTryingEveryPlan) {
  EXPECT_GT(CheckAgainstEveryPlan(Seeds(21), false), Seeds(10));
}

// The other solver's answer to a program, which rests on its constraints alone.
Solution Reference(Program program) {
  program.switched = nullptr;
  return SolveByBranching(program, {});
}

TEST(CommitmentProperties, TheHullBoundLiesBetweenTheLinearRelaxationAndTheOptimum) {
  int tighter = 0;
  // In these, the bound goes on rising for several rounds that give no new column.
  for (const int seed : SeedsAnd(40, {334, 558, 685})) {
    SCOPED_TRACE(seed);
    const bool is_convex = seed % 4 != 0;
    const std::optional<Program> program = RandomProgram(seed, {3, is_convex ? 5 : 3, is_convex});
    const Solution optimum = program ? Reference(*program) : Solution();
    if (optimum.values.empty()) continue;
    const Control control;
    const auto decomposition = Decomposition::Create(*program, control);
    Master master(*decomposition, control, control.max_bytes);
    ASSERT_EQ(master.Solve({}), Master::Status::kSolved);
    const double cost = program->Objective(optimum.values);
    EXPECT_LE(master.bound(), cost + Margin(cost));
    if (!is_convex) continue;
    const double linear = sparse::Relaxation(*program, control).Solve().lower_bound;
    EXPECT_GE(master.bound(), linear - Margin(cost));
    tighter += master.bound() > linear + 1e3 * Margin(cost);
  }
  EXPECT_GT(tighter, 0);
}

// Adds a constraint that `values` breaks, on variables that the API has no terms for.
void AddUnforeseenConstraint(int kind, std::span<const double> values, Program& program) {
  std::vector<Term> terms;
  for (const SwitchedUnit& unit : program.switched->units) {
    for (const SwitchedUnit::Period& period : unit.periods) {
      if (period.on == kNone || period.parts.size() == 0) continue;
      terms.push_back({kind == 0 ? period.on : kind == 1 ? period.start : period.parts.begin, 1});
    }
    if (kind != 1 && !terms.empty()) break;
  }
  const int row = program.constraints.Add(terms, {});
  const double activity = program.constraints.Activity(row, values);
  program.constraints.set_range(
      row, activity >= 1 ? Interval{-kInfinity, activity - 1} : Interval{1, kInfinity});
}

TEST(CommitmentProperties, AConstraintOnAnyVariablesIsKeptAndProven) {
  int dearer = 0;
  for (int seed = 0; seed < Seeds(45); ++seed) {
    SCOPED_TRACE(seed);
    std::optional<Program> program = RandomProgram(seed, {4, 4});
    const Solution before = program ? SolveCommitment(*program, {}) : Solution();
    if (before.values.empty()) continue;
    AddUnforeseenConstraint(seed % 3, before.values, *program);
    const Solution ours = SolveCommitment(*program, {});
    const Solution reference = Reference(*program);
    ASSERT_EQ(ours.is_infeasible, reference.is_infeasible);
    if (ours.is_infeasible) continue;
    const double cost = program->Objective(reference.values);
    EXPECT_NEAR(program->Objective(ours.values), cost, Margin(cost));
    EXPECT_NEAR(ours.lower_bound / program->period_hours, cost, Margin(cost));
    dearer += cost > program->Objective(before.values) + Margin(cost);
  }
  EXPECT_GT(dearer, Seeds(10));
}

}  // namespace
}  // namespace merit::commitment
