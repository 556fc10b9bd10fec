#include "core/solvers/interior_point/ramp_chains.h"

#include <algorithm>

#include "core/solvers/kernels.h"

namespace merit::convex {
namespace {

MERIT_VECTORIZED void Filter(size_t size, const double* chained, const double* slack,
                             const double* weight, const double* before, double* filtered,
                             double* inverse, double* gain) {
#pragma omp simd
  for (size_t i = 0; i < size; ++i) {
    const double series = before[i] + slack[i];
    const double pivot = (series + weight[i]) * chained[i];
    const double reciprocal = pivot > 0 ? 1 / pivot : 0;
    inverse[i] = reciprocal;
    gain[i] = weight[i] * reciprocal;
    filtered[i] = weight[i] * (pivot > 0 ? series * reciprocal : 1);
  }
}

// `chained`, `slack` and `later` belong to the next period.
MERIT_VECTORIZED void Smooth(size_t size, const double* chained, const double* slack,
                             const double* later, const double* filtered, double* carry,
                             double* response) {
#pragma omp simd
  for (size_t i = 0; i < size; ++i) {
    const double series = (filtered[i] + slack[i]) * chained[i];
    const double reciprocal = series > 0 ? 1 / series : 0;
    const double share = filtered[i] * reciprocal;
    carry[i] = share;
    response[i] = filtered[i] * (series > 0 ? slack[i] * reciprocal : 1) + share * share * later[i];
  }
}

MERIT_VECTORIZED void Forward(size_t size, const double* residual, const double* push,
                              const double* filtered, const double* inverse, const double* gain,
                              const double* before, double* moves, double* multipliers) {
#pragma omp simd
  for (size_t i = 0; i < size; ++i) {
    const double wanted = before[i] + residual[i];
    moves[i] = filtered[i] * push[i] + gain[i] * wanted;
    multipliers[i] = inverse[i] * wanted - gain[i] * push[i];
  }
}

MERIT_VECTORIZED void Backward(size_t size, const double* filtered, const double* gain,
                               const double* later, double* moves, double* multipliers) {
#pragma omp simd
  for (size_t i = 0; i < size; ++i) {
    moves[i] -= filtered[i] * later[i];
    multipliers[i] += gain[i] * later[i];
  }
}

}  // namespace

void RampChains::Reset(const Equations& constraints) {
  periods_ = constraints.periods;
  columns_ = constraints.columns;
  ramped_ = constraints.ramped;
  for (Vector* table :
       {&chained_, &filtered_, &inverse_, &gain_, &carry_, &moves_, &multipliers_}) {
    table->assign((periods_ + 1) * ramped_, 0.0);
  }
  std::copy(constraints.linked.begin(), constraints.linked.end(), chained_.begin());
}

void RampChains::Cut(size_t period) { std::fill_n(chained_.data() + period * ramped_, ramped_, 0); }

void RampChains::Factor(const double* slack_weights, Vector& response) {
  if (ramped_ == 0) return;
  for (size_t t = 0, at = 0; t < periods_; ++t, at += ramped_) {
    Filter(ramped_, &chained_[at], slack_weights + at, &response[t * columns_], &filtered_[at],
           &filtered_[at + ramped_], &inverse_[at], &gain_[at]);
  }
  std::copy_n(&filtered_[periods_ * ramped_], ramped_, &response[(periods_ - 1) * columns_]);
  for (size_t t = periods_ - 1; t-- > 0;) {
    const size_t next = (t + 1) * ramped_;
    Smooth(ramped_, &chained_[next], slack_weights + next, &response[(t + 1) * columns_],
           &filtered_[next], &carry_[t * ramped_], &response[t * columns_]);
  }
}

void RampChains::Solve(const double* residual, const double* push) {
  if (ramped_ == 0) return;
  const double* zeros = filtered_.data();
  for (size_t at = 0; at < periods_ * ramped_; at += ramped_) {
    Forward(ramped_, residual + at, push == nullptr ? zeros : push + at, &filtered_[at + ramped_],
            &inverse_[at], &gain_[at], &moves_[at], &moves_[at + ramped_], &multipliers_[at]);
  }
  for (size_t next = periods_ * ramped_; next > 0; next -= ramped_) {
    Backward(ramped_, &filtered_[next], &gain_[next - ramped_], &multipliers_[next], &moves_[next],
             &multipliers_[next - ramped_]);
  }
}

}  // namespace merit::convex
