#include "core/linear/dense.h"

#include <cstring>

#include "core/linear/vectorized.h"

namespace merit::linear {
namespace {

constexpr int kLanes = 4;
constexpr int kTileLanes = kTileRows / kLanes;
using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));

}  // namespace

MERIT_VECTORIZED void AddOuterProducts(const double* panel, const double* weights, int count,
                                       int size, int begin, int end, size_t stride,
                                       double* matrix) {
  double across[kMostOuterProducts][kTileColumns];
  for (int j = begin; j < end; j += kTileColumns) {
    for (int k = 0; k < count; ++k) {
      for (int c = 0; c < kTileColumns; ++c) across[k][c] = weights[k] * panel[k * stride + j + c];
    }
    for (int i = j; i < size; i += kTileRows) {
      Lanes sums[kTileColumns][kTileLanes] = {};
      for (int k = 0; k < count; ++k) {
#pragma GCC unroll 4
        for (size_t r = 0; r < kTileLanes; ++r) {
          Lanes down;
          std::memcpy(&down, panel + k * stride + i + r * kLanes, sizeof(Lanes));
#pragma GCC unroll 4
          for (int c = 0; c < kTileColumns; ++c) sums[c][r] += down * across[k][c];
        }
      }
#pragma GCC unroll 4
      for (int c = 0; c < kTileColumns; ++c) {
#pragma GCC unroll 4
        for (size_t r = 0; r < kTileLanes; ++r) {
          double* target = matrix + (j + c) * stride + i + r * kLanes;
          Lanes entries;
          std::memcpy(&entries, target, sizeof(Lanes));
          entries += sums[c][r];
          std::memcpy(target, &entries, sizeof(Lanes));
        }
      }
    }
  }
}

MERIT_VECTORIZED void AddColumns(const double* columns, size_t stride, const double* factors,
                                 int count, int size, double* sum) {
  int k = 0;
  for (; k + 4 <= count; k += 4) {
    const double* a = columns + k * stride;
    const double* b = a + stride;
    const double* c = b + stride;
    const double* d = c + stride;
    const double fa = factors[k];
    const double fb = factors[k + 1];
    const double fc = factors[k + 2];
    const double fd = factors[k + 3];
#pragma omp simd
    for (int i = 0; i < size; ++i) sum[i] += fa * a[i] + fb * b[i] + fc * c[i] + fd * d[i];
  }
  for (; k < count; ++k) {
    const double* a = columns + k * stride;
    const double factor = factors[k];
#pragma omp simd
    for (int i = 0; i < size; ++i) sum[i] += factor * a[i];
  }
}

}  // namespace merit::linear
