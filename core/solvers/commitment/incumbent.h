// The best schedule and the best bound so far, shared by all threads.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_INCUMBENT_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_INCUMBENT_H_

#include <atomic>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "core/model/program.h"
#include "core/model/solution.h"
#include "core/solvers/commitment/decomposition.h"

namespace merit::commitment {

// Costs are in the program's own measure.
class Incumbent {
 public:
  struct Schedule {
    std::vector<double> values;
    std::vector<double> trajectories;
  };

  // The arguments must outlive it.
  Incumbent(const Program& program, const Decomposition& decomposition,
            const ProgramControl& control);

  // Keeps the values if they are a solution, and a cheaper one. False if they are no solution.
  bool Offer(std::vector<double> values);
  // Takes quantities in which every unit has one plan. Where they are no solution, or rest on
  // convex hulls, the plan may be dispatched on the program itself.
  void OfferMixture(std::span<const double> quantities, double objective, bool may_dispatch = true);
  void RaiseBound(double bound);
  void CountEffort(int64_t evaluations, int64_t nodes);

  const ProgramControl& control() const { return control_; }
  int64_t nodes() const { return nodes_; }
  double cost() const { return cost_; }
  double bound() const { return bound_; }
  // The bound that shows that nothing is cheaper by enough to matter.
  double Cutoff() const;
  bool IsProven() const { return cost() < kInfinity && bound() >= Cutoff(); }
  std::shared_ptr<const Schedule> schedule() const;
  Solution ToSolution() const;

 private:
  void Dispatch(std::span<const double> values, double objective);
  void Report() const;

  const Program& program_;
  const Decomposition& decomposition_;
  const ProgramControl& control_;
  std::atomic<double> cost_ = kInfinity;
  std::atomic<double> bound_ = -kInfinity;
  std::atomic<int64_t> evaluations_ = 0;
  std::atomic<int64_t> nodes_ = 0;

  mutable std::mutex mutex_;
  std::shared_ptr<const Schedule> schedule_;
  std::set<std::vector<bool>> dispatched_plans_;
  double least_dispatched_ = kInfinity;  // The least objective of their mixtures.
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_INCUMBENT_H_
