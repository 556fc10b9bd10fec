// The dense loops that the solvers spend their time in.

#ifndef MERIT_CORE_SOLVERS_KERNELS_H_
#define MERIT_CORE_SOLVERS_KERNELS_H_

#include <cstddef>

// Compiles a function for several vector widths and lets the loader choose. The sanitizers' runtime
// starts after the loader has chosen, so their builds keep one version.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) && \
    !defined(__SANITIZE_ADDRESS__)
#define MERIT_VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define MERIT_VECTORIZED
#endif

namespace merit {

double Dot(const double* left, const double* right, size_t size);

// sums[j] = Dot(vector, rows[j], size) for each j below `count`.
void Dots(const double* vector, const double* const* rows, size_t count, size_t size, double* sums);

// sum += factor · vector.
void AddScaled(double factor, const double* vector, size_t size, double* sum);

// sum −= Σ column[0] · column, over `count` columns that lie `stride` apart.
void SubtractColumns(const double* columns, size_t stride, size_t count, size_t size, double* sum);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_KERNELS_H_
