// The open nodes of the search: least bound first while memory allows, and depth first otherwise.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_FRONTIER_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_FRONTIER_H_

#include <memory>
#include <vector>

#include "core/solvers/single_period/arc_sets.h"

namespace merit::period {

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

class Frontier {
 public:
  bool empty() const { return heap_.empty() && stack_.empty(); }
  // No open or dropped node has a lesser bound.
  double bound() const;

  // Adds both children. With `dive`, the one named comes next.
  void Push(double bound, Split split, bool dive, bool upper_first);
  Node Pop();
  // Ends a dive: its nodes take their place in the order of bounds, if memory allows.
  void Surface();

 private:
  void PushInOrder(Node node);

  std::vector<Node> heap_;
  std::vector<Node> stack_;  // Bounds rise toward the top.
  size_t bytes_ = 0;
  double dropped_bound_ = kInfinity;
};

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_FRONTIER_H_
