// The dense loops of the sparse factorization. Matrices are stored by columns, `stride` apart.

#ifndef MERIT_CORE_LINEAR_DENSE_H_
#define MERIT_CORE_LINEAR_DENSE_H_

#include <cstddef>

namespace merit::linear {

// `AddOuterProducts` works in tiles, so it reads and writes up to this many rows and columns past
// the ends, and a little above the diagonal.
inline constexpr int kTileRows = 12;
inline constexpr int kTileColumns = 4;
inline constexpr int kMostOuterProducts = 48;

// Adds Σ weights[k] · p · pᵀ, over the `count` columns p of `panel`, to the lower triangle of
// `matrix` in columns `begin` to `end`. Both have `size` rows.
void AddOuterProducts(const double* panel, const double* weights, int count, int size, int begin,
                      int end, size_t stride, double* matrix);

// sum += Σ factors[k] · column k.
void AddColumns(const double* columns, size_t stride, const double* factors, int count, int size,
                double* sum);

}  // namespace merit::linear

#endif  // MERIT_CORE_LINEAR_DENSE_H_
