#include "client/web/progress_filter.h"

#include <gtest/gtest.h>

namespace merit {
namespace {

const ProgressFilter::Clock::time_point kStart{std::chrono::hours(1)};

v1::Progress At(int trial, int64_t iteration, double best_cost) {
  v1::Progress progress;
  progress.set_trial(trial);
  progress.set_iteration(iteration);
  progress.set_best_cost(best_cost);
  return progress;
}

TEST(ProgressFilter, ABurstKeepsItsEarlyStepsAndFewOfItsLateOnes) {
  ProgressFilter filter;
  int kept = 0;
  for (int iteration = 1; iteration <= 100'000; ++iteration) {
    const bool keep = filter.Keep(At(1, iteration, 1e6 - iteration), kStart);
    ASSERT_TRUE(keep || iteration > 100) << iteration;
    kept += keep ? 1 : 0;
  }
  EXPECT_GT(kept, 500);
  EXPECT_LT(kept, 1000);
}

TEST(ProgressFilter, AStandstillPassesOnlyToKeepThePageFresh) {
  ProgressFilter filter;
  EXPECT_TRUE(filter.Keep(At(1, 1, 50), kStart));
  EXPECT_FALSE(filter.Keep(At(1, 2, 50), kStart + std::chrono::milliseconds(10)));
  EXPECT_TRUE(filter.Keep(At(1, 3, 50), kStart + std::chrono::seconds(1)));
}

TEST(ProgressFilter, ARisingBoundCountsAsMovement) {
  ProgressFilter filter;
  filter.Keep(At(1, 1, 50), kStart);
  v1::Progress raised = At(1, 2, 50);
  raised.set_lower_bound(40);
  EXPECT_TRUE(filter.Keep(raised, kStart));
}

TEST(ProgressFilter, InterleavedTrialsEachKeepTheirCurve) {
  ProgressFilter filter;
  filter.Keep(At(1, 900, 50), kStart);
  EXPECT_TRUE(filter.Keep(At(2, 1, 90), kStart));
  EXPECT_TRUE(filter.Keep(At(2, 2, 80), kStart));
}

TEST(ProgressFilter, ATrialThatIsNotDrawnPassesOnlyWithARecord) {
  ProgressFilter filter;
  filter.Keep(At(1, 900, 50), kStart);
  EXPECT_FALSE(filter.Keep(At(51, 1, 60), kStart));
  EXPECT_TRUE(filter.Keep(At(51, 2, 49), kStart));
}

}  // namespace
}  // namespace merit
