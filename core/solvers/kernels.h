// The dense loops that the solvers spend their time in.

#ifndef MERIT_CORE_SOLVERS_KERNELS_H_
#define MERIT_CORE_SOLVERS_KERNELS_H_

#include <cstddef>
#include <span>

#include "core/linear/vectorized.h"

namespace merit {

double Dot(const double* left, const double* right, size_t size);
inline double Dot(std::span<const double> left, std::span<const double> right) {
  return Dot(left.data(), right.data(), left.size());
}

// sums[j] = Dot(vector, rows[j], size) for each j below `count`.
void Dots(const double* vector, const double* const* rows, size_t count, size_t size, double* sums);

// sum += factor · vector.
void AddScaled(double factor, const double* vector, size_t size, double* sum);

// sum −= Σ column[0] · column, over `count` columns that lie `stride` apart.
void SubtractColumns(const double* columns, size_t stride, size_t count, size_t size, double* sum);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_KERNELS_H_
