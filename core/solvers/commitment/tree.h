// Branch and price on whether a unit is on in a period, and then on outputs. Each descent starts
// from the open node with the lowest bound and goes on to a leaf, which keeps the master's columns
// and basis useful.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_TREE_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_TREE_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "core/solvers/commitment/branching_rule.h"
#include "core/solvers/commitment/incumbent.h"
#include "core/solvers/commitment/master.h"

namespace merit::commitment {

// Several threads may descend at once, each with its own master.
class Tree {
 public:
  enum class Purpose : uint8_t {
    kProof,   // Closes a node only when it holds nothing cheaper.
    kSearch,  // Also closes it when it holds nothing much cheaper, or has one plan.
  };

  Tree(Incumbent& incumbent, Purpose purpose, double bound, std::span<const double> center);

  // `states` are those of the root. They may tighten from one call to the next, if no cheaper
  // schedule is lost and identical units stay alike. Returns how many nodes it solved.
  int Descend(const StatesByUnit& states, Master& master, BranchingRule& rule, int most_nodes);

  double bound() const;
  // Whether more branching can raise the bound or find a cheaper schedule.
  bool HasOpenNodes() const;
  // Whether the bound is held down by a leaf that branching cannot settle.
  bool IsStuck() const;
  int64_t bytes() const;

 private:
  // The branchings that lead to a node, the last first.
  struct Path {
    Branch branch;
    std::shared_ptr<const Path> parent;
  };
  struct Node {
    double bound = -kInfinity;
    double parent_objective = 0;
    std::shared_ptr<const Path> path;
    std::shared_ptr<const std::vector<double>> center;
  };

  double Cutoff() const;
  // Raises the node's bound. Returns the branching that it needs, if any.
  std::optional<std::array<Branch, 2>> SolveNode(Node& node, Master& master, BranchingRule& rule);
  void Push(Node node);

  Incumbent& incumbent_;
  const Purpose purpose_;
  mutable std::mutex mutex_;
  std::vector<Node> open_;           // A heap, with the lowest bound on top.
  std::multiset<double> in_hand_;    // The bounds of the nodes that descents began from.
  double closed_bound_ = kInfinity;  // The lowest among the closed nodes.
  int64_t bytes_of_a_node_ = 0;
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_TREE_H_
