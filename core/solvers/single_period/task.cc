#include "core/solvers/single_period/task.h"

#include <algorithm>
#include <cmath>

namespace merit::period {

double Task::Cutoff() const {
  if (found.cost == kInfinity) return kInfinity;
  // A margin is kept, because the audit adds up the cost in its own way.
  const double hours = model.period_hours;
  return found.cost - 0.9 * control.AllowedGap(hours * found.cost) / hours;
}

void Task::Report(double bound) {
  found.bound = std::max(found.bound, bound);
  if (found.bound == kInfinity) return;
  const double cost = model.period_hours * found.cost;
  const double least = model.period_hours * found.bound;
  const double gap = cost < kInfinity ? cost - least : 1e-3 * std::abs(least);
  if (cost == reported.best_cost && !(least - reported.lower_bound > 0.1 * gap)) return;
  reported = {.best_cost = cost, .lower_bound = least, .evaluations = found.nodes};
  control.report(reported);
}

}  // namespace merit::period
