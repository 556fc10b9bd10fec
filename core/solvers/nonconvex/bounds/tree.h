// Branch and bound over a region. The boxes always cover every schedule that is cheaper than the
// best, up to the order of symmetric units, so the least of their bounds holds at any time. A box
// that cannot be solved, split or stored is dropped, but its bound goes on counting.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_TREE_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_TREE_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "core/solvers/node_queue.h"
#include "core/solvers/nonconvex/bounds/box_relaxation.h"

namespace merit::nonconvex {

class Tree {
 public:
  struct Budget {
    Effort effort = std::numeric_limits<Effort>::max();
    int64_t nodes = std::numeric_limits<int64_t>::max();
    int64_t bytes = int64_t{32} << 20;
  };

  // With an infinite gap, it ends at the first schedule. `block_bounds` hold for every schedule of
  // the region, and are in rising order of `first`.
  Tree(Region region, Gap gap, std::vector<BlockBound> block_bounds = {});

  // Takes a schedule that is known to be feasible for the region, if it is the best so far.
  void Offer(const Stretch& stretch);
  // Explores at least one box, unless it is done. Returns the effort spent.
  Effort Advance(const Control& control, const Budget& budget);

  bool done() const { return queue_.empty(); }
  // Infinite if the region is proven to hold no schedule.
  double bound() const { return queue_.Bound(cost_); }
  const Stretch& best() const { return best_; }
  double cost() const { return cost_; }
  int64_t nodes() const { return nodes_; }
  bool has_overflowed() const { return queue_.has_overflowed(); }
  int64_t bytes() const { return queue_.bytes(); }

 private:
  double Cutoff() const { return std::isinf(cost_) ? kInfinity : cost_ - gap_.At(cost_); }
  void Drop(const Box& box) { queue_.Close(box.bound); }
  Box Take();
  void Explore(Box box, BoxRelaxation& relaxation, const Control& control);
  void TrySolution(const BoxRelaxation& relaxation, double accepted_mw);
  void Branch(Box box, const Split& split);

  Region region_;
  Gap gap_;
  std::vector<BlockBound> block_bounds_;
  Stretch best_;
  double cost_ = kInfinity;
  NodeQueue<Box> queue_{Budget().bytes};
  PseudoCosts pseudo_costs_{region_.cells().size()};
  int64_t box_bytes_;
  int64_t nodes_ = 0;
  int64_t dive_end_ = 0;
  int failures_ = 0;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_TREE_H_
