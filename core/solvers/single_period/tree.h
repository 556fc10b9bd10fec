// Branch and bound on the outputs of single units.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_TREE_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_TREE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/solvers/convexifier.h"
#include "core/solvers/node_queue.h"
#include "core/solvers/single_period/active_set.h"
#include "core/solvers/single_period/envelope.h"
#include "core/solvers/single_period/loss_descent.h"
#include "core/solvers/single_period/task.h"
#include "core/solvers/single_period/trimming.h"

namespace merit::period {

class Tree {
 public:
  // Explores the root.
  explicit Tree(Task& task);

  // Explores nodes until they have held about this many arcs. Returns whether to go on.
  bool Advance(int64_t arcs);

 private:
  // What two sibling nodes share: the outputs left to each active unit, and where they part.
  struct Split {
    ArcSets arcs;
    std::vector<double> output_mw;  // The parent's relaxed outputs, to start from.
    double price = 0;
    int position = 0;  // Among the active units.
    double at_mw = 0;
  };
  struct Node {
    double bound = -kInfinity;
    std::shared_ptr<const Split> split;
    bool is_upper = false;
  };
  struct Branch {
    double share = 0;
    int position = -1;
    double at_mw = 0;
  };

  void ReportBound();
  bool Closes(double bound);
  bool Load(const Node& node);
  void Explore(const ArcSets& arcs, double parent_bound);
  std::optional<double> Balance(bool is_root);
  double BalanceWithLosses(bool is_root);
  std::vector<double> Absorbable(const ArcSets& arcs) const;
  NetCost NetCostOf(int k, double price) const;
  double BoundAt(const ArcSets& arcs, double price);
  Branch CostAndChoose(const ArcSets& arcs);
  void Keep(double cost);
  void ConsiderNearMiss(const ArcSets& arcs);
  void ExploreUnbalanced(const ArcSets& arcs, bool is_short, double parent_bound);
  void Divide(ArcSets arcs, const Branch& branch, double bound);
  void NoteBlocking(int unit);

  Task& task_;
  const Model& model_;
  Findings& found_;
  ActiveSet active_set_;
  NodeQueue<Node> queue_;
  std::optional<LossDescent> descent_;
  std::optional<Convexifier> convexifier_;
  // For every step d, −Σ below·d² ≤ dᵀ·B·d ≤ Σ above·d².
  std::vector<double> below_;
  std::vector<double> above_;
  double root_bound_ = -kInfinity;

  // The node being explored, by active unit.
  ArcSets arcs_;
  EnvelopeBuilder builder_;
  ArcSets envelopes_;
  std::vector<double> mw_;
  std::vector<NetCost> net_costs_;
  std::vector<Minimum> minima_;
  double price_ = 0;
  double shortfall_mw_ = 0;
};

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_TREE_H_
