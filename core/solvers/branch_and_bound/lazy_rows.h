// Leaves out the short constraints that link periods, such as ramps, until a solution comes near
// them. On a grid they tie every period's flow limits into one dense system, though few of them
// bind.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LAZY_ROWS_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LAZY_ROWS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/solvers/branch_and_bound/structure.h"

namespace merit::branching {

class LazyRows {
 public:
  // Starts with the constraints that `hint` comes near, if it is not empty.
  LazyRows(const Structure& structure, std::span<const double> hint);

  // A relaxation of the program, in which the constraints that are left out have no limits.
  const Program& program() const { return lean_ ? *lean_ : structure_.program; }
  bool BreaksAny(std::span<const double> values) const;
  // Changes `program()`.
  void TakeIn(std::span<const double> values);

 private:
  double Room(int row, std::span<const double> values) const;

  const Structure& structure_;
  std::optional<Program> lean_;
  std::vector<int> left_out_;
  size_t lazy_count_ = 0;
  int steps_ = 1;
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LAZY_ROWS_H_
