#include "core/linear/sparse_matrix.h"

#include <numeric>

#include "core/linear/vectorized.h"

namespace merit::linear {
namespace {

// A column whose rows are consecutive is worth a vector loop from this length on.
constexpr size_t kLongColumn = 8;

bool IsLongRun(const int* rows, size_t size) {
  return size >= kLongColumn && static_cast<size_t>(rows[size - 1] - rows[0]) == size - 1;
}

MERIT_VECTORIZED void Scatter(const SparseMatrix& matrix, const double* x, double* sums) {
  for (int j = 0; j < matrix.columns(); ++j) {
    const int* rows = matrix.row.data() + matrix.start[j];
    const double* values = matrix.value.data() + matrix.start[j];
    const size_t size = matrix.start[j + 1] - matrix.start[j];
    const double factor = x[j];
    if (IsLongRun(rows, size)) {
      double* run = sums + rows[0];
#pragma omp simd
      for (size_t k = 0; k < size; ++k) run[k] += factor * values[k];
    } else {
      for (size_t k = 0; k < size; ++k) sums[rows[k]] += factor * values[k];
    }
  }
}

MERIT_VECTORIZED void Gather(const SparseMatrix& matrix, const double* y, double* products) {
  for (int j = 0; j < matrix.columns(); ++j) {
    const int* rows = matrix.row.data() + matrix.start[j];
    const double* values = matrix.value.data() + matrix.start[j];
    const size_t size = matrix.start[j + 1] - matrix.start[j];
    double sum = 0;
    if (IsLongRun(rows, size)) {
      const double* run = y + rows[0];
#pragma omp simd reduction(+ : sum)
      for (size_t k = 0; k < size; ++k) sum += values[k] * run[k];
    } else {
      for (size_t k = 0; k < size; ++k) sum += values[k] * y[rows[k]];
    }
    products[j] = sum;
  }
}

}  // namespace

void SparseMatrix::Reset(int row_count) {
  rows = row_count;
  start.assign(1, 0);
  row.clear();
  value.clear();
}

void SparseMatrix::TransposeInto(SparseMatrix& transposed) const {
  transposed.rows = columns();
  std::vector<size_t>& next = transposed.start;
  next.assign(rows + 2, 0);
  for (const int at : row) ++next[at + 2];
  std::partial_sum(next.begin(), next.end(), next.begin());
  transposed.row.resize(row.size());
  transposed.value.resize(row.size());
  for (int j = 0; j < columns(); ++j) {
    for (size_t k = start[j]; k < start[j + 1]; ++k) {
      const size_t to = next[row[k] + 1]++;
      transposed.row[to] = j;
      transposed.value[to] = value[k];
    }
  }
  next.pop_back();
}

void SparseMatrix::AddProduct(std::span<const double> x, std::span<double> sums) const {
  Scatter(*this, x.data(), sums.data());
}

void SparseMatrix::MultiplyTransposed(std::span<const double> y, std::span<double> products) const {
  Gather(*this, y.data(), products.data());
}

}  // namespace merit::linear
