#include "core/report/progress_relay.h"

#include <algorithm>
#include <cmath>

namespace merit {

void ProgressRelay::FromSearch(const Snapshot& snapshot, double lower_bound) {
  if (!listener_) return;
  Snapshot bounded = snapshot;
  bounded.lower_bound = lower_bound;
  const std::lock_guard lock(mutex_);
  Send(bounded);
}

void ProgressRelay::FromExact(const Snapshot& snapshot) {
  if (!listener_) return;
  const std::lock_guard lock(mutex_);
  if (!(snapshot.best_cost < exact_.best_cost || snapshot.lower_bound > exact_.lower_bound)) return;
  ++exact_.iteration;
  exact_.best_cost = std::min(exact_.best_cost, snapshot.best_cost);
  exact_.lower_bound = std::max(exact_.lower_bound, snapshot.lower_bound);
  exact_.evaluations = std::max(exact_.evaluations, snapshot.evaluations);
  Send(exact_);
}

void ProgressRelay::Send(const Snapshot& snapshot) {
  v1::Progress progress;
  progress.set_trial(snapshot.trial);
  progress.set_iteration(snapshot.iteration);
  if (std::isfinite(snapshot.best_cost)) progress.set_best_cost(snapshot.best_cost);
  if (std::isfinite(snapshot.lower_bound)) {
    progress.set_lower_bound(std::min(snapshot.lower_bound, snapshot.best_cost));
  }
  progress.set_violation_mw(snapshot.violation_mw);
  progress.set_evaluations(snapshot.evaluations);
  progress.set_elapsed_seconds(std::chrono::duration<double>(Clock::now() - start_).count());
  listener_(progress);
}

}  // namespace merit
