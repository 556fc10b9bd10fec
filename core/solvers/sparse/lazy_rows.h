// Leaves out the short constraints that link periods, such as ramps, until a solution comes near
// them. On a grid they tie every period's flow limits into one dense system, though few of them
// bind.

#ifndef MERIT_CORE_SOLVERS_SPARSE_LAZY_ROWS_H_
#define MERIT_CORE_SOLVERS_SPARSE_LAZY_ROWS_H_

#include <span>
#include <vector>

#include "core/model/program.h"

namespace merit::sparse {

class LazyRows {
 public:
  // Starts with the constraints that `hint` comes near, if it is not empty.
  LazyRows(const Program& program, std::span<const double> hint);

  std::span<const int> left_out() const { return left_out_; }  // In rising order.
  // Returns whether the values break any, and then takes those in with their neighbours.
  bool TakeInBroken(std::span<const double> values);

 private:
  void TakeIn(std::span<const double> values);
  double Room(int row, std::span<const double> values) const;

  const Constraints& constraints_;
  std::vector<int> left_out_;
  size_t lazy_count_ = 0;
  int steps_ = 1;
};

}  // namespace merit::sparse

#endif  // MERIT_CORE_SOLVERS_SPARSE_LAZY_ROWS_H_
