#include "core/solvers/interior_point/front_chain.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/kernels.h"

namespace merit::convex {
namespace {

// Columns eliminated together, few enough to stay in the cache.
constexpr size_t kPanel = 32;
// Fronts from this size on take long enough to look for a stop.
constexpr size_t kLargeFront = 200;

}  // namespace

void FrontChain::Append(size_t size, size_t pivots) {
  if (fronts_.empty()) {
    fronts_.push_back({0, size, pivots, 0});
  } else {
    fronts_.push_back(
        {fronts_.back().first_row + fronts_.back().pivots, size, pivots, entry_count()});
  }
}

double* FrontChain::Fill(size_t front) {
  if (front == 0) {
    entries_.reserve(entry_count());
    entries_.clear();
    diagonal_.assign(row_count(), 0.0);
    inverse_pivot_.resize(row_count());
  }
  const Front& own = fronts_[front];
  entries_.resize(own.offset + own.size * own.size);
  return entries_.data() + own.offset;
}

void FrontChain::InheritFromPrevious(size_t front) {
  const Front& own = fronts_[front];
  const Front& previous = fronts_[front - 1];
  const size_t shared = previous.size - previous.pivots;
  for (size_t j = 0; j < shared; ++j) {
    AddScaled(1, &entries_[previous.offset + (previous.pivots + j) * (previous.size + 1)],
              shared - j, &entries_[own.offset + j * (own.size + 1)]);
  }
}

bool FrontChain::Factor(size_t front, PivotTolerance tolerance, const Control& control) {
  const Front& own = fronts_[front];
  const size_t size = own.size;
  double* matrix = entries_.data() + own.offset;
  for (size_t j = 0; j < size; ++j) diagonal_[own.first_row + j] += matrix[j * (size + 1)];
  if (front > 0) InheritFromPrevious(front);

  for (size_t begin = 0; begin < own.pivots; begin += kPanel) {
    if (size >= kLargeFront && control.ShouldStop()) return false;
    const size_t end = std::min(begin + kPanel, own.pivots);
    for (size_t j = begin; j < size; ++j) {
      double* column = matrix + j * (size + 1);
      SubtractColumns(matrix + begin * size + j, size, std::min(j, end) - begin, size - j, column);
      if (j >= end) continue;
      const double least = tolerance.relative * diagonal_[own.first_row + j] + tolerance.absolute;
      const double inverse = column[0] > least ? 1 / std::sqrt(column[0]) : 0;
      inverse_pivot_[own.first_row + j] = inverse;
      // Entries that fade along the horizon are cut off before they turn subnormal and slow.
#pragma omp simd
      for (size_t i = 0; i < size - j; ++i) {
        const double entry = column[i] * inverse;
        column[i] = std::abs(entry) > 1e-60 ? entry : 0;
      }
    }
  }
  return true;
}

void FrontChain::Solve(std::vector<double>& values) const {
  for (const Front& front : fronts_) {
    double* own = values.data() + front.first_row;
    for (size_t j = 0; j < front.pivots; ++j) {
      own[j] *= inverse_pivot_[front.first_row + j];
      const double* below = entries_.data() + front.offset + j * (front.size + 1) + 1;
      AddScaled(-own[j], below, front.size - j - 1, own + j + 1);
    }
  }
  for (auto front = fronts_.rbegin(); front != fronts_.rend(); ++front) {
    double* own = values.data() + front->first_row;
    for (size_t j = front->pivots; j-- > 0;) {
      const double* below = entries_.data() + front->offset + j * (front->size + 1) + 1;
      own[j] -= Dot(below, own + j + 1, front->size - j - 1);
      own[j] *= inverse_pivot_[front->first_row + j];
    }
  }
}

}  // namespace merit::convex
