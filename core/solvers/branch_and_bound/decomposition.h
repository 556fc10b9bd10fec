// Solves groups of periods apart, so that their trees add up rather than multiply.
//
// The constraints that link two groups are moved into the cost at the root's multipliers, which is
// Lagrangian relaxation, so the groups' bounds sum to a bound. If their solutions together meet
// those constraints, and leave no priced one slack, they are optimal. Groups that disagree on a
// constraint are merged and solved again.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DECOMPOSITION_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DECOMPOSITION_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/solvers/branch_and_bound/tree.h"
#include "core/solvers/disjoint_sets.h"

namespace merit::branching {

class Decomposition {
 public:
  // `whole` has solved its root. `gap` is what all the groups together may leave.
  Decomposition(const Tree& whole, Context& context, Incumbent& incumbent, double gap,
                int64_t max_bytes);
  ~Decomposition();

  // False once the groups have merged into one, or have nothing more to give.
  bool is_useful() const { return is_useful_; }
  // Infinite if some group has no solution.
  double bound() const { return bound_; }
  // Returns the groups' solutions side by side whenever that has been newly completed but breaks a
  // constraint, and otherwise nothing.
  std::vector<double> Advance(int64_t until_effort);
  std::vector<FlowLimit> flow_limits() const { return flow_limits_; }

 private:
  struct Part;
  struct Link {
    int row = 0;
    double multiplier = 0;
    std::vector<int> periods;  // Of its variables that are not fixed.
    double constant = 0;       // What pricing it adds to the objective.
  };

  void SortRows(const NodeResult& root);
  void JoinFirstGroups(const NodeResult& root);
  void Regroup();
  void Open(Part& part);
  void Advance(Part& part, int threads, int64_t until_effort);
  double PricedEnd(const Link& link) const;
  double Miss(const Link& link) const;
  bool IsInside(const Link& link);
  void MergeDisagreeing();

  const Structure& structure_;
  const Program& program_;
  Context& context_;
  Incumbent& incumbent_;
  double gap_;
  int64_t max_bytes_;
  std::vector<FlowLimit> flow_limits_;
  std::vector<std::vector<int>> variables_;  // By period.
  std::vector<std::vector<int>> rows_;       // By period. One inside a group is under any of its.
  std::vector<Link> links_;                  // The rows that still link groups.
  std::vector<double> prices_;               // What the links pay each variable.
  DisjointSets groups_;
  std::vector<std::unique_ptr<Part>> parts_;  // At each group's first period.
  std::vector<double> values_;                // The groups' best solutions side by side.
  double bound_ = -kInfinity;
  bool is_useful_ = true;
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DECOMPOSITION_H_
