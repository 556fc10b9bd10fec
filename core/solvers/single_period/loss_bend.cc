#include "core/solvers/single_period/loss_bend.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/solvers/interior_point/kernels.h"

namespace merit::period {
namespace {

// Whether b + shift · diag(scale) is positive definite on the units with a scale. The factorization
// is written out because a large one must be able to stop, and it gives up at the first bad pivot.
bool IsDefinite(const LossModel& losses, const std::vector<double>& scale, double shift,
                const Control& control) {
  std::vector<int> units;
  for (int i = 0; i < losses.b.rows(); ++i) {
    if (scale[i] > 0) units.push_back(i);
  }
  const int size = static_cast<int>(units.size());
  Table<double> factor(size, size);
  // Several rows at a time share each pass over the rows above them.
  constexpr int kBlock = 8;
  std::array<const double*, kBlock> rows{};
  std::array<double, kBlock> sums{};
  for (int first = 0; first < size; first += kBlock) {
    if (first > 64 && control.ShouldStop()) return false;
    const int end = std::min(size, first + kBlock);
    for (int i = first; i < end; ++i) rows[i - first] = factor.row(i).data();
    for (int j = 0; j < end; ++j) {
      const int top = std::max(first, j);
      convex::Dots(factor.row(j).data(), &rows[top - first], end - top, j, sums.data());
      for (int i = top; i < end; ++i) {
        const double rest =
            losses.b(units[i], units[j]) + (i == j ? shift * scale[units[i]] : 0) - sums[i - top];
        if (i == j && !(rest > 0)) return false;
        factor(i, j) = i == j ? std::sqrt(rest) : rest / factor(j, j);
      }
    }
  }
  return true;
}

double Sum(const std::vector<double>& values) { return std::reduce(values.begin(), values.end()); }

}  // namespace

LossBend QuickLossBend(const LossModel& losses, std::span<const Interval> windows) {
  const int units = losses.b.rows();
  LossBend bend{std::vector<double>(units), std::vector<double>(units)};
  for (int i = 0; i < units; ++i) {
    if (windows[i].width() == 0) continue;
    for (int j = 0; j < units; ++j) {
      if (windows[j].width() > 0) bend.above[i] += std::abs(losses.b(i, j));
    }
    bend.below[i] = std::max(0.0, bend.above[i] - std::abs(losses.b(i, i)) - losses.b(i, i));
  }
  return bend;
}

void TightenLossBend(const LossModel& losses, std::vector<double> absorb, const Control& control,
                     LossBend& bend) {
  if (Sum(bend.below) == 0) return;
  // A singular matrix needs this much to get past rounding in the factorization.
  constexpr double kRoundingShift = 1e-12;
  if (IsDefinite(losses, bend.above, kRoundingShift, control)) {
    std::fill(bend.below.begin(), bend.below.end(), 0.0);
    return;
  }
  // Sets `below` to about the least multiple of `scale` that will do, if one under `most` does.
  const auto fit = [&](const std::vector<double>& scale, double most) {
    if (!IsDefinite(losses, scale, most, control)) return false;
    Interval shift{1e-5 * most, most};
    for (int step = 0; step < (losses.b.rows() <= 500 ? 6 : 2); ++step) {
      const double middle = std::sqrt(shift.low * shift.high);
      (IsDefinite(losses, scale, middle, control) ? shift.high : shift.low) = middle;
    }
    for (size_t i = 0; i < scale.size(); ++i) bend.below[i] = shift.high * scale[i];
    return true;
  };
  for (size_t i = 0; i < absorb.size(); ++i) {
    absorb[i] = bend.above[i] > 0 ? absorb[i] + kRoundingShift * bend.above[i] : 0;
  }
  if (!absorb.empty() && fit(absorb, 1)) return;
  fit(bend.above, Sum(bend.below) / Sum(bend.above));
}

}  // namespace merit::period
