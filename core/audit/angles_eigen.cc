// The parts of angles.h that Eigen does, apart because they are slow to compile.

#include <Eigen/OrderingMethods>
#include <Eigen/SparseLU>
#include <algorithm>
#include <memory>

#include "core/audit/angles.h"

namespace merit::audit {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

Matrix LowerTriangle(const Lines& lines) {
  std::vector<double> diagonal(lines.rows + 1);
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(lines.each.size() + lines.rows);
  for (const auto& [from, to, mw_per_radian] : lines.each) {
    if (from == to) continue;
    diagonal[from] += mw_per_radian;
    diagonal[to] += mw_per_radian;
    if (std::max(from, to) == lines.rows) continue;
    entries.emplace_back(std::max(from, to), std::min(from, to), -mw_per_radian);
  }
  for (int j = 0; j < lines.rows; ++j) entries.emplace_back(j, j, diagonal[j]);
  Matrix matrix(lines.rows, lines.rows);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace

std::vector<int> MinimumDegreeOrder(const Lines& lines) {
  std::vector<int> place(lines.rows);
  if (lines.rows == 0) return place;
  Matrix lower = LowerTriangle(lines);
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(lower.selfadjointView<Eigen::Lower>(), order);
  for (int j = 0; j < lines.rows; ++j) place[order.indices()[j]] = j;
  return place;
}

AngleSolver PivotedSolver(const Lines& lines) {
  const Matrix matrix = LowerTriangle(lines).selfadjointView<Eigen::Lower>();
  const auto lu = std::make_shared<Eigen::SparseLU<Matrix>>(matrix);
  if (lu->info() != Eigen::Success) return nullptr;
  return [lu](std::span<double> values) {
    Eigen::Map<Eigen::VectorXd> mapped(values.data(), std::ssize(values));
    mapped = Eigen::VectorXd(lu->solve(mapped));
  };
}

}  // namespace merit::audit
