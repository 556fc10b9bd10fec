#include "core/solvers/sparse/polish.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace merit::sparse {
namespace {

constexpr int kMostFactorizations = 4;
constexpr int kMostSteps = 4;
// Curvature lent to linear costs, in units of the scale. It keeps tied segments where they are.
constexpr double kDamping = 1e-4;
constexpr double kExactMw = 2e-9;
constexpr double kExactPrice = 1e-9;  // In units of the scale.
// A segment that ends this near to an end, in units of the scale, is on it.
constexpr double kOnEnd = 1e-12;
// A segment leaves its end for a saving of this share of the price.
constexpr double kWorthMoving = 1e-10;

class Polisher {
 public:
  Polisher(const StandardForm& form, Point& point)
      : form_(form),
        segments_(form.segments),
        point_(point),
        weights_(segments_.size()),
        is_pressed_(segments_.size()),
        prices_(form.matrix.columns()) {}

  // Chooses the segments that may move. Returns whether they differ from before.
  bool Choose(bool release) {
    form_.matrix.MultiplyTransposed(point_.multipliers, prices_);
    const double least = kDamping * form_.scale_price / form_.scale_mw;
    bool changed = false;
    for (size_t k = 0; k < segments_.size(); ++k) {
      const double value = point_.values[k];
      bool moves = value > segments_.low[k] && value < segments_.high[k];
      // One that was released and rests on its end still sets a price. Dropping it would cycle.
      moves = moves || (weights_[k] > 0 && is_pressed_[k] == 0);
      if (!moves && release) {
        const double saving = value > segments_.low[k] ? ReducedCost(k) : -ReducedCost(k);
        moves = saving > kWorthMoving * (form_.scale_price + std::abs(segments_.SlopeAt(k, value)));
      }
      is_pressed_[k] = 0;
      changed = changed || moves != (weights_[k] > 0);
      weights_[k] = moves ? 1 / std::max(segments_.CurvatureAt(k, value), least) : 0;
    }
    return changed;
  }

  bool Factor(linear::Cholesky& factors, const Control& control) {
    form_.SumSegments(weights_, columns_);
    return factors.Factor(columns_, {.least_share = 1e-12}, control);
  }

  // Returns whether every moving segment stayed within its box.
  bool Step(const linear::Cholesky& factors) {
    for (size_t k = 0; k < segments_.size(); ++k) point_.values[k] -= weights_[k] * ReducedCost(k);
    form_.SumSegments(point_.values, columns_);
    form_.Residual(columns_, step_);
    factors.Solve(step_);
    form_.matrix.MultiplyTransposed(step_, columns_);
    for (size_t i = 0; i < step_.size(); ++i) point_.multipliers[i] += step_[i];
    form_.matrix.MultiplyTransposed(point_.multipliers, prices_);
    return Move();
  }

  // Removes the rounding error that a step's large weights leave in the rows.
  double Project(const linear::Cholesky& factors) {
    form_.SumSegments(point_.values, columns_);
    form_.Residual(columns_, step_);
    factors.Solve(step_);
    form_.matrix.MultiplyTransposed(step_, columns_);
    Move();
    form_.SumSegments(point_.values, columns_);
    return form_.Residual(columns_, step_);
  }

  // What the segments could still save at these prices, beyond rounding.
  struct Savings {
    double total = 0;
    double steepest = 0;  // For each MW. On a curve the total is only about its square.
  };
  Savings FindSavings() const {
    Savings savings;
    for (size_t k = 0; k < segments_.size(); ++k) {
      const double value = point_.values[k];
      const double saving = std::abs(ReducedCost(k)) - 1e-13 * form_.steepest_slope;
      if (saving <= 0) continue;
      double room = ReducedCost(k) > 0 ? value - segments_.low[k] : segments_.high[k] - value;
      const double curvature = segments_.CurvatureAt(k, value);
      if (curvature * room > saving) {
        room = saving / curvature;
        savings.steepest = std::max(savings.steepest, saving);
      }
      savings.total += saving * room;
    }
    return savings;
  }

 private:
  // Follows the change of prices in `columns_`. Returns whether every segment stayed in its box.
  bool Move() {
    const double margin = std::min(kOnEnd * form_.scale_mw, 1e-10);
    bool is_inside = true;
    for (size_t k = 0; k < segments_.size(); ++k) {
      if (weights_[k] == 0) continue;
      const double value = point_.values[k] + weights_[k] * columns_[segments_.column[k]];
      point_.values[k] = !(value > segments_.low[k] + margin) ? segments_.low[k]
                         : value < segments_.high[k] - margin ? value
                                                              : segments_.high[k];
      if (std::abs(value - point_.values[k]) > 10 * margin) is_pressed_[k] = 1;
      is_inside = is_inside && std::abs(value - point_.values[k]) <= 1e-7 * form_.scale_mw;
    }
    return is_inside;
  }

  double ReducedCost(size_t k) const {
    return segments_.SlopeAt(k, point_.values[k]) - prices_[segments_.column[k]];
  }

  const StandardForm& form_;
  const Segments& segments_;
  Point& point_;
  Vector weights_;
  std::vector<uint8_t> is_pressed_;  // Against an end, since the last choice.
  Vector prices_;
  Vector columns_;
  Vector step_;
};

}  // namespace

bool Polish(const StandardForm& form, double allowed_gap, linear::Cholesky& factors,
            const Control& control, Point& point) {
  Polisher polisher(form, point);
  std::optional<Point> within_gap;  // Good enough for the cost, if not quite for the prices.
  // Once within the gap, it gets two more rounds for the prices.
  for (int round = 0; round < kMostFactorizations + (within_gap ? 2 : 0); ++round) {
    if ((!polisher.Choose(round > 0) && round > 0) || !polisher.Factor(factors, control)) break;
    // One step solves the conditions up to the damping, and a second removes that.
    for (int step = 0; step < kMostSteps && !control.ShouldStop() && polisher.Step(factors);
         ++step) {
      if (step == 0) continue;
      const Polisher::Savings savings = polisher.FindSavings();
      if (savings.total > allowed_gap) continue;
      if (polisher.Project(factors) <= kExactMw) {
        if (savings.steepest <= kExactPrice * form.scale_price) return true;
        within_gap = point;
      }
      if (step > 1) break;
    }
  }
  if (within_gap) point = *within_gap;
  return within_gap.has_value();
}

}  // namespace merit::sparse
