// A box's Lagrangian bound at the master problem's prices. Each cell's term is minimized exactly,
// so the bound does not depend on how well that problem was solved. Periods that have not been
// branched on count with any block bounds that are known, which are far higher than their hulls'.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_BOUND_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_BOUND_H_

#include <span>
#include <vector>

#include "core/solvers/nonconvex/bounds/partition.h"
#include "core/solvers/nonconvex/bounds/region.h"
#include "core/solvers/nonconvex/bounds/restricted_master.h"

namespace merit::nonconvex {

// A window for each free cell of a region, and where its parent's solve ended.
struct Box {
  std::vector<Interval> windows;
  std::vector<double> outputs_mw;
  std::vector<PricedRow> prices;
  std::vector<double> period_bounds;
  double bound = -kInfinity;  // Infinite if it holds no schedule.
  // The split that made it: the cell, the side, and the parent's distortion there and plain bound.
  int split_cell = -1;
  bool is_upper = false;
  double parent_distortion = 0;
  double parent_bound = 0;
};

class BoxBound {
 public:
  // `block_bounds` hold for the whole region, and are in rising order of `first`.
  BoxBound(const Region& region, std::span<const BlockBound> block_bounds);

  // Cuts the box's windows into arcs. The calls below are about that box.
  void Start(const Box& box);
  std::span<const Arc> Arcs(int cell) const {
    return {&arcs_[first_arc_[cell]], first_arc_[cell + 1] - first_arc_[cell]};
  }
  int64_t arc_count() const { return std::ssize(arcs_); }
  Headroom CellHeadroom(int cell) const;
  double constant_cost() const { return constant_cost_; }

  // Raises the box's bound and its periods' own bounds. The rest need this to have been called.
  void Raise(const RestrictedMaster& master, Box& box);
  // With every price kept and no block bound used.
  double plain_bound() const { return plain_bound_; }
  const Minimum& minimum(int cell) const { return cells_[cell].minimum; }
  // Cuts from the windows' ends the outputs that would take the bound past `cost`.
  void Tighten(Box& box, double cost) const;

 private:
  struct PricedCell {
    Revenue within_period;
    double ramp_in = 0;
    double ramp_out = 0;
    Minimum minimum;
    ByPricedRamps least_net;

    Revenue With(PricedRamps ramps) const;
  };

  void PriceRows(const RestrictedMaster& master);
  void PriceCell(int cell);

  const Region& region_;
  std::span<const BlockBound> block_bounds_;
  std::vector<double> constant_costs_;  // By period.
  double constant_cost_ = 0;
  std::vector<Arc> arcs_;
  std::vector<size_t> first_arc_;

  std::vector<PricedCell> cells_;
  std::vector<ByPricedRamps> terms_;  // By period.
  double plain_bound_ = 0;
  Partition partition_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_BOUND_H_
