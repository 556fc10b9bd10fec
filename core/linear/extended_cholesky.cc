#include "core/linear/extended_cholesky.h"

#include <algorithm>
#include <utility>

#include "core/linear/cholesky.h"
#include "core/model/table.h"

namespace merit::linear {

ExtendedCholesky::ExtendedCholesky(SparseMatrix matrix, std::span<const int> order)
    : matrix_(std::move(matrix)),
      order_(order.begin(), order.end()),
      columns_(order.size()),
      inverse_pivots_(order.size()) {
  std::vector<int> place(order.size());
  for (int k = 0; k < std::ssize(order); ++k) place[order[k]] = k;
  for (int& row : matrix_.row) row = place[row];
}

bool ExtendedCholesky::Factor(std::span<const double> weights, const Pivoting& pivoting,
                              const Control& control) {
  const auto& [size, start, row, value] = matrix_;
  Table<long double> upper(size, size);
  for (int c = 0; c < matrix_.columns(); ++c) {
    for (size_t one = start[c]; one < start[c + 1]; ++one) {
      const long double scaled = static_cast<long double>(weights[c]) * value[one];
      for (size_t two = one; two < start[c + 1]; ++two)
        upper(std::min(row[one], row[two]), std::max(row[one], row[two])) += scaled * value[two];
    }
  }
  std::vector<long double> diagonal(size);
  for (int j = 0; j < size; ++j) diagonal[j] = upper(j, j);
  for (int j = 0; j < size; ++j) {
    if (j % 64 == 63 && control.ShouldStop()) return false;
    const long double pivot =
        upper(j, j) + kFiner * (pivoting.shift + pivoting.shift_share * diagonal[j]);
    inverse_pivots_[j] = pivot > kFiner * pivoting.least_share * diagonal[j] ? 1 / pivot : 0;
    std::vector<Entry>& column = columns_[j];
    column.clear();
    for (int i = j + 1; i < size; ++i) {
      if (upper(j, i) != 0) column.push_back({i, upper(j, i) * inverse_pivots_[j]});
    }
    for (size_t one = 0; one < column.size(); ++one) {
      for (size_t two = one; two < column.size(); ++two)
        upper(column[one].row, column[two].row) -= column[one].value * upper(j, column[two].row);
    }
  }
  return true;
}

void ExtendedCholesky::Solve(std::span<double> values) const {
  std::vector<long double> work(order_.size());
  for (size_t j = 0; j < work.size(); ++j) work[j] = values[order_[j]];
  for (size_t j = 0; j < work.size(); ++j) {
    for (const auto& [i, factor] : columns_[j]) work[i] -= factor * work[j];
  }
  for (size_t j = work.size(); j-- > 0;) {
    work[j] *= inverse_pivots_[j];
    for (const auto& [i, factor] : columns_[j]) work[j] -= factor * work[i];
    values[order_[j]] = static_cast<double>(work[j]);
  }
}

int ExtendedCholesky::dropped_rows() const {
  return static_cast<int>(std::ranges::count(inverse_pivots_, 0));
}

}  // namespace merit::linear
