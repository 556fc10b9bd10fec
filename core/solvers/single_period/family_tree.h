// Branch and bound for lossless fleets of nearly identical units. Cutting one such unit's range
// gains nothing, since its sibling takes its place; so this search branches on how many of a
// family lie above a level, and leaves it to the relaxation to choose which.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILY_TREE_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILY_TREE_H_

#include <cstdint>
#include <vector>

#include "core/solvers/node_queue.h"
#include "core/solvers/single_period/families.h"
#include "core/solvers/single_period/family_relaxation.h"
#include "core/solvers/single_period/task.h"

namespace merit::period {

class FamilyTree {
 public:
  // The task must have a schedule already.
  explicit FamilyTree(Task& task);

  // Explores nodes until they have held about this many arcs. Returns whether to go on.
  bool Advance(int64_t arcs);

 private:
  void Explore(FamilyNode node);
  bool DivideByCount(const FamilyNode& node, int unit);
  void DivideByUnit(const FamilyNode& node, int unit, double at_mw);
  void Push(FamilyNode node);

  Task& task_;
  const Families families_;
  FamilyRelaxation relaxation_;
  NodeQueue<FamilyNode> queue_;
};

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILY_TREE_H_
