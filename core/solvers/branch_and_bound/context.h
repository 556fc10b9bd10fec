// What all the trees of one search share, and the best solution of each.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_CONTEXT_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_CONTEXT_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <random>
#include <span>
#include <utility>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/branch_and_bound/quadratic_rows.h"

namespace merit::branching {

using Random = std::mt19937_64;

struct Context {
  bool ShouldStop() const { return nodes >= max_nodes || out_of_memory || control.ShouldStop(); }

  Control control;
  int threads = 1;
  int64_t max_nodes = 0;
  double tolerance = 0;                    // By how much a constraint may be missed.
  std::optional<QuadraticRows> quadratic;  // Set if the program has a quadratic form.
  // Iterations times the size of their programs. Work is shared out by this, never by the clock.
  std::atomic<int64_t> effort = 0;
  std::atomic<int64_t> solves = 0;
  std::atomic<int64_t> nodes = 0;
  std::atomic<bool> out_of_memory = false;
};

// Costs are in the program's own measure. Any thread may call it.
class Incumbent {
 public:
  // Gives the cost that counts, or nothing to reject a solution.
  using Judge = std::function<std::optional<double>(std::span<const double> values)>;

  explicit Incumbent(Judge judge = {}, std::function<void()> on_improved = {})
      : judge_(std::move(judge)), on_improved_(std::move(on_improved)) {}

  bool empty() const { return cost_ == kInfinity; }
  double cost() const { return cost_; }
  std::vector<double> values() const {
    const std::lock_guard lock(mutex_);
    return values_;
  }

  // Takes a solution and its cost by the program, and returns whether it is now the best.
  bool Offer(std::span<const double> values, double cost) {
    if (!(cost < cost_)) return false;
    if (judge_) cost = judge_(values).value_or(kInfinity);
    const std::lock_guard lock(mutex_);
    if (!(cost < cost_)) return false;
    values_.assign(values.begin(), values.end());
    cost_ = cost;
    if (on_improved_) on_improved_();
    return true;
  }

 private:
  Judge judge_;
  std::function<void()> on_improved_;
  mutable std::mutex mutex_;
  std::vector<double> values_;
  std::atomic<double> cost_ = kInfinity;
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_CONTEXT_H_
