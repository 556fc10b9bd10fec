#include "core/metaheuristics/optimizers/search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <utility>
#include <vector>

#include "core/metaheuristics/optimizers/optimizer.h"
#include "core/metaheuristics/optimizers/options.h"

namespace merit {
namespace {

// Trials run side by side only while their populations together stay within the memory that the
// default limits allow one.
int ThreadsFor(const search::Optimizer& optimizer, const repair::Fleet& fleet, int population,
               int threads) {
  const size_t candidates = optimizer.keeps_simplex ? fleet.free_cells.size() + 1 : population;
  const auto cells = static_cast<int64_t>(candidates * fleet.width);
  return static_cast<int>(
      std::max<int64_t>(1, std::min<int64_t>(threads, 2 * Limits().max_population_cells / cells)));
}

void Describe(const search::TrialOutcome& outcome, v1::Trial& trial) {
  if (outcome.cost) trial.set_cost(*outcome.cost);
  if (outcome.polished_cost) trial.set_polished_cost(*outcome.polished_cost);
  if (outcome.final_repair_mw) trial.set_final_repair_mw(*outcome.final_repair_mw);
  trial.set_iterations(outcome.iterations);
  trial.set_evaluations(outcome.evaluations);
  trial.set_cut_short(outcome.cut_short);
}

// Measured from the least, so that equal costs give exactly that mean and no deviation.
double Mean(const std::vector<double>& costs) {
  const double least = std::ranges::min(costs);
  double excess = 0;
  for (const double cost : costs) excess += cost - least;
  return least + excess / static_cast<double>(costs.size());
}

}  // namespace

v1::TrialSummary SummarizeTrials(std::vector<v1::Trial> trials) {
  v1::TrialSummary summary;
  summary.set_requested(static_cast<int>(trials.size()));
  std::vector<double> costs;
  std::vector<double> polished;
  double seconds = 0;
  for (v1::Trial& trial : trials) {
    if (trial.trial() == 0) continue;
    if (trial.has_cost()) costs.push_back(trial.cost());
    if (trial.has_polished_cost()) polished.push_back(trial.polished_cost());
    seconds += trial.seconds();
    *summary.add_each() = std::move(trial);
  }
  summary.set_mean_seconds(seconds / summary.each_size());
  summary.set_feasible(static_cast<int>(costs.size()));
  if (costs.empty()) return summary;

  const auto [best, worst] = std::ranges::minmax(costs);
  const double mean = Mean(costs);
  double squares = 0;
  for (const double cost : costs) squares += (cost - mean) * (cost - mean);
  summary.set_best(best);
  summary.set_worst(worst);
  summary.set_mean(mean);
  if (costs.size() > 1) summary.set_stddev(std::sqrt(squares / (summary.feasible() - 1)));
  if (polished.empty()) return summary;
  summary.set_polished_best(std::ranges::min(polished));
  summary.set_polished_mean(Mean(polished));
  return summary;
}

SearchOutcome RunSearch(const Model& model, const v1::Options& resolved, const Control& control) {
  SearchOutcome result = {.options = resolved};
  const search::Optimizer& optimizer = *search::FindOptimizer(resolved.algorithm());
  const repair::Fleet fleet(model);
  const repair::Handler handler = search::MakeHandler(fleet, result.options);
  const search::Budget budget = {resolved.population(), resolved.iterations(),
                                 resolved.max_evaluations() > 0
                                     ? resolved.max_evaluations()
                                     : std::numeric_limits<int64_t>::max()};

  std::vector<v1::Trial> trials(resolved.trials());
  std::mutex mutex;
  // The cost, then the trial, so that a tie does not go to whichever thread came first.
  std::pair<double, int> best = {kInfinity, 0};
  const auto run_trial = [&](int index) {
    if (index > 0 && control.ShouldStop()) return;
    const Clock::time_point start = Clock::now();
    search::Trial trial(fleet, handler, budget, control, index + 1);
    optimizer.run(resolved, trial);
    search::TrialOutcome outcome = trial.Finish();
    trials[index].set_trial(index + 1);
    trials[index].set_seconds(std::chrono::duration<double>(Clock::now() - start).count());
    if (resolved.polish()) trial.Polish(outcome);
    Describe(outcome, trials[index]);

    const std::lock_guard lock(mutex);
    result.evaluations += outcome.evaluations;
    const std::optional<double> cost = resolved.polish() ? outcome.polished_cost : outcome.cost;
    if (cost && std::pair(*cost, index) < best) {
      best = {*cost, index};
      result.dispatch = std::move(outcome.dispatch);
      result.final_repair_mw = outcome.final_repair_mw;
    }
  };
  control.parallel_for(resolved.trials(),
                       ThreadsFor(optimizer, fleet, budget.population, control.threads), run_trial);
  result.trials = SummarizeTrials(std::move(trials));
  return result;
}

}  // namespace merit
