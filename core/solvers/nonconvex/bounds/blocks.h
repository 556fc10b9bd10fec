// Proves a horizon in blocks of periods. Leaving out the ramps between blocks only relaxes the
// problem, so the sum of the blocks' bounds is a bound. Each period starts as a block of its own,
// and two solved neighbours merge only if their schedules break a ramp. When none do, the schedules
// together are optimal, and independent choices have added their trees rather than multiplied them.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BLOCKS_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BLOCKS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <tuple>
#include <vector>

#include "core/solvers/nonconvex/bounds/tree.h"
#include "core/solvers/nonconvex/incumbent.h"

namespace merit::nonconvex {

class Blocks {
 public:
  struct Infeasible {
    int first = 0;
    int count = 0;
    // Empty where only a tree without any tolerance says so, which is not yet a proof.
    std::vector<Cause> causes;
  };

  // `gap.absolute` is for each period. The blocks' schedules are offered to `incumbent`.
  Blocks(const Horizon& horizon, const Control& control, Incumbent& incumbent, Gap gap,
         double slack_mw);

  // Works until it has spent `effort` or no block is waiting, and returns what it spent. Threads
  // may call it, and `idle`, together.
  Effort Work(Effort effort);
  // Whether nothing is left to do.
  bool idle() const;

  double bound() const;
  // Whether every block is solved, and fits its neighbours.
  bool solved() const;
  const std::optional<Infeasible>& infeasible() const { return infeasible_; }
  int64_t nodes() const { return nodes_; }
  // Whether `Control::max_bytes` has made a tree give up nodes.
  bool out_of_memory() const { return out_of_memory_; }

 private:
  struct Block {
    int first = 0;
    int count = 1;
    double bound = -kInfinity;
    std::vector<BlockBound> block_bounds;  // The bounds of the blocks that it was merged from.
    Stretch best;
    double cost = kInfinity;
    bool solved = false;  // Guarded by the mutex; the rest belongs to the thread at work on it.
    int turns = 0;
    // The next budget of the single-period solver; 0 once it has been given up.
    int64_t period_nodes = 0;
    std::unique_ptr<Tree> tree;
    int64_t bytes = 0;
  };
  struct Turn {
    bool finished = false;
    int64_t nodes = 0;
    Effort effort = 0;
    std::vector<Cause> causes;
  };

  Gap GapOf(const Block& block) const { return {gap_.absolute * block.count, gap_.relative}; }
  bool IsClosed(const Block& block) const;
  void Adopt(Block& block, const Stretch& stretch) const;
  Turn SolveAsPeriod(Block& block) const;
  Turn SolveAsTree(Block& block, const Tree::Budget& budget) const;
  void Finish(Block& block, Turn turn);
  void MergeWithNeighbour(Block& block);
  void OfferSchedule();

  const Horizon& horizon_;
  const Control& control_;
  Control period_control_;
  Incumbent& incumbent_;
  Gap gap_;
  double slack_mw_;

  mutable std::mutex mutex_;
  std::map<int, Block> blocks_;
  std::set<std::tuple<int, int, int>> waiting_;  // Turns taken, length, first period.
  int at_work_ = 0;
  int unsolved_ = 0;
  int64_t max_bytes_;
  int64_t bytes_ = 0;
  bool out_of_memory_ = false;
  int64_t nodes_ = 0;
  std::optional<Infeasible> infeasible_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BLOCKS_H_
