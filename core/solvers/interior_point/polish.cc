#include "core/solvers/interior_point/polish.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "core/solvers/kernels.h"

namespace merit::convex {
namespace {

constexpr int kMaxRounds = 8;
// Curvature lent to linear costs, in units of the scale. It keeps tied variables where they are.
constexpr double kDamping = 1e-5;
// A variable that ends this near to a bound, in units of the scale, is on it.
constexpr double kOnBound = 1e-12;
// A variable leaves its bound for a saving of this share of the price.
constexpr double kWorthMoving = 1e-11;

class Polisher {
 public:
  Polisher(const PolishProblem& problem, Point& point)
      : problem_(problem),
        variables_(problem.variables),
        point_(point),
        weights_(variables_.size()),
        slot_weights_(point.slots.size()) {}

  // Updates the slots and the prices from the point.
  void Refresh() {
    variables_.SumInto(point_.values, point_.slots);
    if (problem_.linearize) problem_.linearize(point_);
    problem_.constraints.Price(point_.multipliers, prices_);
  }

  bool Agrees() const {
    return ComplementarityGap(variables_, point_.values, prices_, variables_.size()) <=
           problem_.allowed_gap;
  }

  // Chooses the variables that may move. Returns whether they differ from the last round's.
  bool Choose(bool release) {
    const Scale scale = problem_.scale;
    bool changed = false;
    free_.clear();
    for (size_t k = 0; k < variables_.size(); ++k) {
      const double value = point_.values[k];
      bool moves = value > 0 && value < variables_.width[k];
      if (!moves && release) {
        const double saving = value > 0 ? ReducedCost(k) : -ReducedCost(k);
        moves = saving > kWorthMoving * (scale.price + std::abs(prices_[variables_.slot[k]]));
      }
      changed = changed || moves != (weights_[k] > 0);
      if (moves) {
        free_.push_back(k);
      } else {
        weights_[k] = 0;
      }
    }
    return changed;
  }

  bool Factor(NewtonSystem& system) {
    const double stiffness = problem_.scale.price / problem_.scale.mw;
    std::fill(slot_weights_.begin(), slot_weights_.end(), 0.0);
    for (const size_t k : free_) {
      weights_[k] = 1 / std::max(variables_.CurvatureAt(k, point_.values[k]), kDamping * stiffness);
      slot_weights_[variables_.slot[k]] += weights_[k];
    }
    return system.Factor(slot_weights_, {.relative = 1e-13, .absolute = 1e-14 / stiffness});
  }

  void Step(NewtonSystem& system) {
    for (const size_t k : free_) {
      const double drift = -weights_[k] * ReducedCost(k);
      point_.values[k] += drift;
      point_.slots[variables_.slot[k]] += variables_.direction[k] * drift;
    }
    system.Solve(point_.slots, problem_.target, step_, prices_);
    AddScaled(1, step_.data(), step_.size(), point_.multipliers.data());
    const double margin = std::min(kOnBound * problem_.scale.mw, 1e-9);
    for (const size_t k : free_) {
      double& value = point_.values[k];
      value += weights_[k] * variables_.direction[k] * prices_[variables_.slot[k]];
      if (!(value > margin)) value = 0;
      if (value > 0 && value > variables_.width[k] - margin) value = variables_.width[k];
    }
  }

 private:
  double ReducedCost(size_t k) const {
    return variables_.SlopeAt(k, point_.values[k]) -
           variables_.direction[k] * prices_[variables_.slot[k]];
  }

  const PolishProblem& problem_;
  const Variables& variables_;
  Point& point_;
  std::vector<size_t> free_;
  Vector weights_;
  Vector slot_weights_;
  Vector prices_;
  Vector step_;
};

}  // namespace

bool Polish(const PolishProblem& problem, NewtonSystem& system, const Control& control,
            Point& point) {
  Polisher polisher(problem, point);
  // One step solves the conditions up to the damping, and a second removes that.
  int steady_steps = 0;
  for (int round = 0; round <= kMaxRounds && !control.ShouldStop(); ++round) {
    polisher.Refresh();
    const bool changed = polisher.Choose(round > 0) || round == 0;
    if (changed) steady_steps = 0;
    if (steady_steps >= 2 && polisher.Agrees()) return true;
    if ((changed || problem.linearize) && !polisher.Factor(system)) return false;
    polisher.Step(system);
    ++steady_steps;
  }
  return false;
}

}  // namespace merit::convex
