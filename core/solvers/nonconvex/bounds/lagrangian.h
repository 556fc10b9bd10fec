// A bound for the whole horizon that keeps every unit's ramps and true cost. Balance and reserve
// are priced, which leaves each unit its own plan; by weak duality the plans and the priced limits
// add up to a bound at any prices. Smoothed subgradient steps improve the prices in stages, with
// shorter steps and finer grids in each.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_LAGRANGIAN_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_LAGRANGIAN_H_

#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/nonconvex/bounds/unit_grid.h"

namespace merit::nonconvex {

class Lagrangian {
 public:
  // Starts from a rough schedule and its prices, which may be absent.
  Lagrangian(const Horizon& horizon, Dispatch rough, const std::vector<PeriodPrices>& prices);

  // Plans every unit once and moves the prices, unless `control` stops it first. Returns the
  // effort.
  Effort Step(const Control& control);
  bool done() const;
  double bound() const { return bound_; }
  int steps() const { return steps_; }

 private:
  static constexpr int kEnergy = 0;  // The columns of a table of prices.
  static constexpr int kReserve = 1;

  const UnitGrid& GridOf(int unit);
  double SetRevenues(int period);
  std::optional<double> PlanUnits(const Control& control);
  void AddSubgradient(int period);
  void MovePrices();
  void EndStage();

  const Horizon& horizon_;
  const Model& model_;
  std::vector<std::optional<UnitGrid>> grids_;  // Laid on first use in each stage.
  UnitGrid::Workspace workspace_;
  double bins_per_unit_;
  double most_bins_per_unit_ = 0;
  double mean_range_mw_ = 0;

  Table<double> prices_;
  Table<double> direction_;
  Table<double> stage_start_;
  Table<double> stage_mean_;
  double step_size_;
  Effort step_effort_ = 0;
  int steps_ = 0;
  int shortenings_ = 0;

  Table<Revenue> revenues_;
  Dispatch plans_;
  Dispatch anchor_;  // The plans' running mean, at which losses are linearized.
  double bound_ = -kInfinity;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_LAGRANGIAN_H_
