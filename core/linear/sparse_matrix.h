#ifndef MERIT_CORE_LINEAR_SPARSE_MATRIX_H_
#define MERIT_CORE_LINEAR_SPARSE_MATRIX_H_

#include <cstddef>
#include <span>
#include <vector>

namespace merit::linear {

// A matrix stored by columns, each with its rows in rising order.
struct SparseMatrix {
  int rows = 0;
  std::vector<size_t> start = {0};  // For each column, and one past the last.
  std::vector<int> row;
  std::vector<double> value;

  int columns() const { return static_cast<int>(start.size()) - 1; }
  std::span<const int> RowsOf(int column) const {
    return {row.data() + start[column], start[column + 1] - start[column]};
  }

  // Adds to the column that the next `EndColumn` closes.
  void Add(int at_row, double entry) {
    row.push_back(at_row);
    value.push_back(entry);
  }
  void EndColumn() { start.push_back(row.size()); }
  // Keeps the memory.
  void Reset(int row_count);

  // The columns here need not be in order; those of the result are.
  void TransposeInto(SparseMatrix& transposed) const;

  // sums += A·x.
  void AddProduct(std::span<const double> x, std::span<double> sums) const;
  // products = Aᵀ·y.
  void MultiplyTransposed(std::span<const double> y, std::span<double> products) const;
};

}  // namespace merit::linear

#endif  // MERIT_CORE_LINEAR_SPARSE_MATRIX_H_
