// Factors A·diag(weights)·Aᵀ as L·D·Lᵀ by the multifrontal method, without forming the product.
//
// The matrix may be singular: a row that depends on earlier ones is dropped, and its unknown is 0.
// Degenerate dispatch problems need that, and every phase must heed a stop. The libraries'
// factorizations offer neither.

#ifndef MERIT_CORE_LINEAR_CHOLESKY_H_
#define MERIT_CORE_LINEAR_CHOLESKY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/linear/extended_cholesky.h"
#include "core/linear/sparse_matrix.h"
#include "core/model/control.h"

namespace merit::linear {

struct Pivoting {
  double shift = 0;        // Added to the diagonal.
  double shift_share = 0;  // Of each row's diagonal, added likewise.
  double least_share = 0;  // A pivot within this share of its row's diagonal is dropped.
  bool may_be_negative = false;
  bool drops_as_before = false;  // Also drops the rows that the last factorization did.
};

class Cholesky {
 public:
  // How many right-hand sides `SolveBlock` takes.
  static constexpr size_t kBlock = 16;

  // Orders the rows and finds the factor's shape. It keeps its own copy of the entries.
  // False if told to stop, or if the factor would pass `Control::max_bytes`.
  bool Analyze(const SparseMatrix& matrix, const Control& control);
  // Until the next `Analyze`, has `Factor` and `Solve` work in extended precision, if the analyzed
  // matrix is small enough. Only `dropped_rows` then tells of what was dropped.
  void ExtendPrecision(const SparseMatrix& matrix);
  // Takes a weight for each column. False if told to stop.
  bool Factor(std::span<const double> weights, const Pivoting& pivoting, const Control& control);

  // In place. Any number of threads may solve at once.
  void Solve(std::span<double> values) const;
  // The same for `kBlock` right-hand sides, whose values for one row lie together.
  void SolveBlock(std::span<double> values) const;

  int dropped_rows() const { return dropped_rows_; }
  bool IsDropped(int row) const { return inverse_pivots_[row] == 0; }
  // What the shifts and shares of a `Pivoting` are multiplied by.
  double fineness() const { return extended_ ? ExtendedCholesky::kFiner : 1; }
  // As of `Analyze`.
  size_t entry_count() const { return entry_count_; }
  double multiplications() const { return multiplications_; }
  int64_t bytes() const;

  // A dense block of consecutive pivots that share their pattern. Rows count in elimination order.
  struct Front {
    int first = 0;
    int pivots = 0;
    int size = 0;
    int children = 0;  // The updates that it takes off the stack.
    // Whether its update has the rows of the one on top of the stack, and is added to that.
    bool joins_sibling = false;
    size_t rows = 0;     // Where its rows start, pivots first.
    size_t entries = 0;  // Where its columns of L start, each `size` long.
  };

 private:
  class Assembly;

  void Postorder(const SparseMatrix& matrix, std::vector<int>& parent);
  void GroupColumns(const SparseMatrix& matrix);
  bool FindFronts(const std::vector<int>& parent, const Control& control);
  void MapIntoFronts();

  std::vector<int> order_;
  // The columns, grouped by their first row, with `row` counting within that row's front.
  SparseMatrix columns_;
  std::vector<int> source_column_;
  std::vector<int> first_column_;  // For each row, and one past the last.
  std::vector<Front> fronts_;
  std::vector<int> rows_;
  std::vector<int> rows_in_parent_;  // Beside `rows_`.
  size_t entry_count_ = 0;
  size_t most_stacked_ = 0;
  int largest_front_ = 0;
  double multiplications_ = 0;

  std::vector<double> entries_;
  std::vector<double> inverse_pivots_;
  std::vector<double> diagonal_;
  std::vector<double> work_;
  int dropped_rows_ = 0;
  std::optional<ExtendedCholesky> extended_;
};

}  // namespace merit::linear

#endif  // MERIT_CORE_LINEAR_CHOLESKY_H_
