#include "core/solvers/interior_point/newton_system.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/kernels.h"

namespace merit::convex {
namespace {

constexpr int64_t kMostBytes = 2'000'000'000;
// Multiplications between two looks at the clock.
constexpr size_t kWorkBetweenStops = 2'000'000;

// Returns the remainder for the reserve row's diagonal.
MERIT_VECTORIZED double Combine(const double* lower, const double* upper, size_t size,
                                double* total, double* share) {
  double remainder = 0;
#pragma omp simd reduction(+ : remainder)
  for (size_t i = 0; i < size; ++i) {
    const double sum = lower[i] + upper[i];
    const double part = sum > 0 ? upper[i] / sum : 0;
    total[i] = sum;
    share[i] = part;
    remainder += part * lower[i];
  }
  return remainder;
}

// product = left · right, with what is about to turn subnormal cut off. They may be the same array.
MERIT_VECTORIZED void Multiply(const double* left, const double* right, size_t size,
                               double* product) {
#pragma omp simd
  for (size_t i = 0; i < size; ++i) {
    const double value = left[i] * right[i];
    product[i] = std::abs(value) > 1e-100 ? value : 0;
  }
}

}  // namespace

void NewtonSystem::CloseSpan(size_t end) {
  const Equations& all = constraints_;
  Span span;
  if (!spans_.empty()) {
    span.begin = spans_.back().end;
    span.entering = spans_.back().leaving;
  }
  span.end = end;
  span.first_link = cut_links_.size() - span.entering;
  for (size_t r = all.first_row[span.begin]; r < all.first_row[end]; ++r) {
    constraint_at_.push_back(all.ramp_count() + r);
  }
  if (end < all.periods) {
    chains_.Cut(end);
    for (size_t link = end * all.ramped; link < (end + 1) * all.ramped; ++link) {
      if (all.linked[link] == 0) continue;
      cut_links_.push_back(link);
      constraint_at_.push_back(link);
      ++span.leaving;
    }
  }
  span.size = span.entering + all.first_row[end] - all.first_row[span.begin] + span.leaving;
  fronts_.Append(span.size, span.size - span.leaving);
  spans_.push_back(span);
}

bool NewtonSystem::Analyze() {
  const Equations& all = constraints_;
  spans_.clear();
  cut_links_.clear();
  constraint_at_.clear();
  fronts_.Clear();
  chains_.Reset(all);
  for (size_t t = 1; t < all.periods; ++t) {
    const uint8_t* links = all.linked.data() + t * all.ramped;
    const size_t crossing = std::count(links, links + all.ramped, 1);
    const size_t behind = all.first_row[t] - all.first_row[spans_.empty() ? 0 : spans_.back().end];
    const size_t ahead = all.rows.size() - all.first_row[t];
    // The work a period is least when a span has about as many rows as a cut.
    if (behind >= crossing && ahead >= (spans_.empty() ? 3 : 1) * crossing) CloseSpan(t);
  }
  CloseSpan(all.periods);

  response_.resize(all.cell_count());
  upper_share_.resize(all.has_upper ? all.cell_count() : 0);
  reserve_remainder_.resize(all.periods);
  spread_.resize(all.columns);
  sums_.resize(all.rows.size());
  unknowns_.resize(constraint_at_.size());
  push_.resize(all.ramp_count());
  coefficients_.clear();
  for (const Row& row : all.rows) {
    coefficients_.push_back(row.kind == Row::Kind::kReserve
                                ? upper_share_.data() + row.period * all.columns
                                : all.CoefficientsOf(row));
  }
  return static_cast<int64_t>(fronts_.entry_count() * sizeof(double)) <=
         std::min(kMostBytes, control_.max_bytes / 2);
}

void NewtonSystem::CombineParts(const Vector& weights) {
  const Equations& all = constraints_;
  if (!all.has_upper) {
    std::copy_n(weights.begin(), all.cell_count(), response_.begin());
    return;
  }
  for (size_t t = 0; t < all.periods; ++t) {
    const size_t at = t * all.columns;
    reserve_remainder_[t] = Combine(weights.data() + at, weights.data() + all.cell_count() + at,
                                    all.columns, response_.data() + at, upper_share_.data() + at);
  }
}

// A row's multiplier moves the cells of its period, and through the ramps those of earlier ones.
bool NewtonSystem::AssembleRows(const Span& span, const Vector& weights, double* front) {
  const Equations& all = constraints_;
  const size_t first = all.first_row[span.begin];
  size_t work = 0;
  for (size_t r = first; r < all.first_row[span.end]; ++r) {
    const Row& row = all.rows[r];
    size_t t = row.period;
    Multiply(response_.data() + t * all.columns, coefficients_[r], all.columns, spread_.data());
    size_t from = all.first_row[t];
    Dots(spread_.data(), &coefficients_[from], r + 1 - from, all.columns, &sums_[from]);
    while (t-- > span.begin) {
      Multiply(spread_.data(), chains_.carry(t), all.ramped, spread_.data());
      from = all.first_row[t];
      Dots(spread_.data(), &coefficients_[from], all.first_row[t + 1] - from, all.ramped,
           &sums_[from]);
    }
    sums_[r] += weights[all.first_slack() + all.ramp_count() + r] + row.softness;
    if (row.kind == Row::Kind::kReserve) sums_[r] += reserve_remainder_[row.period];

    double* entries = front + span.entering + r - first;
    for (size_t j = 0; j < span.entering; ++j) {
      entries[j * span.size] = spread_[CutColumn(span.first_link + j)];
    }
    for (size_t j = first; j <= r; ++j) entries[(span.entering + j - first) * span.size] = sums_[j];
    work += (r + 1 - first) * all.columns;
    if (work > kWorkBetweenStops) {
      if (control_.ShouldStop()) return false;
      work = 0;
    }
  }
  return true;
}

// An entering link adds its column's first cell; a leaving one subtracts the last.
void NewtonSystem::AssembleLinks(const Span& span, const Vector& weights, double* front) {
  const Equations& all = constraints_;
  const size_t* entering = cut_links_.data() + span.first_link;
  const size_t* leaving = entering + span.entering;
  const size_t entering_base = span.begin * all.ramped;
  const size_t leaving_base = span.end * all.ramped;
  for (size_t j = 0; j < span.entering; ++j) {
    front[j * (span.size + 1)] = response_[span.begin * all.columns + entering[j] - entering_base];
  }
  if (span.leaving == 0) return;

  const size_t pivots = span.size - span.leaving;
  std::copy_n(&response_[(span.end - 1) * all.columns], all.ramped, spread_.begin());
  for (size_t j = 0; j < span.leaving; ++j) {
    front[(pivots + j) * (span.size + 1)] =
        spread_[leaving[j] - leaving_base] + weights[all.first_slack() + leaving[j]];
  }
  for (size_t t = span.end; t-- > span.begin;) {
    if (t + 1 < span.end) Multiply(spread_.data(), chains_.carry(t), all.ramped, spread_.data());
    for (size_t r = all.first_row[t]; r < all.first_row[t + 1]; ++r) {
      double* entries =
          front + (span.entering + r - all.first_row[span.begin]) * span.size + pivots;
      for (size_t j = 0; j < span.leaving; ++j) {
        const size_t column = leaving[j] - leaving_base;
        entries[j] = -spread_[column] * coefficients_[r][column];
      }
    }
  }
  for (size_t i = 0, j = 0; j < span.leaving; ++j) {
    const size_t column = leaving[j] - leaving_base;
    while (i < span.entering && entering[i] - entering_base < column) ++i;
    if (i < span.entering && entering[i] - entering_base == column) {
      front[i * span.size + pivots + j] = -spread_[column];
    }
  }
}

bool NewtonSystem::Factor(const Vector& weights, PivotTolerance tolerance) {
  CombineParts(weights);
  chains_.Factor(weights.data() + constraints_.first_slack(), response_);
  for (size_t i = 0; i < spans_.size(); ++i) {
    if (i % 32 == 31 && control_.ShouldStop()) return false;
    double* front = fronts_.Fill(i);
    if (!AssembleRows(spans_[i], weights, front)) return false;
    AssembleLinks(spans_[i], weights, front);
    if (!fronts_.Factor(i, tolerance, control_)) return false;
  }
  return true;
}

void NewtonSystem::Solve(const Vector& slots, const Vector& target, Vector& step,
                         Vector& price_step) {
  const Equations& all = constraints_;
  all.Activity(slots, residual_);
  const double* slacks = slots.data() + all.first_slack();
#pragma omp simd
  for (size_t i = 0; i < residual_.size(); ++i) residual_[i] = target[i] - residual_[i] - slacks[i];

  // The chained ramps close their own residuals first, which changes those of the rest.
  chains_.Solve(residual_.data(), nullptr);
  for (size_t j = 0; j < unknowns_.size(); ++j) {
    const size_t i = constraint_at_[j];
    if (i < all.ramp_count()) {
      const double* move = chains_.moves(0) + i;
      unknowns_[j] = residual_[i] - (*move - *(move - all.ramped));
    } else {
      const size_t r = i - all.ramp_count();
      unknowns_[j] =
          residual_[i] - Dot(coefficients_[r], chains_.moves(all.rows[r].period), all.ramped);
    }
  }
  fronts_.Solve(unknowns_);
  step.assign(all.size(), 0.0);
  for (size_t j = 0; j < unknowns_.size(); ++j) step[constraint_at_[j]] = unknowns_[j];

  if (all.ramped > 0) {
    std::fill(push_.begin(), push_.end(), 0.0);
    for (size_t r = 0; r < all.rows.size(); ++r) {
      AddScaled(step[all.ramp_count() + r], coefficients_[r], all.ramped,
                &push_[all.rows[r].period * all.ramped]);
    }
    for (const size_t link : cut_links_) {
      push_[link] += step[link];
      push_[link - all.ramped] -= step[link];
    }
    chains_.Solve(residual_.data(), push_.data());
    AddScaled(1, chains_.multipliers(0), all.ramp_count(), step.data());
  }
  all.Price(step, price_step);
  for (size_t r = 0; r < all.rows.size(); ++r) {
    if (all.rows[r].kind == Row::Kind::kCurvature) step[all.ramp_count() + r] = 0;
  }
}

}  // namespace merit::convex
