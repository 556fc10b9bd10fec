// With D the diagonal of b's absolute row sums, sign·b + ε·D is positive semidefinite once ε
// cancels the least eigenvalue of D^-½·(sign·b)·D^-½. A matrix too large to decompose promptly is
// made diagonally dominant instead.

#include "core/solvers/nonconvex/bounds/convexifier.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace merit::nonconvex {

std::vector<double> Convexifier(const Table<double>& b, int sign) {
  constexpr int kMostUnitsToDecompose = 400;
  const int count = b.rows();
  std::vector<double> weights(count);
  for (int i = 0; i < count; ++i) {
    for (const double entry : b.row(i)) weights[i] += std::abs(entry);
  }
  if (count > kMostUnitsToDecompose) {
    for (int i = 0; i < count; ++i) {
      weights[i] = std::max(0.0, weights[i] - std::abs(b(i, i)) - sign * b(i, i));
    }
    return weights;
  }
  Eigen::MatrixXd scaled(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) {
      scaled(i, j) =
          b(i, j) == 0 ? 0 : sign * b(i, j) / (std::sqrt(weights[i]) * std::sqrt(weights[j]));
    }
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(scaled, Eigen::EigenvaluesOnly);
  // No eigenvalue of the scaled matrix lies below −1. One within rounding of 0 is 0.
  const double deficit = solver.info() == Eigen::Success ? -solver.eigenvalues()[0] : 1;
  for (double& weight : weights) weight *= deficit > 1e-13 ? deficit + 1e-13 : 0;
  return weights;
}

}  // namespace merit::nonconvex
