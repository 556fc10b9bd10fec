#include "core/metaheuristics/optimizers/trial.h"

#include <algorithm>
#include <utility>

#include "core/metaheuristics/optimizers/descent.h"

namespace merit::search {
namespace {

// The work that goes ahead in spite of a stop, so that a schedule can still be returned: enough
// to repair a few candidates, unless that would take more than some milliseconds.
size_t GraceCells(const repair::Fleet& fleet) {
  return std::min<size_t>(128 * fleet.period_count * fleet.period_work(), 10'000'000);
}

}  // namespace

Trial::Trial(const repair::Fleet& fleet, const repair::Handler& handler, const Budget& budget,
             const Control& control, int number)
    : handler_(handler),
      budget_(budget),
      control_(control),
      number_(number),
      moves_(ChosenMoves()),
      random_(control.seed, number, 2 * fleet.width),
      meter_(control),
      workspace_(fleet, random_, meter_),
      leader_(1, fleet.width),
      cheapest_(1, fleet.width) {
  meter_.Allow(GraceCells(fleet));
}

bool Trial::NextIteration() {
  if (iteration_ == budget_.iterations || !Running()) return false;
  if (iteration_ > 0) Report(cheapest_cost_, leader_score_.violation_mw);
  ++iteration_;
  return true;
}

double Trial::Scheduled(double first, double last) const {
  return first +
         (last - first) * static_cast<double>(iteration_) / static_cast<double>(budget_.iterations);
}

double Trial::Score(Row candidate) {
  if (!Running()) return kInfinity;
  Treat(handler_, candidate, workspace_);
  return Record(candidate);
}

void Trial::Score(Population& population) {
  // A few at a time: a vector read stalls on a cell that a repair has only just written.
  const int batch = width() <= 256 ? 8 : 1;
  for (int first = 0; first < population.size() && Running(); first += batch) {
    const int64_t count = std::min<int64_t>(batch, budget_.evaluations - evaluations_);
    const int end = std::min(population.size(), first + static_cast<int>(count));
    for (int i = first; i < end; ++i) Treat(handler_, population.members[i], workspace_);
    for (int i = first; i < end; ++i) population.fitness[i] = Record(population.members[i]);
  }
}

double Trial::Record(ConstRow candidate) {
  const repair::Score score = Judge(handler_, candidate, workspace_);
  if (meter_.stopped()) return kInfinity;
  if (evaluations_++ == 0 || score.fitness < leader_score_.fitness) {
    leader_score_ = score;
    std::ranges::copy(candidate, leader_[0].begin());
  }
  if (score.violation_mw <= fleet().tolerance_mw && score.cost < cheapest_cost_) {
    cheapest_cost_ = score.cost;
    std::ranges::copy(candidate, cheapest_[0].begin());
  }
  return score.fitness;
}

void Trial::Scatter(Row candidate) {
  moves_.scatter(candidate, fleet().all_low().data(), fleet().all_high().data(),
                 random_.Take(width()).data());
}

Population Trial::RandomPopulation() {
  Population population(budget_.population, width());
  for (int i = 0; i < population.size() && Running(); ++i) {
    Scatter(population.members[i]);
    population.fitness[i] = Score(population.members[i]);
  }
  return population;
}

Rows Trial::ShareOfRanges(double share) const {
  Rows ranges(1, width());
  moves_.combine(ranges[0], share, fleet().all_high().data(), -share, fleet().all_low().data());
  return ranges;
}

int Trial::RandomFreeCell() {
  const std::vector<int>& cells = fleet().free_cells;
  return cells.empty() ? 0 : cells[random_.Below(static_cast<int>(cells.size()))];
}

void Trial::Report(double best_cost, double violation_mw) const {
  control_.report({.trial = number_,
                   .iteration = iteration_,
                   .best_cost = best_cost,
                   .violation_mw = violation_mw,
                   .evaluations = evaluations_});
}

TrialOutcome Trial::Finish() {
  TrialOutcome outcome = {
      .iterations = iteration_, .evaluations = evaluations_, .cut_short = meter_.stopped()};
  const auto keep_if_better = [&](ConstRow candidate) {
    Dispatch dispatch = fleet().ToDispatch(candidate);
    const std::optional<double> cost = control_.audit(dispatch);
    if (!cost || *cost >= outcome.cost.value_or(kInfinity)) return false;
    outcome.dispatch = std::move(dispatch);
    outcome.cost = cost;
    return true;
  };

  if (cheapest_cost_ < kInfinity) keep_if_better(cheapest_[0]);
  if (evaluations_ > 0 && leader_score_.violation_mw > fleet().tolerance_mw) {
    meter_.Allow(GraceCells(fleet()));
    RepairFinally(leader_[0], workspace_);
    if (keep_if_better(leader_[0])) outcome.final_repair_mw = leader_score_.violation_mw;
  }
  if (iteration_ > 0) {
    Report(std::min(cheapest_cost_, outcome.cost.value_or(kInfinity)), leader_score_.violation_mw);
  }
  return outcome;
}

void Trial::Polish(TrialOutcome& outcome) {
  outcome.polished_cost = outcome.cost;
  if (!outcome.cost || outcome.cut_short) return;
  const Row candidate = cheapest_[0];
  std::ranges::fill(candidate, 0);
  for (int period = 0; period < fleet().period_count; ++period) {
    std::copy_n(outcome.dispatch.row(period).begin(), fleet().unit_count,
                fleet().PeriodOf(candidate, period).begin());
  }
  Descend(candidate, workspace_);
  outcome.cut_short = meter_.stopped();
  Dispatch dispatch = fleet().ToDispatch(candidate);
  const std::optional<double> cost = control_.audit(dispatch);
  if (!cost || *cost >= *outcome.cost) return;
  outcome.dispatch = std::move(dispatch);
  outcome.polished_cost = cost;
}

}  // namespace merit::search
