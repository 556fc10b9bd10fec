#include "client/cli/compare/ranking.h"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "client/cli/compare/rank_sum.h"

namespace merit {
namespace {

std::vector<double> Series(double first, int count) {
  std::vector<double> values(count);
  std::iota(values.begin(), values.end(), first);
  return values;
}

// An infinite cost stands for a trial without a schedule.
Contender WithCosts(const std::string& name, const std::vector<double>& costs) {
  Contender contender{.algorithm = name};
  v1::TrialSummary& trials = *contender.result.mutable_trials();
  double sum = 0;
  for (const double cost : costs) {
    v1::Trial& trial = *trials.add_each();
    trial.set_trial(trials.each_size());
    trial.set_evaluations(200);
    if (std::isinf(cost)) continue;
    trial.set_cost(cost);
    trials.set_best(trials.feasible() == 0 ? cost : std::min(cost, trials.best()));
    trials.set_feasible(trials.feasible() + 1);
    sum += cost;
    trials.set_mean(sum / trials.feasible());
  }
  return contender;
}

TEST(RankSum, SeparateSamplesAreTwoOfAllTheWaysToDealThem) {
  EXPECT_DOUBLE_EQ(RankSumPValue(Series(1, 5), Series(6, 5)), 2.0 / 252);
  EXPECT_DOUBLE_EQ(RankSumPValue(Series(4, 4), Series(1, 3)), 2.0 / 35);
}

TEST(RankSum, CountsTiedRanksExactly) {
  // Of the 20 ways to pick three of {1, 1, 2, 2, 3, 3}, two give 1, 1, 2 and two give 2, 3, 3.
  EXPECT_DOUBLE_EQ(RankSumPValue({1, 1, 2}, {2, 3, 3}), 4.0 / 20);
}

// The figures are those of scipy.stats.mannwhitneyu.
TEST(RankSum, AgreesWithScipy) {
  EXPECT_NEAR(RankSumPValue({19, 22, 16, 29, 24}, {20, 11, 17, 12}), 0.1111111111, 1e-9);
  EXPECT_NEAR(RankSumPValue(Series(1, 30), Series(8.5, 30)), 0.0036708934, 1e-9);
  EXPECT_NEAR(RankSumPValue(Series(1, 30), Series(5, 25)), 0.5315141197, 1e-9);
}

TEST(RankSum, FindsNothingBetweenEqualOrEmptySamples) {
  EXPECT_EQ(RankSumPValue(std::vector<double>(30, 7), std::vector<double>(30, 7)), 1);
  EXPECT_EQ(RankSumPValue({}, {1, 2}), 1);
  EXPECT_EQ(RankSumPValue({1}, {2}), 1);
}

TEST(Rank, PutsReliabilityBeforeCostAndRefusalsLast) {
  Comparison comparison;
  comparison.exact.set_status(v1::STATUS_OPTIMAL);
  comparison.exact.set_cost(100);
  comparison.contenders = {{.algorithm = "refused", .refusal = "no"},
                           WithCosts("lucky", {100, HUGE_VAL, HUGE_VAL}),
                           WithCosts("dear", {120, 130, 140}),
                           WithCosts("cheap", {101, 102, 103})};
  Rank(comparison);
  const std::vector<Contender>& ranked = comparison.contenders;
  EXPECT_EQ(ranked[0].algorithm + ranked[1].algorithm + ranked[2].algorithm, "cheapdearlucky");
  EXPECT_EQ(ranked[0].best_gap, 0.01);
  EXPECT_EQ(ranked[1].mean_gap, 0.3);
  EXPECT_EQ(ranked[0].p_value, std::nullopt);
  EXPECT_EQ(ranked[1].p_value, 0.1);
  EXPECT_EQ(ranked[3].p_value, std::nullopt);
}

TEST(Rank, HoldsNeitherUnrunNorUnfinishedTrialsAgainstAnOptimizer) {
  Comparison comparison{.contenders = {WithCosts("quick and dear", {120, 121, 122, 123}),
                                       WithCosts("slow and cheap", {101, 900})}};
  v1::TrialSummary& slow = *comparison.contenders[1].result.mutable_trials();
  slow.set_requested(4);
  slow.mutable_each(1)->set_cut_short(true);
  Rank(comparison);
  const Contender& first = comparison.contenders[0];
  EXPECT_EQ(first.algorithm, "slow and cheap");
  EXPECT_EQ(first.result.trials().mean(), 101);
  EXPECT_EQ(first.note, "It was stopped after 1 of 4 trials, and is ranked on those.");
  EXPECT_TRUE(IsCutShort(first));
  EXPECT_FALSE(IsCutShort(comparison.contenders[1]));
}

TEST(Rank, MeasuresFromTheBoundWhereNoOptimumIsProven) {
  Comparison comparison{.contenders = {WithCosts("only", {110})}};
  comparison.exact.set_status(v1::STATUS_FEASIBLE);
  comparison.exact.set_cost(105);
  comparison.exact.set_lower_bound(100);
  Rank(comparison);
  EXPECT_EQ(comparison.contenders[0].best_gap, 0.1);
}

TEST(Rank, DoesNotCallRoundingAWin) {
  Comparison comparison{.contenders = {WithCosts("a", std::vector<double>(30, 8194.3561)),
                                       WithCosts("b", std::vector<double>(30, 8194.3561 + 1e-9))}};
  Rank(comparison);
  EXPECT_EQ(comparison.contenders[1].p_value, 1);
}

TEST(MedianConvergence, BeginsOnceMostTrialsHaveASchedule) {
  std::vector<v1::Progress> progress(3);
  for (int i = 0; i < 3; ++i) {
    progress[i].set_trial(i + 1);
    progress[i].set_evaluations(10 * (i + 1));
    progress[i].set_best_cost(50 - 10 * i);
  }
  const std::vector<ConvergencePoint> curve =
      MedianConvergence(progress, WithCosts("", {5, 9, 7}).result.trials());
  ASSERT_EQ(curve.size(), 181);
  EXPECT_EQ(curve.front().evaluations, 20);
  EXPECT_EQ(curve.front().median_cost, 50);
  EXPECT_EQ(curve[10].median_cost, 40);
  EXPECT_EQ(curve.back().median_cost, 7);
}

}  // namespace
}  // namespace merit
