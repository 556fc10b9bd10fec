#include "client/web/progress_filter.h"

namespace merit {
namespace {

// The page's figures stay this fresh, whatever else is dropped.
constexpr std::chrono::milliseconds kRefreshInterval{100};
// As many as the page draws; see view/curve.js.
constexpr int kTrialsWithCurves = 50;
// Some 230 points for each tenfold rise in iterations.
constexpr double kIterationGrowth = 1.01;

}  // namespace

bool ProgressFilter::Keep(const v1::Progress& progress, Clock::time_point now) {
  const bool is_record = progress.has_best_cost() && progress.best_cost() < best_kept_cost_;
  const bool is_drawn = progress.trial() <= kTrialsWithCurves;
  const bool changes_chart = is_drawn ? ChangesItsTrialsCurve(progress) : is_record;
  if (!changes_chart && now - last_kept_time_ < kRefreshInterval) return false;

  last_kept_time_ = now;
  if (is_record) best_kept_cost_ = progress.best_cost();
  if (is_drawn) last_kept_by_trial_[progress.trial()] = progress;
  return true;
}

bool ProgressFilter::ChangesItsTrialsCurve(const v1::Progress& progress) const {
  const auto found = last_kept_by_trial_.find(progress.trial());
  if (found == last_kept_by_trial_.end()) return true;
  const v1::Progress& last = found->second;
  const bool moved =
      progress.best_cost() != last.best_cost() || progress.lower_bound() != last.lower_bound();
  return moved && static_cast<double>(progress.iteration()) >=
                      kIterationGrowth * static_cast<double>(last.iteration());
}

}  // namespace merit
