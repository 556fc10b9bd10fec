// Relaxes a program within a node's ranges: by one sparse solve, or by a few Newton steps if it has
// a quadratic form.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_NODE_SOLVER_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_NODE_SOLVER_H_

#include <cstdint>
#include <memory>
#include <set>
#include <span>
#include <vector>

#include "core/model/solution.h"
#include "core/solvers/branch_and_bound/context.h"
#include "core/solvers/branch_and_bound/domain.h"
#include "core/solvers/sparse/relaxation.h"

namespace merit::branching {

struct NodeResult {
  enum class Status : uint8_t {
    kSolved,  // The values meet every constraint, though they may break a zone, a pair or a binary.
    kRough,   // The values still miss the quadratic form by a little.
    kPruned,  // The bound has reached the cutoff, or is infinite because the node is empty.
    kUnsolved  // There may be no values.
  };

  bool has_prices() const { return status == Status::kSolved || status == Status::kRough; }

  Status status = Status::kUnsolved;
  double bound = -kInfinity;
  std::vector<double> values;
  double cost = kInfinity;  // The true cost of the values.
  std::vector<double> multipliers;
  // A solution costs at least `priced_bound`, plus what each variable's net cost at these prices
  // lies over its least. With a quadratic form, net costs are those of `priced_program`.
  std::vector<double> prices;
  double priced_bound = -kInfinity;
  std::shared_ptr<const Program> priced_program;
  std::shared_ptr<const Tangent> tangent;  // For the next solve to start from.
};

struct NodeRequest {
  std::span<const Interval> ranges;
  const Tangent* start = nullptr;
  double cutoff = kInfinity;
  double gap = 0;             // What the search may leave; the solve aims well within it.
  bool may_be_rough = false;  // Whether to stop as soon as it is clear that the node must be split.
  bool is_root = false;       // Reports its bound on the way, and keeps the prices of the buses.
};

// One for each thread.
class NodeSolver {
 public:
  // `domain` is taught what the solves find out about the grid. `hint` is for the relaxation.
  NodeSolver(const Structure& structure, Context& context, Domain& domain,
             std::span<const FlowLimit> flow_limits, std::span<const double> hint);

  NodeResult Solve(const NodeRequest& request);

  std::vector<FlowLimit> flow_limits() const;
  const Multipliers& root_multipliers() const { return root_multipliers_; }

 private:
  const sparse::Relaxed& Run(sparse::Relaxation& relaxation, std::span<const Interval> ranges,
                             const NodeRequest& request, bool is_relaxation);
  void TakeValues(const Program& expanded, const sparse::Relaxed& relaxed, int first_overload,
                  std::span<const Interval> ranges, NodeResult& result) const;
  NodeResult SolveRelaxation(sparse::Relaxation& relaxation, const NodeRequest& request);
  void TeachDomain();
  NodeResult SolveLinear(const NodeRequest& request);
  // Moves `at`, and returns by how much the result may still change. Infinite if the step failed.
  double StepNewton(const NodeRequest& request, Tangent& at, NodeResult& result);
  NodeResult SolveQuadratic(const NodeRequest& request);

  const Structure& structure_;
  const Program& program_;
  Context& context_;
  Domain& domain_;
  std::set<FlowLimit> taught_limits_;
  std::unique_ptr<sparse::Relaxation> relaxation_;  // Null with a quadratic form.
  std::vector<FlowLimit> flow_limits_;              // Only with one.
  double most_multiplier_ = 0;                      // That a Newton step takes its curvature from.
  Multipliers root_multipliers_;
  double magnitude_ = 0;  // Of the last bound.
};

// The cost of a solution. Where a grid prices overloads, finding them takes a solve.
double CostOfSolution(const Program& program, std::span<const double> values, NodeSolver& solver);

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_NODE_SOLVER_H_
