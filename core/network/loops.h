// A network's spanning forest, and a basis of short loops.

#ifndef MERIT_CORE_NETWORK_LOOPS_H_
#define MERIT_CORE_NETWORK_LOOPS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/linear/sparse_matrix.h"
#include "core/model/control.h"
#include "core/model/grid.h"

namespace merit {

// Each island's tree grows breadth first from its first bus.
struct SpanningForest {
  std::vector<int> order;   // The buses, island by island, each after its parent.
  std::vector<int> parent;  // By bus; itself for a root.
  std::vector<int> branch;  // By bus: the branch to its parent, or −1.

  bool IsRoot(int bus) const { return parent[bus] == bus; }
  bool Holds(int index, const Grid::Branch& ends) const {
    return branch[ends.from] == index || branch[ends.to] == index;
  }
};

SpanningForest GrowForest(const Grid& grid, const std::vector<uint8_t>& in_service);

// A column for each loop, with 1 for a branch that points along it and −1 for one against it.
// Each branch outside the forest closes one loop, by the shortest path over the branches before it,
// so the loops are independent and the matrix is sparse. Nothing if told to stop.
std::optional<linear::SparseMatrix> FindLoops(const Grid& grid,
                                              const std::vector<uint8_t>& in_service,
                                              const SpanningForest& forest, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_NETWORK_LOOPS_H_
