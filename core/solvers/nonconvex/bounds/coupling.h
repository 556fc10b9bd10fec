// Writes a region's coupling rows into a `RestrictedMaster`. Balance and reserve are always there;
// ramps and cuts for the losses are added once a solution breaks them.
//
// With w from `Horizon::LossConvexifier`, sign·loss + Σ w·P² lies above its tangent at any anchor.
// So every balanced row meets  sign·(Σ P − tangent of the loss − demand) + Σ w·(P − anchor)² ≥ 0.
// The two signs together become the true balance as the windows shrink.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_COUPLING_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_COUPLING_H_

#include <span>
#include <vector>

#include "core/solvers/nonconvex/bounds/region.h"
#include "core/solvers/nonconvex/bounds/restricted_master.h"

namespace merit::nonconvex {

// Sets each unit's weight in the cut above, and returns the least that the weighted row may be.
double LossCut(const Horizon& horizon, int period, int sign, Outputs anchor,
               std::span<Revenue> weights);

class Coupling {
 public:
  Coupling(const Region& region, RestrictedMaster& master);

  // Past the region's cells, the program has one for each period's missing reserve, if priced.
  int MissingReserveCell(int period) const;
  int cell_count() const { return MissingReserveCell(region_.end()); }

  // Adds the standing rows and those in `prices`. `at` holds the constants and the anchors.
  void Start(std::span<const PricedRow> prices, const Stretch& at);
  // Each adds the rows that `at` misses by over `ignored_mw`, and returns whether there were any.
  bool AddBrokenRamps(const Stretch& at, double ignored_mw);
  bool AddBrokenLossCuts(const Stretch& at,
                         std::span<const RestrictedMaster::Combination> combinations,
                         double ignored_mw, double& broken_mw);
  // The rows that have a price, with each period's loss cuts as one.
  std::vector<PricedRow> Prices() const;

 private:
  void Add(const PricedRow& name, const Stretch& at);
  // Sets `weights_` for a row within one period, and returns its range.
  Interval Weigh(const PricedRow& name, Outputs row);
  bool HasRow(const PricedRow& name) const;

  const Region& region_;
  const Horizon& horizon_;
  const Model& model_;
  RestrictedMaster& master_;
  std::vector<Revenue> weights_;
  std::vector<RestrictedMaster::Term> terms_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_COUPLING_H_
