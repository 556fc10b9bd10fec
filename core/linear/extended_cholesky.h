// Factors a small A·diag(weights)·Aᵀ in extended precision. The product squares the angle between
// two rows, so rows that agree to seven digits are one row to a factorization in doubles.

#ifndef MERIT_CORE_LINEAR_EXTENDED_CHOLESKY_H_
#define MERIT_CORE_LINEAR_EXTENDED_CHOLESKY_H_

#include <span>
#include <vector>

#include "core/linear/sparse_matrix.h"
#include "core/model/control.h"

namespace merit::linear {

struct Pivoting;

class ExtendedCholesky {
 public:
  // The triangle is stored whole and no loop is vectorized, so more would take too long.
  static constexpr int kMostRows = 1'000;
  static constexpr double kMostMultiplications = 1e7;
  // By how much it is finer than a double.
  static constexpr double kFiner = 0x1p-11;

  // `order` lists the rows as they are to be eliminated.
  ExtendedCholesky(SparseMatrix matrix, std::span<const int> order);

  // Shares in `pivoting` count `kFiner` times as much. False if told to stop.
  bool Factor(std::span<const double> weights, const Pivoting& pivoting, const Control& control);
  void Solve(std::span<double> values) const;
  int dropped_rows() const;

 private:
  struct Entry {
    int row = 0;
    long double value = 0;
  };

  SparseMatrix matrix_;  // With its rows counted in elimination order, as all else is.
  std::vector<int> order_;
  std::vector<std::vector<Entry>> columns_;  // Of L, below the diagonal.
  std::vector<long double> inverse_pivots_;
};

}  // namespace merit::linear

#endif  // MERIT_CORE_LINEAR_EXTENDED_CHOLESKY_H_
