// One run of an optimizer: its budget, its random numbers, and the best that it has seen.

#ifndef MERIT_CORE_METAHEURISTICS_OPTIMIZERS_TRIAL_H_
#define MERIT_CORE_METAHEURISTICS_OPTIMIZERS_TRIAL_H_

#include <algorithm>
#include <cstdint>
#include <optional>

#include "core/metaheuristics/handlers/fleet.h"
#include "core/metaheuristics/handlers/handler.h"
#include "core/metaheuristics/optimizers/moves.h"
#include "core/model/control.h"

namespace merit::search {

struct Budget {
  int population = 0;
  int64_t iterations = 0;
  int64_t evaluations = 0;
};

// Candidates and their fitness; both start unset.
struct Population {
  Population(int count, size_t width)
      : members(count, width), fitness_row(1, count), fitness(fitness_row[0]) {}

  int size() const { return static_cast<int>(fitness.size()); }
  // Replaces member i by the other population's if that is fitter.
  bool TakeIfFitter(const Population& other, int i) {
    if (!(other.fitness[i] < fitness[i])) return false;
    fitness[i] = other.fitness[i];
    std::ranges::copy(other.members[i], members[i].begin());
    return true;
  }

  Rows members;
  Rows fitness_row;
  Row fitness;
};

struct TrialOutcome {
  Dispatch dispatch;
  std::optional<double> cost;           // Audited. Absent if `dispatch` is not feasible.
  std::optional<double> polished_cost;  // Audited. If present, it is the cost of `dispatch`.
  std::optional<double> final_repair_mw;
  int64_t iterations = 0;
  int64_t evaluations = 0;
  bool cut_short = false;  // A stop came before the budget was spent.
};

// A trial can end at any moment, and may leave rows unset when it does. So every loop over
// members asks `Running` first; the trial itself remembers the best candidate.
class Trial {
 public:
  // `number` counts from 1.
  Trial(const repair::Fleet& fleet, const repair::Handler& handler, const Budget& budget,
        const Control& control, int number);

  const repair::Fleet& fleet() const { return workspace_.fleet; }
  const Moves& moves() const { return moves_; }
  repair::Random& random() { return random_; }
  int population() const { return budget_.population; }
  size_t width() const { return fleet().width; }

  bool Running() { return evaluations_ < budget_.evaluations && meter_.Spend(width()); }
  // Reports the iteration that has ended, unless it was the last: `Finish` reports that one.
  bool NextIteration();
  // Goes in a straight line from `first` before the first iteration to `last` in the last.
  double Scheduled(double first, double last) const;

  // Lets the handler change the candidate, and returns its fitness. One evaluation.
  double Score(Row candidate);
  void Score(Population& population);

  // Draws a candidate uniformly from the units' windows.
  void Scatter(Row candidate);
  // A scored population of such candidates.
  Population RandomPopulation();
  // One row: this share of each cell's range.
  Rows ShareOfRanges(double share) const;
  // A cell with room to move, if any has.
  int RandomFreeCell();

  // Repairs the leading candidate if it needs it, and audits the best schedule.
  TrialOutcome Finish();
  // Follows a finished trial's schedule, if it has one, with a local descent.
  void Polish(TrialOutcome& outcome);

 private:
  double Record(ConstRow candidate);
  void Report(double best_cost, double violation_mw) const;

  const repair::Handler& handler_;
  const Budget budget_;
  const Control& control_;
  const int number_;
  const Moves& moves_;
  repair::Random random_;
  repair::Meter meter_;
  repair::Workspace workspace_;

  int64_t iteration_ = 0;
  int64_t evaluations_ = 0;
  // The fittest candidate, and the cheapest feasible one; a penalty can make them differ.
  Rows leader_;
  repair::Score leader_score_;
  Rows cheapest_;
  double cheapest_cost_ = kInfinity;
};

}  // namespace merit::search

#endif  // MERIT_CORE_METAHEURISTICS_OPTIMIZERS_TRIAL_H_
