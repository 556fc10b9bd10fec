// The search on programs that are written by hand, with no compiler or audit in between.

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "core/solvers/branch_and_bound/branch_and_bound.h"
#include "core/solvers/branch_and_bound/local_program.h"
#include "core/solvers/sparse/relaxation.h"
#include "tests/branching/random_programs.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

double Margin(double cost) { return 1e-8 * std::max(1.0, std::abs(cost)); }

double CostOf(const Program& program, const Solution& solution) {
  return program.Objective(solution.values) * program.period_hours;
}

void ExpectProven(const Program& program, const Solution& solution) {
  ASSERT_TRUE(IsSolution(program, solution.values));
  const double cost = CostOf(program, solution);
  EXPECT_NEAR(solution.lower_bound, cost, Margin(cost));
}

struct Family {
  std::string name;
  ProgramShape shape;
};

void PrintTo(const Family& family, std::ostream* out) { *out << family.name; }

class EveryProgram : public testing::TestWithParam<Family> {};

INSTANTIATE_TEST_SUITE_P(
    Branching, EveryProgram,
    testing::Values(
        Family{"Offers", {.units = 3, .periods = 2}},
        Family{"Twins", {.units = 5, .periods = 1, .has_ripple = true, .twin_chance = 0.7}},
        Family{"TwinsUnderACap", {.units = 3, .has_cap = true, .twin_chance = 0.8}},
        Family{"ValvePoints", {.periods = 4, .has_ripple = true}},
        Family{"Switches", {.periods = 3, .has_switches = true}},
        Family{"Storage", {.has_ripple = true, .has_store = true}},
        Family{"Everything",
               {.has_ripple = true, .has_switches = true, .has_store = true, .has_cap = true}}),
    testing::PrintToStringParamName());

TEST_P(EveryProgram, EnumerationNeverBeatsTheProvenOptimum) {
  int compared = 0;
  constexpr int kSliverAcrossAJump = 823;
  for (const int seed : SeedsAnd(40, {kSliverAcrossAJump})) {
    SCOPED_TRACE(seed);
    const Program program = RandomProgram(GetParam().shape, seed);
    const Solution solution = SolveByBranching(program, {});
    const double least = LeastCostOfWholeNumbers(program) * program.period_hours;
    if (solution.is_infeasible) {
      EXPECT_EQ(least, kInfinity);
      continue;
    }
    ExpectProven(program, solution);
    EXPECT_LE(solution.lower_bound, least + 0.1 * Margin(least));
    compared += least < kInfinity ? 1 : 0;
  }
  EXPECT_GE(compared, 15);
}

TEST_P(EveryProgram, AnOptimumIsOneOfItsLocalProgram) {
  for (int seed = 0; seed < Seeds(20); ++seed) {
    SCOPED_TRACE(seed);
    const Program program = RandomProgram(GetParam().shape, seed);
    ProgramControl control;
    control.relative_gap = 1e-10;
    const Solution solution = SolveByBranching(program, control);
    if (solution.is_infeasible) continue;
    const Program local = LocalProgram(program, solution.values);
    sparse::Relaxation relaxation(local, control);
    const sparse::Relaxed& relaxed = relaxation.Solve();
    ASSERT_EQ(relaxed.status, sparse::Relaxed::Status::kSolved);
    const double cost = program.Objective(solution.values);
    EXPECT_NEAR(local.Objective(solution.values), cost, 10 * Margin(cost));
    // An optimum inside a concave arc is found to about the square root of the gap.
    EXPECT_NEAR(relaxed.lower_bound, cost, GetParam().shape.has_ripple ? 1e-2 : 10 * Margin(cost));
  }
}

// With two units and no valve points, some optimum is in whole numbers.
TEST(Branching, SwitchedOffersMatchEnumerationExactly) {
  int infeasible = 0;
  for (int seed = 0; seed < Seeds(100); ++seed) {
    SCOPED_TRACE(seed);
    const Program program = RandomProgram({.periods = 3, .has_switches = true}, seed);
    const Solution solution = SolveByBranching(program, {});
    const double least = LeastCostOfWholeNumbers(program) * program.period_hours;
    ASSERT_EQ(solution.is_infeasible, least == kInfinity);
    infeasible += solution.is_infeasible ? 1 : 0;
    if (solution.is_infeasible) continue;
    EXPECT_NEAR(CostOf(program, solution), least, Margin(least));
    EXPECT_TRUE(solution.hull_multipliers.has_value());
  }
  EXPECT_GE(infeasible, 5);
}

TEST(Branching, OneThreadRepeatsItselfAndMoreThreadsAgree) {
  const auto in_reverse = [](int count, int, const std::function<void(int)>& task) {
    for (int index = count - 1; index >= 0; --index) task(index);
  };
  for (int seed = 0; seed < Seeds(4); ++seed) {
    SCOPED_TRACE(seed);
    const ProgramShape shape = {.units = 3,
                                .periods = 4,
                                .has_ripple = true,
                                .has_switches = seed % 2 == 0,
                                .has_store = true};
    const Program program = RandomProgram(shape, seed);
    const Solution first = SolveByBranching(program, {});
    const Solution second = SolveByBranching(program, {});
    EXPECT_EQ(first.values, second.values);
    EXPECT_EQ(first.nodes, second.nodes);
    if (first.is_infeasible) continue;
    for (const ParallelFor& parallel_for :
         {ParallelFor(RunOnNewThreads), ParallelFor(in_reverse)}) {
      ProgramControl control;
      control.threads = 3;
      control.parallel_for = parallel_for;
      const Solution shared = SolveByBranching(program, control);
      ExpectProven(program, shared);
      EXPECT_NEAR(shared.lower_bound, first.lower_bound, 2 * Margin(first.lower_bound));
    }
  }
}

TEST(Branching, ASearchCutShortKeepsAValidBoundAndItsStart) {
  int unproven = 0;
  for (int seed = 0; seed < Seeds(6); ++seed) {
    SCOPED_TRACE(seed);
    const Program program = RandomProgram({.units = 4, .periods = 3, .has_ripple = true}, seed);
    const Solution best = SolveByBranching(program, {});
    if (best.is_infeasible) continue;
    const double optimum = CostOf(program, best);
    ProgramControl warm;
    warm.start = best.values;
    ProgramControl small;
    small.max_bytes = 40'000;
    for (const Solution& cut :
         {SolveByBranching(program, {}, {}, 3), SolveByBranching(program, small),
          SolveByBranching(program, warm, {}, 1)}) {
      EXPECT_FALSE(cut.is_infeasible);
      EXPECT_LE(cut.lower_bound, optimum + Margin(optimum));
      unproven += cut.lower_bound < optimum - 2 * Margin(optimum) ? 1 : 0;
    }
    EXPECT_LE(CostOf(program, SolveByBranching(program, warm, {}, 1)), optimum + Margin(optimum));
    EXPECT_LE(CostOf(program, SolveByBranching(program, {}, {.values = best.values}, 1)), optimum);
  }
  EXPECT_GE(unproven, 6);
}

TEST(Branching, OnlyWhatTheAuditAcceptsIsReportedOrReturned) {
  const Program program = RandomProgram({.units = 3, .has_ripple = true}, 1);
  ASSERT_FALSE(SolveByBranching(program, {}).values.empty());
  ProgramControl control;
  control.audit_values = [](std::span<const double>) { return std::nullopt; };
  control.report = [](const Snapshot& snapshot) { EXPECT_EQ(snapshot.best_cost, kInfinity); };
  const Solution solution = SolveByBranching(program, control, {}, 500);
  EXPECT_TRUE(solution.values.empty());
  EXPECT_FALSE(solution.is_infeasible);
}

TEST(Branching, ABoundIsNotLoweredToACostThatContradictsIt) {
  const Program program = RandomProgram({.units = 3, .has_ripple = true}, 1);
  ProgramControl control;
  control.audit_values = [](std::span<const double>) { return -1e6; };
  EXPECT_GT(SolveByBranching(program, control).lower_bound, -1e4);
}

TEST(Branching, PeriodsThatNothingLinksTakeNodesInProportion) {
  const Program one = RandomProgram({.units = 5, .periods = 1, .has_ripple = true}, 2);
  constexpr int kCopies = 40;
  Program many = {.curves = one.curves, .period_hours = one.period_hours};
  for (int t = 0; t < kCopies; ++t) {
    std::vector<Term> balance;
    for (Variable variable : one.variables) {
      variable.period = t;
      balance.push_back({many.AddVariable(variable), 1});
    }
    many.constraints.Add(balance, one.constraints.range(0));
  }
  const Solution alone = SolveByBranching(one, {});
  ASSERT_GT(alone.nodes, 2);
  const Solution together = SolveByBranching(many, {});
  ExpectProven(many, together);
  EXPECT_NEAR(together.lower_bound, kCopies * alone.lower_bound, 2 * Margin(together.lower_bound));
  EXPECT_LE(together.nodes, 4 * kCopies * alone.nodes);
}

}  // namespace
}  // namespace merit
