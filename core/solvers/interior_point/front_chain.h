// Cholesky's method for a chain of dense symmetric blocks ("fronts"), each of which shares its last
// rows with the next. The matrix may be singular: a row that depends on earlier ones is dropped,
// which Eigen's factorizations do not offer and degenerate dispatch problems need.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_FRONT_CHAIN_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_FRONT_CHAIN_H_

#include <cstddef>
#include <vector>

#include "core/model/control.h"

namespace merit::convex {

// A pivot is dropped if it is at most relative · its row's diagonal + absolute.
struct PivotTolerance {
  double relative = 0;
  double absolute = 0;
};

class FrontChain {
 public:
  void Clear() { fronts_.clear(); }
  // The rows after the first `pivots` are also the next front's first rows.
  void Append(size_t size, size_t pivots);

  size_t row_count() const { return fronts_.back().first_row + fronts_.back().size; }
  size_t entry_count() const {
    return fronts_.back().offset + fronts_.back().size * fronts_.back().size;
  }
  size_t first_row(size_t front) const { return fronts_[front].first_row; }

  // Zeroes a front and returns it, by columns, for the caller to fill its lower triangle.
  // Fronts are filled and then factored one by one, in order.
  double* Fill(size_t front);
  // False if told to stop.
  bool Factor(size_t front, PivotTolerance tolerance, const Control& control);

  // In place. A dropped row's unknown is 0.
  void Solve(std::vector<double>& values) const;

 private:
  struct Front {
    size_t first_row;
    size_t size;
    size_t pivots;
    size_t offset;
  };

  void InheritFromPrevious(size_t front);

  std::vector<Front> fronts_;
  std::vector<double> entries_;
  std::vector<double> diagonal_;  // Before any elimination.
  std::vector<double> inverse_pivot_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_FRONT_CHAIN_H_
