#include "core/exact/convex/kernels.h"

namespace merit::convex {

MERIT_VECTORIZED double Dot(const double* left, const double* right, size_t size) {
  // Two sums hide the latency of the additions.
  const size_t half = size / 2;
  double first = size % 2 == 0 ? 0 : left[size - 1] * right[size - 1];
  double second = 0;
#pragma omp simd reduction(+ : first, second)
  for (size_t i = 0; i < half; ++i) {
    first += left[i] * right[i];
    second += left[half + i] * right[half + i];
  }
  return first + second;
}

MERIT_VECTORIZED void Dots(const double* vector, const double* const* rows, size_t count,
                           size_t size, double* sums) {
  size_t j = 0;
  for (; j + 4 <= count; j += 4) {
    const double* row0 = rows[j];
    const double* row1 = rows[j + 1];
    const double* row2 = rows[j + 2];
    const double* row3 = rows[j + 3];
    double sum0 = 0;
    double sum1 = 0;
    double sum2 = 0;
    double sum3 = 0;
#pragma omp simd reduction(+ : sum0, sum1, sum2, sum3)
    for (size_t i = 0; i < size; ++i) {
      sum0 += vector[i] * row0[i];
      sum1 += vector[i] * row1[i];
      sum2 += vector[i] * row2[i];
      sum3 += vector[i] * row3[i];
    }
    sums[j] = sum0;
    sums[j + 1] = sum1;
    sums[j + 2] = sum2;
    sums[j + 3] = sum3;
  }
  for (; j < count; ++j) sums[j] = Dot(vector, rows[j], size);
}

MERIT_VECTORIZED void AddScaled(double factor, const double* vector, size_t size, double* sum) {
#pragma omp simd
  for (size_t i = 0; i < size; ++i) sum[i] += factor * vector[i];
}

MERIT_VECTORIZED void SubtractColumns(const double* columns, size_t stride, size_t count,
                                      size_t size, double* sum) {
  size_t j = 0;
  for (; j + 4 <= count; j += 4) {
    const double* a = columns + j * stride;
    const double* b = a + stride;
    const double* c = b + stride;
    const double* d = c + stride;
    const double a0 = a[0];
    const double b0 = b[0];
    const double c0 = c[0];
    const double d0 = d[0];
    if (a0 == 0 && b0 == 0 && c0 == 0 && d0 == 0) continue;
#pragma omp simd
    for (size_t i = 0; i < size; ++i) {
      sum[i] = sum[i] - a0 * a[i] - b0 * b[i] - c0 * c[i] - d0 * d[i];
    }
  }
  for (; j < count; ++j) {
    const double* a = columns + j * stride;
    const double a0 = a[0];
#pragma omp simd
    for (size_t i = 0; i < size; ++i) sum[i] -= a0 * a[i];
  }
}

}  // namespace merit::convex
