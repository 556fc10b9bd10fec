// Islands and cuts of a network, from its graph alone.

#ifndef MERIT_CORE_AUDIT_GRAPH_H_
#define MERIT_CORE_AUDIT_GRAPH_H_

#include <cstdint>
#include <span>
#include <vector>

namespace merit::audit {

struct Ends {
  int from = 0;
  int to = 0;
};

// A spanning tree of each set of connected buses. Its root is the set's first bus.
struct Forest {
  std::vector<int> roots;
  std::vector<int> order;          // All buses, each after its parent.
  std::vector<int> tree;           // By bus.
  std::vector<int> parent_branch;  // By bus; −1 for a root.

  int tree_count() const { return static_cast<int>(roots.size()); }
};

// Over the branches that are `used`.
Forest SpanningForest(int buses, std::span<const Ends> ends, const std::vector<bool>& used);

// Tells whether losing some branches would split an island.
//
// Each branch outside the forest closes one loop and gets a random label. A branch's own label is
// the XOR over the loops that pass through it. A cut meets every loop an even number of times, so
// its labels cancel; those of any other set do so with probability 2^−64.
class CutTest {
 public:
  CutTest(std::span<const Ends> ends, const std::vector<bool>& online, const Forest& islands);

  // The branches must be online.
  bool Splits(std::span<const int> branches) const;

 private:
  std::span<const Ends> ends_;
  const std::vector<bool>& online_;
  const Forest& islands_;
  std::vector<uint64_t> label_;
};

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_GRAPH_H_
