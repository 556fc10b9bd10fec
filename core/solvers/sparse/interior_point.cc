#include "core/solvers/sparse/interior_point.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/linear/vectorized.h"

namespace merit::sparse {
namespace {

// In units of the form's scale. They keep the normal equations solvable where a column is far from
// its ends or rows depend on each other, and vanish from the solution as the steps shrink.
constexpr double kPrimalRegularization = 2e-7;
constexpr double kDualRegularization = 1e-13;
// A box counts as no wider than this at the start, in units of the scale.
constexpr double kWidestStart = 10;
constexpr double kShortStep = 0.1;
constexpr double kLeastShiftShare = 1e-15;
constexpr double kMostShiftShare = 1e-10;
constexpr int kMostRefinements = 8;

// The least of slope·d + curvature·d²/2 for d from −below to above.
inline double LeastChange(double slope, double curvature, double below, double above) {
  const double room = slope > 0 ? below : above;
  const double size = std::abs(slope);
  const double move = curvature * room > size ? size / curvature : room;
  return move * (curvature * move / 2 - size);
}

// The inverse of the longest step that keeps two positive quantities so.
MERIT_VECTORIZED double SteepestFall(const double* first, const double* first_moves,
                                     double first_sign, const double* second,
                                     const double* second_moves, double second_sign, size_t size) {
  double steepest = 0;
#pragma omp simd reduction(max : steepest)
  for (size_t k = 0; k < size; ++k) {
    const double one = -first_sign * first_moves[k] / first[k];
    const double two = -second_sign * second_moves[k] / second[k];
    const double larger = one > two ? one : two;
    steepest = larger > steepest ? larger : steepest;
  }
  return steepest;
}

double LargestSize(const Vector& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

// Gives each segment its column's entry.
const double* Gather(const Segments& segments, const Vector& columns, Vector& gathered) {
  if (columns.size() == segments.size()) return columns.data();
  gathered.resize(segments.size());
  for (size_t k = 0; k < segments.size(); ++k) gathered[k] = columns[segments.column[k]];
  return gathered.data();
}

}  // namespace

void InteriorPoint::Start(const Vector& multipliers, double boldness) {
  const double widest = kWidestStart * form_.scale_mw;
  StartWithin(widest, multipliers, boldness);
  // A few units may be far larger than the typical one, and must start with room to move.
  if (progress_.residual > widest)
    StartWithin(kWidestStart * progress_.residual, multipliers, boldness);
}

void InteriorPoint::StartWithin(double widest, const Vector& multipliers, double boldness) {
  const Segments& segments = form_.segments;
  const size_t size = segments.size();
  point_.multipliers = multipliers;
  for (Vector* field : {&point_.values, &above_low_, &below_high_, &low_duals_, &high_duals_,
                        &reduced_costs_, &weights_, &low_aims_, &high_aims_}) {
    field->resize(size);
  }
  column_work_.resize(form_.matrix.columns());
  form_.matrix.MultiplyTransposed(multipliers, column_work_);
  double product = 0;
  for (size_t k = 0; k < size; ++k) {
    const Interval box = Interval{segments.low[k], segments.high[k]}.Intersect({-widest, widest});
    reduced_costs_[k] =
        segments.SlopeAt(k, (box.low + box.high) / 2) - column_work_[segments.column[k]];
    product += std::abs(reduced_costs_[k]) * box.width() / static_cast<double>(size);
  }
  product = boldness * std::max(product, 0.03 * form_.scale_price * form_.scale_mw);
  for (size_t k = 0; k < size; ++k) {
    const Interval box = Interval{segments.low[k], segments.high[k]}.Intersect({-widest, widest});
    // The nearer end's distance d solves |reduced cost| = product / d − product / (width − d).
    const double pull = std::abs(reduced_costs_[k]) * box.width() / (2 * product);
    const double near = box.width() / (1 + pull + std::sqrt(1 + pull * pull));
    const double far = box.width() - near;
    const bool is_low = reduced_costs_[k] > 0;
    point_.values[k] = is_low ? box.low + near : box.high - near;
    above_low_[k] = (is_low ? near : far) + (box.low - segments.low[k]);
    below_high_[k] = (is_low ? far : near) + (segments.high[k] - box.high);
    low_duals_[k] = product / above_low_[k];
    high_duals_[k] = product / below_high_[k];
  }
  progress_ = {};
  shift_share_ = kLeastShiftShare;
  first_residual_ = 0;
  Measure();
  first_residual_ = progress_.residual;
}

MERIT_VECTORIZED void InteriorPoint::Measure() {
  const Segments& segments = form_.segments;
  form_.SumSegments(point_.values, column_work_);
  progress_.residual = form_.Residual(column_work_, residual_);
  if (first_residual_ > 0) progress_.residual_share = progress_.residual / first_residual_;
  form_.matrix.MultiplyTransposed(point_.multipliers, column_work_);
  const double* prices = Gather(segments, column_work_, gathered_);
  double objective = form_.constant;
  double complementarity = 0;
  double saving = 0;
  double farkas = 0;
#pragma omp simd reduction(+ : objective, complementarity, saving, farkas)
  for (size_t k = 0; k < segments.size(); ++k) {
    const double value = point_.values[k];
    reduced_costs_[k] = segments.SlopeAt(k, value) - prices[k];
    objective += segments.CostAt(k, value);
    complementarity += above_low_[k] * low_duals_[k] + below_high_[k] * high_duals_[k];
    saving += LeastChange(reduced_costs_[k], segments.CurvatureAt(k, value), above_low_[k],
                          below_high_[k]);
    farkas -= std::max(prices[k] * segments.high[k], prices[k] * segments.low[k]);
  }
  double total = 0;
  for (size_t i = 0; i < residual_.size(); ++i) {
    const double multiplier = point_.multipliers[i];
    saving += multiplier * residual_[i];
    farkas += multiplier * form_.target[i];
    total += std::abs(multiplier);
  }
  progress_.objective = objective;
  progress_.complementarity = complementarity;
  progress_.dual_value = objective + saving;
  progress_.farkas_share = total > 0 ? farkas / total : 0;
}

MERIT_VECTORIZED void InteriorPoint::Weigh() {
  const Segments& segments = form_.segments;
  // Where the factorization has had trouble, the weights are kept closer together.
  const double caution = shift_share_ > kLeastShiftShare ? 20 : 1;
  const double least =
      caution * damping_ * kPrimalRegularization * form_.scale_price / form_.scale_mw;
#pragma omp simd
  for (size_t k = 0; k < segments.size(); ++k) {
    weights_[k] = 1 / (segments.CurvatureAt(k, point_.values[k]) + low_duals_[k] / above_low_[k] +
                       high_duals_[k] / below_high_[k] + least);
    low_aims_[k] = high_aims_[k] = 0;
  }
  form_.SumSegments(weights_, column_weights_);
}

// Takes the right-hand side in `wanted_`. Leaves the step's change in each price in `column_work_`.
// It refines by conjugate gradients, which also copes where the factors are off in a few
// directions.
void InteriorPoint::SolveNormalEquations(Vector& step, bool refine) {
  step = wanted_;
  factors_.Solve(step);
  form_.matrix.MultiplyTransposed(step, column_work_);
  if (!refine) return;
  const double shift =
      factors_.fineness() * damping_ * kDualRegularization * form_.scale_mw / form_.scale_price;
  // Turns a change in the prices into its effect on the rows.
  const auto move_rows = [&](const Vector& change, Vector& prices, Vector& rows) {
    for (size_t j = 0; j < prices.size(); ++j) prices[j] *= column_weights_[j];
    rows.resize(change.size());
    for (size_t i = 0; i < rows.size(); ++i) rows[i] = shift * change[i];
    form_.matrix.AddProduct(prices, rows);
  };
  Vector& left = wanted_;
  refined_prices_ = column_work_;
  move_rows(step, refined_prices_, moved_);
  for (size_t i = 0; i < left.size(); ++i) left[i] -= moved_[i];
  const double enough = std::max(0.02 * progress_.residual, 1e-12 * form_.scale_mw);
  double best = LargestSize(left);
  if (best <= enough) return;
  Vector point = step;
  Vector point_prices = column_work_;
  Vector search(left.size());
  double last_product = kInfinity;
  for (int round = 0, idle = 0; round < kMostRefinements && best > enough && idle < 3; ++round) {
    moved_ = left;
    factors_.Solve(moved_);
    const double product = std::inner_product(left.begin(), left.end(), moved_.begin(), 0.0);
    for (size_t i = 0; i < left.size(); ++i)
      search[i] = moved_[i] + product / last_product * search[i];
    last_product = product;
    form_.matrix.MultiplyTransposed(search, refined_prices_);
    Vector weighted = refined_prices_;
    move_rows(search, weighted, moved_);
    const double length =
        product / std::inner_product(search.begin(), search.end(), moved_.begin(), 0.0);
    if (!(length > 0 && length < kInfinity)) break;
    for (size_t i = 0; i < left.size(); ++i) {
      point[i] += length * search[i];
      left[i] -= length * moved_[i];
    }
    // Summing the prices apart keeps digits that the multipliers' own rounding would lose.
    for (size_t j = 0; j < point_prices.size(); ++j) point_prices[j] += length * refined_prices_[j];
    const double size = LargestSize(left);
    idle = size < best ? 0 : idle + 1;
    if (idle > 0) continue;
    best = size;
    step = point;
    column_work_ = point_prices;
  }
}

// The Newton direction toward the products in `low_aims_` and `high_aims_`.
MERIT_VECTORIZED void InteriorPoint::SolveFor(Direction& direction, bool refine) {
  const size_t size = weights_.size();
  for (Vector* field : {&direction.values, &direction.low_duals, &direction.high_duals}) {
    field->resize(size);
  }
  double* moves = direction.values.data();
#pragma omp simd
  for (size_t k = 0; k < size; ++k) {
    moves[k] = weights_[k] *
               (reduced_costs_[k] - low_aims_[k] / above_low_[k] + high_aims_[k] / below_high_[k]);
  }
  form_.SumSegments(direction.values, column_work_);
  wanted_ = residual_;
  form_.matrix.AddProduct(column_work_, wanted_);
  SolveNormalEquations(direction.multipliers, refine);
  const double* prices = Gather(form_.segments, column_work_, gathered_);
  double* low = direction.low_duals.data();
  double* high = direction.high_duals.data();
#pragma omp simd
  for (size_t k = 0; k < size; ++k) {
    moves[k] = weights_[k] * prices[k] - moves[k];
    low[k] = (low_aims_[k] - low_duals_[k] * moves[k]) / above_low_[k] - low_duals_[k];
    high[k] = (high_aims_[k] + high_duals_[k] * moves[k]) / below_high_[k] - high_duals_[k];
  }
  direction.primal =
      1 / SteepestFall(above_low_.data(), moves, 1, below_high_.data(), moves, -1, size);
  direction.dual = 1 / SteepestFall(low_duals_.data(), low, 1, high_duals_.data(), high, 1, size);
}

MERIT_VECTORIZED void InteriorPoint::AimAtCentre() {
  const Direction& affine = direction_;
  const double primal = std::min(1.0, affine.primal);
  const double dual = std::min(1.0, affine.dual);
  const size_t size = weights_.size();
  double left = 0;
#pragma omp simd reduction(+ : left)
  for (size_t k = 0; k < size; ++k) {
    left +=
        (above_low_[k] + primal * affine.values[k]) * (low_duals_[k] + dual * affine.low_duals[k]) +
        (below_high_[k] - primal * affine.values[k]) *
            (high_duals_[k] + dual * affine.high_duals[k]);
  }
  const double share = std::clamp(left / progress_.complementarity, 0.0, 1.0);
  const double product =
      share * share * share * progress_.complementarity / (2 * static_cast<double>(size));
  // A prediction that could go only a short way says little about the second-order term.
  const double trust = std::min(1.0, std::min(primal, dual) / kShortStep);
#pragma omp simd
  for (size_t k = 0; k < size; ++k) {
    low_aims_[k] = product - trust * affine.values[k] * affine.low_duals[k];
    high_aims_[k] = product + trust * affine.values[k] * affine.high_duals[k];
  }
  aimed_product_ = product;
}

// Looks a little further than the direction can go, and pulls the products that stray there back
// toward the centre. Returns whether that lengthened the step.
MERIT_VECTORIZED bool InteriorPoint::CorrectCentrality() {
  const Direction& now = direction_;
  const double primal = std::min(1.0, 1.3 * now.primal + 0.2);
  const double dual = std::min(1.0, 1.3 * now.dual + 0.2);
  const double least = 0.1 * aimed_product_;
  const double most = 10 * aimed_product_;
  const auto pull = [=](double product) {
    const double down = most - product > -most ? most - product : -most;
    return product < least ? least - product : product > most ? down : 0;
  };
#pragma omp simd
  for (size_t k = 0; k < weights_.size(); ++k) {
    low_aims_[k] +=
        pull((above_low_[k] + primal * now.values[k]) * (low_duals_[k] + dual * now.low_duals[k]));
    high_aims_[k] += pull((below_high_[k] - primal * now.values[k]) *
                          (high_duals_[k] + dual * now.high_duals[k]));
  }
  SolveFor(trial_, progress_.residual_share < 1e-5);
  const auto reach = [](const Direction& own) {
    return std::min(1.0, own.primal) + std::min(1.0, own.dual);
  };
  if (!(reach(trial_) > 1.01 * reach(now))) return false;
  std::swap(direction_, trial_);
  return true;
}

MERIT_VECTORIZED void InteriorPoint::Advance() {
  const Direction& move = direction_;
  const double fraction = std::clamp(std::min(move.primal, move.dual), 0.95, 0.9995);
  const double primal = std::min(1.0, fraction * move.primal);
  const double dual = std::min(1.0, fraction * move.dual);
#pragma omp simd
  for (size_t k = 0; k < weights_.size(); ++k) {
    point_.values[k] += primal * move.values[k];
    above_low_[k] += primal * move.values[k];
    below_high_[k] -= primal * move.values[k];
    low_duals_[k] += dual * move.low_duals[k];
    high_duals_[k] += dual * move.high_duals[k];
  }
  for (size_t i = 0; i < residual_.size(); ++i) point_.multipliers[i] += dual * move.multipliers[i];
  progress_.short_steps = std::min(primal, dual) < kShortStep ? progress_.short_steps + 1 : 0;
}

// A pivot that rounding has swamped would spoil all later ones, so the diagonal is raised until
// there is none. The refinement of each solve takes that out again.
bool InteriorPoint::Factor() {
  for (;; shift_share_ *= 30) {
    const linear::Pivoting pivoting = {
        .shift = damping_ * kDualRegularization * form_.scale_mw / form_.scale_price,
        .shift_share = shift_share_,
        .least_share = shift_share_ / 4};
    if (!factors_.Factor(column_weights_, pivoting, control_)) return false;
    if (factors_.dropped_rows() == 0 || shift_share_ > kMostShiftShare) return true;
  }
}

bool InteriorPoint::Step() {
  if (weights_.empty()) return false;
  Weigh();
  if (!Factor()) return false;
  const bool is_large = weights_.size() > 100'000;
  const auto stopped = [&] { return is_large && control_.ShouldStop(); };
  SolveFor(direction_, false);
  if (stopped()) return false;
  AimAtCentre();
  SolveFor(direction_, progress_.residual_share < 1e-5);
  // An extra corrector costs a solve, which is worth it where a factorization costs several.
  const auto solve_work =
      static_cast<double>(factors_.entry_count() + form_.matrix.row.size() + 4 * weights_.size());
  const int correctors = factors_.multiplications() > 30 * solve_work ? 3 : 1;
  for (int k = 0; k < correctors && std::min(direction_.primal, direction_.dual) < 0.8; ++k) {
    if (stopped() || !CorrectCentrality()) break;
  }
  if (stopped() || !std::isfinite(LargestSize(direction_.multipliers) + direction_.values[0]) ||
      !(direction_.primal > 0 && direction_.dual > 0)) {
    return false;
  }
  Advance();
  Measure();
  return true;
}

void InteriorPoint::ReleaseWorkspace() {
  point_ = {};
  direction_ = {};
  trial_ = {};
  for (Vector* field : {&above_low_, &below_high_, &low_duals_, &high_duals_, &reduced_costs_,
                        &weights_, &low_aims_, &high_aims_, &gathered_, &column_weights_,
                        &column_work_, &refined_prices_, &residual_, &wanted_, &moved_}) {
    *field = Vector();
  }
}

Point InteriorPoint::Rounded() const {
  const Segments& segments = form_.segments;
  Point rounded = point_;
  for (size_t k = 0; k < segments.size(); ++k) {
    const double width = std::min(segments.high[k] - segments.low[k], form_.scale_mw);
    const double mw_per_price = width / form_.scale_price;
    if (above_low_[k] < below_high_[k]) {
      if (above_low_[k] < low_duals_[k] * mw_per_price) rounded.values[k] = segments.low[k];
    } else if (below_high_[k] < high_duals_[k] * mw_per_price) {
      rounded.values[k] = segments.high[k];
    }
  }
  return rounded;
}

}  // namespace merit::sparse
