#include "core/solvers/kernels.h"

#include <cstring>

namespace merit {
namespace {

// Rows are often short, and `omp simd` would pass each of their sums through memory at the end.
constexpr size_t kLanes = 4;
using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));

[[gnu::always_inline]] inline void AddProducts(const double* left, const double* right,
                                               Lanes& sum) {
  Lanes a;
  Lanes b;
  std::memcpy(&a, left, sizeof(Lanes));
  std::memcpy(&b, right, sizeof(Lanes));
  sum += a * b;
}

// The lanes' total, plus the products from `done` on.
[[gnu::always_inline]] inline double Finish(const Lanes& sum, const double* left,
                                            const double* right, size_t done, size_t size) {
  double total = (sum[0] + sum[2]) + (sum[1] + sum[3]);
  for (size_t i = done; i < size; ++i) total += left[i] * right[i];
  return total;
}

}  // namespace

MERIT_VECTORIZED double Dot(const double* left, const double* right, size_t size) {
  // Two sums hide the latency of the additions.
  Lanes first = {};
  Lanes second = {};
  size_t i = 0;
  for (; i + 2 * kLanes <= size; i += 2 * kLanes) {
    AddProducts(left + i, right + i, first);
    AddProducts(left + i + kLanes, right + i + kLanes, second);
  }
  if (i + kLanes <= size) {
    AddProducts(left + i, right + i, first);
    i += kLanes;
  }
  first += second;
  return Finish(first, left, right, i, size);
}

MERIT_VECTORIZED void Dots(const double* vector, const double* const* rows, size_t count,
                           size_t size, double* sums) {
  size_t j = 0;
  for (; j + 4 <= count; j += 4) {
    Lanes sum0 = {};
    Lanes sum1 = {};
    Lanes sum2 = {};
    Lanes sum3 = {};
    size_t i = 0;
    for (; i + kLanes <= size; i += kLanes) {
      AddProducts(vector + i, rows[j] + i, sum0);
      AddProducts(vector + i, rows[j + 1] + i, sum1);
      AddProducts(vector + i, rows[j + 2] + i, sum2);
      AddProducts(vector + i, rows[j + 3] + i, sum3);
    }
    sums[j] = Finish(sum0, vector, rows[j], i, size);
    sums[j + 1] = Finish(sum1, vector, rows[j + 1], i, size);
    sums[j + 2] = Finish(sum2, vector, rows[j + 2], i, size);
    sums[j + 3] = Finish(sum3, vector, rows[j + 3], i, size);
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

}  // namespace merit
