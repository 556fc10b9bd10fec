// Branch and bound over one program. It works in short turns, so that a search can share its effort
// among several trees.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_TREE_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_TREE_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "core/solvers/branch_and_bound/candidates.h"
#include "core/solvers/branch_and_bound/dive.h"
#include "core/solvers/node_queue.h"

namespace merit::branching {

struct TreeOptions {
  double gap = 0;  // In the program's own measure. If 0, the control's relative gap applies.
  int64_t max_bytes = int64_t{16} << 20;  // For the open nodes.
  std::vector<FlowLimit> flow_limits;
  std::vector<double> hint;  // Empty, or values near which solutions are likely to lie.
  bool is_whole = false;  // Whether its program is the whole problem, so that its root is reported.
};

// The program, the context and the incumbent must outlive it. Call it from one thread at a time.
class Tree {
 public:
  Tree(const Program& program, Context& context, Incumbent& incumbent, TreeOptions options);
  ~Tree();

  // Solves up to `nodes` more nodes. Before there is an incumbent, the root includes a hasty dive.
  void Advance(int64_t nodes, int threads = 1, int64_t until_effort = INT64_MAX);

  // Dives from the root's ranges, by the root's solution unless a guide is given.
  void DiveFromRoot(DiveStyle style, std::span<const double> guide = {});
  // Offers values that are known to be a solution.
  void OfferSolution(std::span<const double> values);
  // Offers the best solution with these values, if one solve finds it. NaN stands for any value.
  void Complete(std::span<const double> values);

  bool is_done() const { return queue_.empty() || bound() >= Cutoff(); }
  // Infinite if every leaf is empty.
  double bound() const { return queue_.Bound(kInfinity); }
  // A node with this bound holds nothing that is cheaper by more than the allowed gap.
  double Cutoff() const;
  int64_t nodes() const { return nodes_; }
  bool has_overflowed() const { return queue_.has_overflowed(); }
  const Structure& structure() const { return structure_; }
  const NodeResult& root() const { return root_; }
  const Multipliers& root_multipliers() const;
  std::vector<FlowLimit> flow_limits() const;

 private:
  struct Path;
  struct Worker;
  struct Node {
    double bound = -kInfinity;
    std::shared_ptr<const Path> path;  // Null at the root.
    std::shared_ptr<const Tangent> tangent;
    // The split that made it, for the pseudo-costs.
    Candidate split;
    int side = 0;
    double parent_bound = -kInfinity;
    int stalls = 0;  // How many of its ancestors in a row were split without a good reason.
    bool is_plunging = false;
  };
  struct Split {
    Candidate candidate;
    std::array<double, 2> bounds = {-kInfinity, -kInfinity};
  };

  double Gap() const;
  Worker& WorkerAt(int index);
  void Offer(const NodeResult& result);
  void Close(double bound);
  bool Enter(const Node& node, Worker& worker) const;
  NodeResult Relax(const Node& node, Worker& worker);
  void Dive(Worker& worker, DiveStyle style, std::span<const double> guide, const Tangent* start);
  void LookForSolution(const NodeResult& result, std::span<const Candidate> violations,
                       Worker& worker);
  std::optional<Split> ChooseSplit(const NodeResult& result, Node& node,
                                   std::vector<Candidate> candidates, Worker& worker);
  Split Probe(const NodeResult& result, const Candidate& candidate, Worker& worker);
  bool Tighten(const NodeResult& result, Domain& domain);
  void Branch(const Node& node, const NodeResult& result, const Split& split, Worker& worker);
  void Process(Node node, Worker& worker);

  const Program& program_;
  Context& context_;
  Incumbent& incumbent_;
  TreeOptions options_;
  Structure structure_;
  std::vector<std::unique_ptr<Worker>> workers_;
  NodeResult root_;
  bool has_dived_ = false;
  std::atomic<int64_t> nodes_ = 0;
  std::atomic<int64_t> dives_ = 0;
  std::atomic<int64_t> probes_ = 0;
  std::atomic<int64_t> path_bytes_ = 0;

  std::mutex mutex_;  // Guards these two.
  PseudoCosts pseudo_costs_;
  NodeQueue<Node> queue_;
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_TREE_H_
