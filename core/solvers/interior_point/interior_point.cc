#include "core/solvers/interior_point/interior_point.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/kernels.h"

namespace merit::convex {
namespace {

// Curvature added to every cost in the Newton step, in units of the scale. It caps the weights, and
// so the rounding error of a move.
constexpr double kDamping = 1e-10;
constexpr PivotTolerance kPivotTolerance = {.relative = 1e-15};
// The share of the way to the nearest bound that a step goes.
constexpr double kWayToBound = 0.995;
constexpr double kShortStep = 0.1;
// From this many variables on, a step looks for a stop between its passes.
constexpr size_t kManyVariables = 100'000;

}  // namespace

void InteriorPoint::Gather(const Vector& slot_prices) {
  for (size_t k = 0; k < price_.size(); ++k) {
    price_[k] = variables_.direction[k] * slot_prices[variables_.slot[k]];
  }
}

MERIT_VECTORIZED void InteriorPoint::Weigh() {
  const double damping = kDamping * scale_.price / scale_.mw;
  const size_t size = price_.size();
  const double* values = point_.values.data();
#pragma omp simd
  for (size_t k = 0; k < size; ++k) {
    const double value = values[k];
    const double both = value * room_[k];
    const double curvature = variables_.CurvatureAt(k, value) + damping;
    weight_[k] = both / (curvature * both + low_dual_[k] * room_[k] + high_dual_[k] * value);
    drift_[k] = weight_[k] * (price_[k] - variables_.SlopeAt(k, value));
  }
}

InteriorPoint::StepLengths InteriorPoint::Reach(double primal_ratio, double dual_ratio,
                                                double fraction) const {
  // With curvature, unequal lengths would leave a dual residual.
  if (curved_) primal_ratio = dual_ratio = std::max(primal_ratio, dual_ratio);
  return {fraction / std::max(primal_ratio, fraction), fraction / std::max(dual_ratio, fraction)};
}

// GCC vectorizes a loop with a reduction only if it reads through local pointers.
MERIT_VECTORIZED double InteriorPoint::Predict(StepLengths& lengths) {
  double primal_ratio = 0;
  double dual_ratio = 0;
  double first_order = 0;
  double second_order = 0;
  const size_t size = price_.size();
  const double* values = point_.values.data();
  const double* moves = move_.data();
  const double* room = room_.data();
  double* low_work = low_work_.data();
  const double* low_dual = low_dual_.data();
  double* high_work = high_work_.data();
  const double* high_dual = high_dual_.data();
#pragma omp simd reduction(max : primal_ratio, dual_ratio) reduction(+ : first_order, second_order)
  for (size_t k = 0; k < size; ++k) {
    const double move = moves[k];
    const double scaled = move / (values[k] * room[k]);
    const double up = scaled * room[k];
    const double down = -scaled * values[k];
    const double least = up < down ? up : down;
    const double most = up > down ? up : down;
    primal_ratio = -least > primal_ratio ? -least : primal_ratio;
    dual_ratio = 1 + most > dual_ratio ? 1 + most : dual_ratio;
    low_work[k] = -move * low_dual[k] * (1 + up);
    high_work[k] = move * high_dual[k] * (1 + down);
    first_order += move * (low_dual[k] - high_dual[k]);
    second_order += low_work[k] + high_work[k];
  }
  lengths = Reach(primal_ratio, dual_ratio, 1);
  return complementarity_ * (1 - lengths.dual) + (lengths.primal - lengths.dual) * first_order +
         lengths.primal * lengths.dual * second_order;
}

MERIT_VECTORIZED void InteriorPoint::Aim(double product, double trust) {
  const size_t size = price_.size();
  const double* values = point_.values.data();
#pragma omp simd
  for (size_t k = 0; k < size; ++k) {
    const double inverse = 1 / (values[k] * room_[k]);
    low_work_[k] = (product - trust * low_work_[k]) * room_[k] * inverse;
    high_work_[k] = (product - trust * high_work_[k]) * values[k] * inverse;
    drift_[k] += weight_[k] * (low_work_[k] - high_work_[k]);
  }
}

MERIT_VECTORIZED InteriorPoint::StepLengths InteriorPoint::Correct() {
  double primal_ratio = 0;
  double dual_ratio = 0;
  double total = 0;
  const size_t size = price_.size();
  const double* values = point_.values.data();
  const double* moves = move_.data();
  const double* room = room_.data();
  double* low_work = low_work_.data();
  const double* low_dual = low_dual_.data();
  double* high_work = high_work_.data();
  const double* high_dual = high_dual_.data();
#pragma omp simd reduction(max : primal_ratio, dual_ratio) reduction(+ : total)
  for (size_t k = 0; k < size; ++k) {
    const double move = moves[k];
    const double scaled = move / (values[k] * room[k]);
    const double up = scaled * room[k];
    const double down = -scaled * values[k];
    const double low_move = low_work[k] - low_dual[k] * (1 + up);
    const double high_move = high_work[k] - high_dual[k] * (1 + down);
    const double low_fall = -low_move * high_dual[k];
    const double high_fall = -high_move * low_dual[k];
    const double fall =
        (low_fall > high_fall ? low_fall : high_fall) / (low_dual[k] * high_dual[k]);
    const double least = up < down ? up : down;
    primal_ratio = -least > primal_ratio ? -least : primal_ratio;
    dual_ratio = fall > dual_ratio ? fall : dual_ratio;
    low_work[k] = low_move;
    high_work[k] = high_move;
    total += move + fall;
  }
  if (!std::isfinite(total)) return {0, 0};
  return Reach(primal_ratio, dual_ratio, kWayToBound);
}

MERIT_VECTORIZED void InteriorPoint::Advance(StepLengths lengths) {
  double objective = 0;
  double complementarity = 0;
  const size_t size = price_.size();
  double* values = point_.values.data();
  const double* moves = move_.data();
  double* room = room_.data();
  double* low_dual = low_dual_.data();
  const double* low_work = low_work_.data();
  double* high_dual = high_dual_.data();
  const double* high_work = high_work_.data();
  const double* slope = variables_.slope.data();
  const double* quadratic = variables_.quadratic.data();
  const double* cubic = variables_.cubic.data();
#pragma omp simd reduction(+ : objective, complementarity)
  for (size_t k = 0; k < size; ++k) {
    const double value = values[k] + lengths.primal * moves[k];
    values[k] = value;
    room[k] -= lengths.primal * moves[k];
    low_dual[k] += lengths.dual * low_work[k];
    high_dual[k] += lengths.dual * high_work[k];
    complementarity += value * low_dual[k] + room[k] * high_dual[k];
    objective += value * (slope[k] + value * (quadratic[k] + value * cubic[k]));
  }
  objective_ = objective;
  complementarity_ = complementarity;
  residual_share_ *= 1 - lengths.primal;
  variables_.SumInto(point_.values, point_.slots);
}

bool InteriorPoint::Start(const Vector& multipliers, double product, Scale scale) {
  const size_t size = variables_.size();
  scale_ = scale;
  residual_share_ = 1;
  short_steps_ = 0;
  curved_ = false;
  for (Vector* field : {&point_.values, &room_, &low_dual_, &high_dual_, &weight_, &price_, &drift_,
                        &move_, &low_work_, &high_work_}) {
    if (size >= kManyVariables && control_.ShouldStop()) return false;
    field->assign(size, 0.0);
  }
  point_.slots.resize(constraints_.slot_count());
  point_.multipliers = multipliers;
  constraints_.Price(multipliers, slot_prices_);
  Gather(slot_prices_);
  for (size_t k = 0; k < size; ++k) {
    const double width = variables_.width[k];
    const double reduced = variables_.SlopeAt(k, std::min(width / 2, 1e3 * scale.mw)) - price_[k];
    const double pull = std::abs(reduced) * width / (2 * product);
    const double near = width / (1 + pull + std::sqrt(1 + pull * pull));
    point_.values[k] = reduced > 0 ? near : width - near;
    room_[k] = reduced > 0 ? width - near : near;
    low_dual_[k] = product / point_.values[k];
    high_dual_[k] = product / room_[k];
    curved_ = curved_ || variables_.quadratic[k] != 0 || variables_.cubic[k] != 0;
  }
  for (const Row& row : constraints_.rows) curved_ = curved_ || row.kind == Row::Kind::kCurvature;
  Advance({0, 0});
  return true;
}

void InteriorPoint::SolveForMoves() {
  slot_work_ = point_.slots;
  for (size_t k = 0; k < drift_.size(); ++k) {
    slot_work_[variables_.slot[k]] += variables_.direction[k] * drift_[k];
  }
  system_.Solve(slot_work_, target_, multiplier_step_, slot_prices_);
  for (size_t k = 0; k < move_.size(); ++k) {
    move_[k] = drift_[k] + weight_[k] * variables_.direction[k] * slot_prices_[variables_.slot[k]];
  }
}

bool InteriorPoint::Step() {
  const auto stopped = [this] { return price_.size() >= kManyVariables && control_.ShouldStop(); };
  constraints_.Price(point_.multipliers, slot_prices_);
  Gather(slot_prices_);
  Weigh();
  slot_weights_.assign(constraints_.slot_count(), 0.0);
  for (size_t k = 0; k < weight_.size(); ++k) slot_weights_[variables_.slot[k]] += weight_[k];
  if (stopped() || !system_.Factor(slot_weights_, kPivotTolerance) || stopped()) return false;

  SolveForMoves();
  if (stopped()) return false;
  StepLengths lengths;
  const double left = std::clamp(Predict(lengths) / complementarity_, 0.0, 1.0);
  const double centring = left * left * left;
  // A prediction that could go only a short way says little about the second-order term.
  const double trust = std::min(1.0, std::min(lengths.primal, lengths.dual) / kShortStep);
  Aim(centring * complementarity_ / (2 * static_cast<double>(price_.size())), trust);
  if (stopped()) return false;

  SolveForMoves();
  lengths = Correct();
  if (lengths.primal == 0 || stopped()) return false;
  AddScaled(lengths.dual, multiplier_step_.data(), multiplier_step_.size(),
            point_.multipliers.data());
  Advance(lengths);
  short_steps_ = lengths.primal < kShortStep ? short_steps_ + 1 : 0;
  return true;
}

void InteriorPoint::Round(Vector& values) const {
  values = point_.values;
  for (size_t k = 0; k < values.size(); ++k) {
    const double mw_per_price = std::min(variables_.width[k], scale_.mw) / scale_.price;
    if (values[k] < room_[k]) {
      if (values[k] < low_dual_[k] * mw_per_price) values[k] = 0;
    } else if (room_[k] < high_dual_[k] * mw_per_price) {
      values[k] = variables_.width[k];
    }
  }
}

void InteriorPoint::Project(size_t first_unused, Point& projected) {
  std::fill(projected.values.data() + first_unused, projected.values.data() + price_.size(), 0.0);
  variables_.SumInto(projected.values, projected.slots);
  system_.Solve(projected.slots, target_, multiplier_step_, slot_prices_);
  Gather(slot_prices_);
  for (size_t k = 0; k < first_unused; ++k) {
    projected.values[k] =
        std::clamp(projected.values[k] + weight_[k] * price_[k], 0.0, variables_.width[k]);
  }
  variables_.SumInto(projected.values, projected.slots);
}

}  // namespace merit::convex
