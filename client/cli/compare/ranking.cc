#include "client/cli/compare/ranking.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "client/cli/compare/rank_sum.h"
#include "core/metaheuristics/optimizers/search.h"

namespace merit {
namespace {

// Trials that all reach one optimum differ by rounding, which must not count as a win.
constexpr double kRelativeTie = 1e-8;
constexpr int kConvergencePoints = 200;

std::vector<double> Scores(const v1::TrialSummary& trials, double origin) {
  const double step = kRelativeTie * std::max(1.0, std::abs(origin));
  std::vector<double> scores;
  for (const v1::Trial& trial : trials.each()) {
    scores.push_back(trial.has_cost() ? std::round((trial.cost() - origin) / step) : HUGE_VAL);
  }
  return scores;
}

double Median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

void KeepWholeTrials(Contender& contender) {
  v1::TrialSummary& trials = *contender.result.mutable_trials();
  const int requested = std::max(trials.requested(), contender.result.options().trials());
  std::vector<v1::Trial> whole(trials.each().begin(), trials.each().end());
  std::erase_if(whole, std::mem_fn(&v1::Trial::cut_short));
  if (whole.empty()) {
    contender.note =
        "It was stopped before any trial had spent its budget, so its figures are of "
        "unfinished trials.";
    return;
  }
  trials = SummarizeTrials(std::move(whole));
  trials.set_requested(requested);
  contender.note = absl::StrCat("It was stopped after ", trials.each_size(), " of ", requested,
                                " trials, and is ranked on those.");
}

}  // namespace

std::optional<double> ReferenceCost(const v1::Result& exact) {
  if (exact.status() == v1::STATUS_OPTIMAL) return exact.cost();
  if (exact.status() == v1::STATUS_INFEASIBLE || !exact.has_lower_bound()) return std::nullopt;
  return exact.lower_bound();
}

bool IsCutShort(const Contender& contender) {
  const v1::TrialSummary& trials = contender.result.trials();
  return trials.each_size() < std::max(trials.requested(), contender.result.options().trials()) ||
         std::ranges::any_of(trials.each(), &v1::Trial::cut_short);
}

void Rank(Comparison& comparison) {
  comparison.reference_cost = ReferenceCost(comparison.exact);
  std::vector<Contender>& contenders = comparison.contenders;
  for (Contender& contender : contenders) {
    if (IsCutShort(contender)) KeepWholeTrials(contender);
  }
  const auto standing = [](const Contender& contender) {
    const v1::TrialSummary& trials = contender.result.trials();
    const double feasible_share = trials.feasible() / std::max<double>(1, trials.each_size());
    return std::tuple(!contender.refusal.empty(), -feasible_share, trials.mean());
  };
  std::stable_sort(
      contenders.begin(), contenders.end(),
      [&](const Contender& a, const Contender& b) { return standing(a) < standing(b); });

  for (Contender& contender : contenders) {
    const v1::TrialSummary& trials = contender.result.trials();
    if (trials.feasible() > 0 && comparison.reference_cost) {
      const double reference = *comparison.reference_cost;
      contender.best_gap = (trials.best() - reference) / std::max(1.0, std::abs(reference));
      contender.mean_gap = (trials.mean() - reference) / std::max(1.0, std::abs(reference));
    }
    if (&contender == &contenders.front() || !contender.refusal.empty()) continue;
    const v1::TrialSummary& leader = contenders.front().result.trials();
    contender.p_value = RankSumPValue(Scores(leader, leader.best()), Scores(trials, leader.best()));
  }
}

std::vector<ConvergencePoint> MedianConvergence(const std::vector<v1::Progress>& progress,
                                                const v1::TrialSummary& trials) {
  // For each trial, its cost by evaluations.
  std::map<int, std::map<int64_t, double>> curves;
  for (const v1::Progress& point : progress) {
    curves[point.trial()][point.evaluations()] =
        point.has_best_cost() ? point.best_cost() : HUGE_VAL;
  }
  int64_t longest = 0;
  for (const v1::Trial& trial : trials.each()) {
    if (!curves.contains(trial.trial())) continue;
    curves[trial.trial()][trial.evaluations()] = trial.has_cost() ? trial.cost() : HUGE_VAL;
    longest = std::max(longest, trial.evaluations());
  }
  std::vector<ConvergencePoint> points;
  for (int step = 1; step <= kConvergencePoints && !curves.empty(); ++step) {
    const int64_t evaluations = longest * step / kConvergencePoints;
    if (!points.empty() && points.back().evaluations == evaluations) continue;
    std::vector<double> costs;
    for (const auto& [trial, curve] : curves) {
      const auto later = curve.upper_bound(evaluations);
      costs.push_back(later == curve.begin() ? HUGE_VAL : std::prev(later)->second);
    }
    if (const double median = Median(costs); median < HUGE_VAL)
      points.push_back({evaluations, median});
  }
  return points;
}

}  // namespace merit
