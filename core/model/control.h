// What a solver gets beside the model: when to stop, whom to tell, and the audit.

#ifndef MERIT_CORE_MODEL_CONTROL_H_
#define MERIT_CORE_MODEL_CONTROL_H_

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <stop_token>

#include "core/model/outcome.h"
#include "core/parallel.h"

namespace merit {

using Clock = std::chrono::steady_clock;

// See `Progress` in the API. An infinite cost or bound means that there is none yet.
struct Snapshot {
  int trial = 1;
  int64_t iteration = 0;
  double best_cost = kInfinity;
  double lower_bound = -kInfinity;
  double violation_mw = 0;
  int64_t evaluations = 0;
};

struct Control {
  Clock::time_point deadline = Clock::time_point::max();
  std::stop_token stop;
  double relative_gap = 1e-8;
  int threads = 1;
  uint64_t seed = 0;
  // Empty, or of the model's shape. It need not be feasible.
  Dispatch warm_start;
  ParallelFor parallel_for = RunOnNewThreads;
  // Both may be called from any thread.
  std::function<void(const Snapshot&)> report = [](const Snapshot&) {};
  // The audited cost in $, or nothing if a constraint is broken. Too slow for inner loops.
  std::function<std::optional<double>(const Dispatch&)> audit;
  // A solver whose needs grow as it runs ends with its best answer before it holds this much.
  int64_t max_bytes = std::numeric_limits<int64_t>::max();

  // Solvers ask at least every few milliseconds.
  bool ShouldStop() const { return stop.stop_requested() || Clock::now() >= deadline; }
  // For a loop over periods of `width` cells each: asks about once in 65,536 cells.
  bool ShouldStopAt(int period, int width) const {
    return (period + 1) % (1 + 65'536 / (width + 1)) == 0 && ShouldStop();
  }
  // How far below `cost` a bound may lie and still prove it optimal.
  double AllowedGap(double cost) const { return relative_gap * std::max(1.0, std::abs(cost)); }
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_CONTROL_H_
