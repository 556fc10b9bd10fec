#include "core/audit/angles.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

namespace merit::audit {
namespace {

// B's diagonal, and its entries left of the diagonal by row.
struct Triangle {
  explicit Triangle(const Lines& lines) : diagonal(lines.rows + 1), first(lines.rows + 2) {
    for (const auto& [from, to, mw_per_radian] : lines.each) {
      if (from == to) continue;
      diagonal[from] += mw_per_radian;
      diagonal[to] += mw_per_radian;
      ++first[std::max(from, to)];
    }
    std::partial_sum(first.begin(), first.end(), first.begin());
    column.resize(first.back());
    value.resize(first.back());
    for (const auto& [from, to, mw_per_radian] : lines.each) {
      if (from == to) continue;
      const int at = --first[std::max(from, to)];
      column[at] = std::min(from, to);
      value[at] = -mw_per_radian;
    }
  }

  std::vector<double> diagonal;
  std::vector<int> first;
  std::vector<int> column;
  std::vector<double> value;
};

// Finds where each row of L has entries, by walking up the elimination tree as it grows.
class RowPatterns {
 public:
  RowPatterns(const Triangle& matrix, int rows)
      : matrix_(matrix), parent_(rows, -1), seen_in_(rows, -1), stack_(rows) {}

  // Rows must be asked for in order. Each column comes before those that depend on it.
  std::span<const int> Of(int row) {
    auto top = stack_.end();
    seen_in_[row] = row;
    for (int at = matrix_.first[row]; at < matrix_.first[row + 1]; ++at) {
      auto path = stack_.begin();
      for (int j = matrix_.column[at]; seen_in_[j] != row; j = parent_[j]) {
        if (parent_[j] < 0) parent_[j] = row;
        seen_in_[j] = row;
        *path++ = j;
      }
      while (path != stack_.begin()) *--top = *--path;
    }
    return {top, stack_.end()};
  }

 private:
  const Triangle& matrix_;
  std::vector<int> parent_;
  std::vector<int> seen_in_;
  std::vector<int> stack_;
};

constexpr int64_t kStepsBetweenStopChecks = 1'000'000;

double Dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

absl::StatusOr<double> CountFactor(const Lines& lines, const AuditControl& control,
                                   Factor& factor) {
  constexpr int64_t kMostEntries = 100'000'000;
  const Triangle matrix(lines);
  RowPatterns patterns(matrix, lines.rows);
  factor.first.assign(lines.rows + 1, 0);
  double work = 0;
  int64_t entries = 0;
  int64_t next_check = kStepsBetweenStopChecks;
  for (int row = 0; row < lines.rows; ++row) {
    const std::span<const int> pattern = patterns.Of(row);
    for (const int column : pattern) work += ++factor.first[column + 1];
    entries += std::ssize(pattern);
    if (entries < next_check) continue;
    next_check += kStepsBetweenStopChecks;
    if (control.Stopped()) return AuditControl::StoppedStatus();
    if (entries > kMostEntries) {
      return absl::InvalidArgumentError(absl::StrCat(
          "network.branches are meshed too densely: the power flow's factor would have over ",
          kMostEntries, " entries"));
    }
  }
  std::partial_sum(factor.first.begin(), factor.first.end(), factor.first.begin());
  return work;
}

// Row by row: each row of L is a sparse triangular solve with the rows above it.
bool Factorize(const Lines& lines, const AuditControl& control, Factor& factor) {
  const Triangle matrix(lines);
  RowPatterns patterns(matrix, lines.rows);
  factor.row.resize(factor.first.back());
  factor.value.resize(factor.first.back());
  factor.inverse_pivot.resize(lines.rows);
  std::vector<int> end = factor.first;
  std::vector<double> dense(lines.rows);
  int64_t steps = 0;
  for (int row = 0; row < lines.rows; ++row) {
    for (int at = matrix.first[row]; at < matrix.first[row + 1]; ++at) {
      dense[matrix.column[at]] += matrix.value[at];
    }
    double pivot = matrix.diagonal[row];
    for (const int column : patterns.Of(row)) {
      const double solved = std::exchange(dense[column], 0);
      const int last = end[column]++;
      for (int at = factor.first[column]; at < last; ++at) {
        dense[factor.row[at]] -= factor.value[at] * solved;
      }
      factor.row[last] = row;
      factor.value[last] = solved * factor.inverse_pivot[column];
      pivot -= factor.value[last] * solved;
      steps += last - factor.first[column];
    }
    factor.inverse_pivot[row] = 1 / pivot;
    if (steps < kStepsBetweenStopChecks) continue;
    steps = 0;
    if (control.Stopped()) return false;
  }
  return true;
}

void SolveAngles(const Factor& factor, std::span<double> values) {
  const int rows = static_cast<int>(factor.inverse_pivot.size());
  for (int j = 0; j < rows; ++j) {
    const double known = values[j];
    for (int at = factor.first[j]; at < factor.first[j + 1]; ++at) {
      values[factor.row[at]] -= factor.value[at] * known;
    }
  }
  for (int j = rows - 1; j >= 0; --j) {
    double angle = values[j] * factor.inverse_pivot[j];
    for (int at = factor.first[j]; at < factor.first[j + 1]; ++at) {
      angle -= factor.value[at] * values[factor.row[at]];
    }
    values[j] = angle;
  }
}

AngleSolver IterativeSolver(Lines lines, int most_steps) {
  std::vector<double> diagonal = Triangle(lines).diagonal;
  return [lines = std::move(lines), diagonal = std::move(diagonal),
          most_steps](std::span<double> angle) {
    std::vector<double> residual(angle.begin(), angle.end());
    std::vector<double> scaled(lines.rows);
    std::vector<double> direction(lines.rows + 1);
    std::vector<double> image(lines.rows + 1);
    std::ranges::fill(angle, 0);
    // Two solves in a row, the second on the first's residual, reach the precision of a double.
    const double small_enough = 1e-18 * Dot(residual, residual);
    double previous = 1;
    for (int step = 0; step < most_steps && Dot(residual, residual) > small_enough; ++step) {
      for (int j = 0; j < lines.rows; ++j) scaled[j] = residual[j] / diagonal[j];
      const double size = Dot(scaled, residual);
      const double kept = size / std::exchange(previous, size);
      for (int j = 0; j < lines.rows; ++j) direction[j] = scaled[j] + kept * direction[j];
      std::ranges::fill(image, 0);
      for (const auto& [from, to, mw_per_radian] : lines.each) {
        const double mw = mw_per_radian * (direction[from] - direction[to]);
        image[from] += mw;
        image[to] -= mw;
      }
      const double length = size / Dot(direction, image);
      for (int j = 0; j < lines.rows; ++j) {
        angle[j] += length * direction[j];
        residual[j] -= length * image[j];
      }
    }
  };
}

}  // namespace merit::audit
