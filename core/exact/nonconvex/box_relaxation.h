// Bounds the cost of the schedules in a box of windows, and says where to split the box.
//
// Each cell may mix points of its own curve, which is its convex hull. The linear program over the
// points found so far gives prices, and each cell's exact answer to them is both the next point and
// its term in a Lagrangian bound. That bound does not depend on the program being solved well.

#ifndef MERIT_CORE_EXACT_NONCONVEX_BOX_RELAXATION_H_
#define MERIT_CORE_EXACT_NONCONVEX_BOX_RELAXATION_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/exact/nonconvex/coupling.h"
#include "core/exact/nonconvex/mixture_lp.h"
#include "core/exact/nonconvex/region.h"

namespace merit::nonconvex {

// A window for each free cell of a region, and where its parent's solve ended.
struct Box {
  std::vector<Interval> windows;
  std::vector<double> outputs_mw;
  std::vector<PricedRow> prices;
  double bound = -kInfinity;  // Infinite if it holds no schedule.
};

// One part takes the cell's outputs up to `below_mw`, the other those from `above_mw`.
struct Split {
  int cell = 0;
  double below_mw = 0;
  double above_mw = 0;
};

// How close a bound must come to a cost.
struct Gap {
  double absolute = 0;
  double relative = 0;

  double At(double cost) const { return std::max(absolute, relative * std::abs(cost)); }
};

class BoxRelaxation {
 public:
  explicit BoxRelaxation(const Region& region);

  // Raises the box's bound, until it reaches `cutoff` or the hulls are what keeps it low. False if
  // the program was not solved; the calls below need one that was, and a bound under the cutoff.
  bool Solve(Box& box, double cutoff, Gap gap, const Control& control);
  // The mixtures' means, and their true cost, which is infinite if one is in a zone.
  const Stretch& solution() const { return solution_; }
  double solution_cost() const { return solution_cost_; }
  // Nothing if the solution is on every curve and in balance.
  std::optional<Split> ChooseSplit() const;
  // Cuts from the windows' ends the outputs that would take the bound past `cost`.
  void Tighten(Box& box, double cost) const;

 private:
  std::span<const Arc> Arcs(int cell) const {
    return {&arcs_[first_arc_[cell]], first_arc_[cell + 1] - first_arc_[cell]};
  }
  Headroom CellHeadroom(int cell) const;
  void AddPoint(int cell, double mw, double cost);
  void Start(const Box& box);
  void ReadSolution();
  double Price();
  double Distortion();

  const Region& region_;
  const Horizon& horizon_;
  MixtureLp lp_;
  Coupling coupling_;
  double constant_cost_ = 0;
  std::vector<Arc> arcs_;
  std::vector<size_t> first_arc_;

  std::vector<MixtureLp::Mixture> mixtures_;
  Stretch solution_;
  double mixture_cost_ = 0;
  double solution_cost_ = 0;
  double last_bound_ = 0;
  std::vector<double> least_net_;
  // For each cell, about how much its hull understates the cost.
  std::vector<double> distortion_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_EXACT_NONCONVEX_BOX_RELAXATION_H_
