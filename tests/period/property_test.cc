#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "core/problem/compile.h"
#include "core/solve.h"
#include "core/solvers/single_period/family_tree.h"
#include "core/solvers/single_period/ripple_screen.h"
#include "core/solvers/single_period/tree.h"
#include "tests/period/random_fleet.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

uint64_t Fleets() { return Seeds(1500); }

v1::Result SolveFully(const v1::Problem& problem) {
  v1::Options options;
  options.mutable_time_limit()->set_seconds(300);
  return Solve(problem, options).value();
}

double Margin(double cost) { return 1e-8 * std::max(1.0, std::abs(cost)); }

period::ArcSets AllArcs(const Model& model) {
  period::ArcSets arcs;
  for (int i = 0; i < model.unit_count(); ++i) {
    arcs.AddUnit(model.units[i], true, model.windows.row(0).subspan(i, 1));
  }
  return arcs;
}

class RandomFleets : public testing::TestWithParam<LossKind> {};

TEST_P(RandomFleets, AgreeWithBruteForce) {
  uint64_t infeasible = 0;
  for (uint64_t seed = 0; seed < Fleets(); ++seed) {
    const v1::Problem problem = RandomFleet(seed, seed % 3 == 0 ? 2 : 3, GetParam());
    const double brute_cost = BruteForceCost(problem);
    const v1::Result result = SolveFully(problem);
    const auto context = [&] {
      return problem.ShortDebugString() + "\n" + result.ShortDebugString();
    };
    if (result.status() == v1::STATUS_INFEASIBLE) {
      ASSERT_TRUE(std::isinf(brute_cost)) << context();
      ASSERT_EQ(result.explanation().find("infinity"), std::string::npos) << context();
      ++infeasible;
      continue;
    }
    ASSERT_EQ(result.status(), v1::STATUS_OPTIMAL) << context();
    ASSERT_LE(result.lower_bound(), brute_cost + 1e-3 * Margin(result.cost())) << context();
    ASSERT_LE(result.cost(), brute_cost + Margin(result.cost())) << context();
  }
  EXPECT_GT(infeasible, Fleets() / 50);
  EXPECT_LT(infeasible, Fleets() / 2);
}

// Reversing the units changes which rest, which twin leads and where the tree branches.
TEST_P(RandomFleets, ReachTheSameOptimumInEitherOrder) {
  const bool is_lossless = GetParam() == LossKind::kLossless;
  for (uint64_t seed = 0; seed < Fleets() / 3; ++seed) {
    const int units = 4 + static_cast<int>(seed % (is_lossless ? 40 : 5));
    v1::Problem problem = RandomFleet(seed, units, GetParam());
    const v1::Result forward = SolveFully(problem);
    std::reverse(problem.mutable_units()->begin(), problem.mutable_units()->end());
    if (!is_lossless) {
      v1::Losses& losses = *problem.mutable_losses();
      std::reverse(losses.mutable_b()->begin(), losses.mutable_b()->end());
      std::reverse(losses.mutable_b0()->begin(), losses.mutable_b0()->end());
      for (v1::LossRow& row : *losses.mutable_b()) {
        std::reverse(row.mutable_row()->begin(), row.mutable_row()->end());
      }
    }
    const v1::Result backward = SolveFully(problem);
    ASSERT_EQ(forward.stop_reason(), v1::STOP_REASON_PROVEN) << problem.ShortDebugString() << "\n"
                                                             << forward.ShortDebugString();
    ASSERT_EQ(forward.status(), backward.status()) << seed;
    ASSERT_NEAR(forward.cost(), backward.cost(), Margin(forward.cost())) << seed;
  }
}

// The family tree otherwise runs only on problems too large for any second opinion.
TEST(FamilyTree, AloneProvesTheOptimumOfTheUnitTree) {
  constexpr int64_t kMostNodes = 500;
  uint64_t branched = 0;
  for (uint64_t seed = 0; seed < Fleets(); ++seed) {
    const v1::Problem problem = RandomFamilies(seed, 7 + static_cast<int>(seed % 9));
    const Compiled compiled = Compile(problem, TopologyOf(problem));
    if (!compiled.contradictions.empty()) continue;
    const Model& model = compiled.model;
    const period::ArcSets arcs = AllArcs(model);
    const Control control;
    period::Task by_unit{model, control,   model.windows.row(0), arcs, model.demand_mw[0],
                         1e-9,  kMostNodes};
    period::Task by_count = by_unit;
    period::Tree{by_unit}.Advance(int64_t{1} << 40);
    if (by_unit.found.nodes == kMostNodes || by_unit.found.output_mw.empty() ||
        period::FindFamilies(by_unit).members.empty())
      continue;

    // A dear stand-in for a known schedule leaves the optimum for this tree to find.
    const double optimum = by_unit.found.cost;
    by_count.found.cost = optimum + 100;
    period::FamilyTree{by_count}.Advance(int64_t{1} << 40);
    ASSERT_LE(by_count.found.bound, optimum + 1e-3 * Margin(optimum)) << seed;
    if (by_count.found.nodes == kMostNodes) continue;
    ASSERT_NEAR(by_count.found.cost, optimum, 2 * Margin(optimum)) << seed;
    branched += by_count.found.nodes > 1 ? 1 : 0;
  }
  EXPECT_GT(branched, Fleets() / 5);
}

TEST(RippleScreen, KeepsTheOptimumOfTheWholeTree) {
  constexpr int64_t kMostNodes = 300;
  uint64_t narrowed = 0;
  for (uint64_t seed = 0; seed < Fleets(); ++seed) {
    const v1::Problem problem = RandomFineRipples(seed, 2 + static_cast<int>(seed % 4));
    const Compiled compiled = Compile(problem, TopologyOf(problem));
    if (!compiled.contradictions.empty()) continue;
    const Model& model = compiled.model;
    const auto windows = model.windows.row(0);
    const auto screen = period::ScreenRipples(model, 0, windows, 1e-9, {});
    if (!screen) continue;
    const period::ArcSets arcs = AllArcs(model);
    const Control control;
    period::Task whole{model, control, windows, arcs, model.demand_mw[0], 1e-9, kMostNodes};
    period::Tree{whole}.Advance(int64_t{1} << 40);
    if (whole.found.nodes == kMostNodes) continue;

    const double optimum = model.period_hours * whole.found.cost;
    const v1::Result result = SolveFully(problem);
    ASSERT_EQ(result.status(), v1::STATUS_OPTIMAL) << seed;
    ASSERT_NEAR(result.cost(), optimum, Margin(optimum)) << seed;
    ASSERT_LE(result.lower_bound(), optimum + 1e-3 * Margin(optimum)) << seed;
    for (int i = 0; i < model.unit_count(); ++i) {
      narrowed += screen->kept[i].front().width() < windows[i].width() / 4 ? 1 : 0;
    }
  }
  EXPECT_GT(narrowed, Fleets() / 5);
}

INSTANTIATE_TEST_SUITE_P(Losses, RandomFleets,
                         testing::Values(LossKind::kLossless, LossKind::kConvex,
                                         LossKind::kIndefinite, LossKind::kHeavy));

}  // namespace
}  // namespace merit
