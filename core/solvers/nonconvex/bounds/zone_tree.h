// Branch and bound over the whole horizon, for a fleet that is convex but for its zones. With a
// chord across each zone the problem is convex, so the interior point method solves a node at any
// size. A node whose schedule has an output inside a zone is split into that zone's two sides.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_ZONE_TREE_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_ZONE_TREE_H_

#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/node_queue.h"
#include "core/solvers/nonconvex/incumbent.h"

namespace merit::nonconvex {

class ZoneTree {
 public:
  // The incumbent must exist and meet the constraints exactly. It gets the tree's schedules.
  ZoneTree(const Horizon& horizon, const Control& control, Incumbent& incumbent);

  // Also true of a model that it does not suit, and once too many outputs prove to lie in zones.
  bool done() const { return queue_.empty(); }
  // Explores one node. `gap` is how far under the incumbent's cost a bound closes one.
  Effort Step(double gap);
  double bound() const { return queue_.Bound(incumbent_.cost()); }
  int64_t nodes() const { return nodes_; }

 private:
  struct Cut {
    int period = 0;
    int unit = 0;
    Interval mw;

    std::tuple<int, int, double, double> Key() const { return {period, unit, mw.low, mw.high}; }
  };
  struct Node {
    double bound = -kInfinity;
    std::vector<Cut> cuts;
    double moved_mw = 0;  // How far the last cut lies from the parent's output.
  };

  bool Apply(const Cut& cut);
  double Gain(const Cut& cut, double moved_mw) const;
  void Branch(const Node& node, Stretch schedule);

  const Horizon& horizon_;
  const Control control_;
  Incumbent& incumbent_;
  Model bridged_;  // With chords across the zones, and the present node's windows.
  NodeQueue<Node> queue_;
  // Pseudo-costs: by how much each cut last raised the bound for each MW, and the most of any.
  std::map<std::tuple<int, int, double, double>, double> rates_;
  double steepest_rate_ = 0;
  int64_t nodes_ = 0;
  bool has_reached_leaf_ = false;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_ZONE_TREE_H_
