// The lower bound: at any multipliers, the coupling rows' priced limits plus the exact minimum of
// every unit and loose variable. An error in the multipliers can weaken it, but not make it wrong.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_LAGRANGIAN_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_LAGRANGIAN_H_

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/commitment/decomposition.h"
#include "core/solvers/commitment/unit_planner.h"

namespace merit::commitment {

// By quantity: the range of a unit's output while it is on, or [0, 0] for a loose quantity.
using Cuts = std::map<int, Interval>;

// The decomposition and the control must outlive it.
class Lagrangian {
 public:
  Lagrangian(const Decomposition& decomposition, const Control& control);

  // The units' own at first. The bound holds for the schedules that keep to them.
  const StatesByUnit& states() const { return states_; }
  void SetStates(int u, std::span<const uint8_t> states);
  // None at first. Returns the quantities whose cuts have changed, in order.
  std::vector<int> SetCuts(const Cuts& cuts);
  const Cuts& cuts() const { return cuts_; }
  bool HasCuts(int u) const;
  // With the hulls that its cuts leave.
  const Unit& unit(int u) const { return cut_units_[u] ? *cut_units_[u] : decomposition_->unit(u); }
  // Whether the unit has a trajectory that keeps to these.
  bool Allows(int u, std::span<const uint8_t> states);

  // Sets `prices()`, and returns the part of the bound that is not the units'. No multiplier may
  // lean on an infinite end of its row.
  double SetPrices(const Coupling& coupling, std::span<const double> multipliers);
  // Also sets `minimizer()`. Infinite if some unit has no trajectory, and −∞ if told to stop.
  double Evaluate(const Coupling& coupling, std::span<const double> multipliers, int threads);

  // Both are by quantity.
  std::span<const double> prices() const { return prices_; }
  std::span<const double> minimizer() const { return minimizer_; }
  int64_t evaluations() const { return evaluations_; }

 private:
  void FindLeaders();

  const Decomposition* decomposition_;
  const Control* control_;
  StatesByUnit states_;
  Cuts cuts_;
  std::vector<std::optional<Unit>> cut_units_;
  // For each unit, the first identical one with the same states and no cuts, whose plan it
  // copies. Empty when either has changed.
  std::vector<int> leaders_;
  std::vector<UnitPlanner> planners_;
  std::vector<double> prices_;
  std::vector<double> minimizer_;
  std::vector<double> nets_;
  int64_t evaluations_ = 0;
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_LAGRANGIAN_H_
