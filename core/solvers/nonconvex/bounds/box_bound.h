// A box's Lagrangian bound at a program's prices. Each cell's answer to them is exact, so the bound
// does not depend on the program being solved well. Periods that have not been branched on count
// with any floors that are known for them, which are far higher than their hulls.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_BOUND_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_BOUND_H_

#include <span>
#include <vector>

#include "core/solvers/nonconvex/bounds/mixture_lp.h"
#include "core/solvers/nonconvex/bounds/region.h"
#include "core/solvers/nonconvex/bounds/tiling.h"

namespace merit::nonconvex {

// A window for each free cell of a region, and where its parent's solve ended.
struct Box {
  std::vector<Interval> windows;
  std::vector<double> outputs_mw;
  std::vector<PricedRow> prices;
  std::vector<double> period_floors;
  double bound = -kInfinity;  // Infinite if it holds no schedule.
};

class BoxBound {
 public:
  // `floors` hold for the whole region, and are in rising order of `first`.
  BoxBound(const Region& region, std::span<const Floor> floors);

  // Cuts the box's windows into arcs. The calls below are about that box.
  void Start(const Box& box);
  std::span<const Arc> Arcs(int cell) const {
    return {&arcs_[first_arc_[cell]], first_arc_[cell + 1] - first_arc_[cell]};
  }
  Headroom CellHeadroom(int cell) const;
  double constant_cost() const { return constant_cost_; }

  // Raises the box's bound and its periods' floors. The rest need this to have been called.
  void Raise(const MixtureLp& lp, Box& box);
  // With every price kept and no floor used.
  double plain_bound() const { return plain_bound_; }
  const Minimum& answer(int cell) const { return cells_[cell].answer; }
  // Cuts from the windows' ends the outputs that would take the bound past `cost`.
  void Tighten(Box& box, double cost) const;

 private:
  struct PricedCell {
    Credit within_period;
    double ramp_in = 0;
    double ramp_out = 0;
    Minimum answer;
    ByTies least_net;

    Credit With(Ties ties) const;
  };

  void PriceRows(const MixtureLp& lp);
  void PriceCell(int cell);

  const Region& region_;
  std::span<const Floor> floors_;
  std::vector<double> constant_costs_;  // By period.
  double constant_cost_ = 0;
  std::vector<Arc> arcs_;
  std::vector<size_t> first_arc_;

  std::vector<PricedCell> cells_;
  std::vector<ByTies> terms_;  // By period.
  double plain_bound_ = 0;
  Tiling tiling_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_BOUND_H_
