#include "core/solvers/convexifier.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/solvers/kernels.h"

namespace merit {
namespace {

// A singular matrix needs this share of its row sums to get past rounding in the factorization.
constexpr double kRoundingShift = 1e-12;

double Sum(std::span<const double> values) { return std::reduce(values.begin(), values.end()); }

}  // namespace

Convexifier::Convexifier(const Table<double>& matrix, std::span<const Interval> ranges)
    : matrix_(matrix), row_sums_(matrix.rows()) {
  const auto moves = [&](int i) { return ranges.empty() || ranges[i].width() > 0; };
  for (int i = 0; i < matrix.rows(); ++i) {
    if (!moves(i)) continue;
    double sum = 0;
    for (int j = 0; j < matrix.rows(); ++j) {
      if (moves(j)) sum += std::abs(matrix(i, j));
    }
    row_sums_[i] = sum;
    if (sum > 0) variables_.push_back(i);
  }
}

std::vector<double> Convexifier::QuickShift(int sign) const {
  std::vector<double> shift(row_sums_.size());
  for (const int i : variables_) {
    shift[i] = std::max(0.0, row_sums_[i] - std::abs(matrix_(i, i)) - sign * matrix_(i, i));
  }
  return shift;
}

// Written out because a large one must be able to stop, and to give up at the first bad pivot.
std::optional<Table<double>> Convexifier::Factor(int sign, std::span<const double> scale,
                                                 double factor, const Control& control) const {
  const int size = static_cast<int>(variables_.size());
  Table<double> lower(size, size);
  // Several rows at a time share each pass over the rows above them.
  constexpr int kBlock = 8;
  std::array<const double*, kBlock> rows{};
  std::array<double, kBlock> sums{};
  for (int first = 0; first < size; first += kBlock) {
    if (first > 64 && control.ShouldStop()) return std::nullopt;
    const int end = std::min(size, first + kBlock);
    for (int i = first; i < end; ++i) rows[i - first] = lower.row(i).data();
    for (int j = 0; j < end; ++j) {
      const int top = std::max(first, j);
      Dots(lower.row(j).data(), &rows[top - first], end - top, j, sums.data());
      for (int i = top; i < end; ++i) {
        const int own = variables_[i];
        const double rest = sign * matrix_(own, variables_[j]) - sums[i - top] +
                            (i == j ? factor * scale[own] + kRoundingShift * row_sums_[own] : 0);
        if (i == j && !(rest > 0)) return std::nullopt;
        lower(i, j) = i == j ? std::sqrt(rest) : rest / lower(j, j);
      }
    }
  }
  return lower;
}

bool Convexifier::IsConvex(int sign, const Control& control) const {
  return Sum(QuickShift(sign)) == 0 || Factor(sign, row_sums_, 0, control);
}

std::vector<double> Convexifier::Shift(int sign, const Control& control,
                                       std::span<const double> preferred) const {
  if (IsConvex(sign, control)) return std::vector<double>(row_sums_.size());
  std::vector<double> shift = QuickShift(sign);
  const int bisections = variables_.size() <= 500 ? 8 : 2;
  // Sets `shift` to about the least multiple of `scale` that will do, if one under `most` does.
  const auto fit = [&](std::span<const double> scale, double most) {
    if (control.ShouldStop() || !Factor(sign, scale, most, control)) return false;
    Interval factors = {1e-5 * most, most};
    for (int step = 0; step < bisections && !control.ShouldStop(); ++step) {
      const double middle = std::sqrt(factors.low * factors.high);
      (Factor(sign, scale, middle, control) ? factors.high : factors.low) = middle;
    }
    for (const int i : variables_) shift[i] = factors.high * scale[i];
    return true;
  };
  if (preferred.empty() || !fit(preferred, 1)) fit(row_sums_, Sum(shift) / Sum(row_sums_));
  return shift;
}

std::optional<Table<double>> Convexifier::Root(std::span<const double> shift,
                                               const Control& control) const {
  const std::optional<Table<double>> lower = Factor(1, shift, 1, control);
  if (!lower) return std::nullopt;
  Table<double> root(lower->rows(), matrix_.columns());
  for (int i = 0; i < lower->rows(); ++i) {
    for (int j = 0; j <= i; ++j) root(j, variables_[i]) = (*lower)(i, j);
  }
  return root;
}

}  // namespace merit
