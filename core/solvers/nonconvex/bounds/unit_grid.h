// One unit's cheapest schedule under given revenues, bounded from below by dynamic programming.
//
// Its outputs are cut into bins of equal width. A bin costs no more than any output in it, and a
// path may step between two bins if any of their outputs are within a ramp of each other. Every
// real schedule is then a path that costs no less than its bins do.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_UNIT_GRID_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_UNIT_GRID_H_

#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/nonconvex/bounds/revenue.h"
#include "core/solvers/nonconvex/horizon.h"

namespace merit::nonconvex {

class UnitGrid {
 public:
  struct Workspace {
    std::vector<double> values;
    std::vector<double> from_left;
    std::vector<double> from_right;
    std::vector<Arc> arcs;
  };

  // The bins are about `width_mw` wide. A unit that no ramp can hold needs none, and is exact.
  UnitGrid(const Horizon& horizon, int unit, double width_mw);

  // A bound on the sum of cost − revenue. Writes the best path into the unit's column of `outputs`.
  // No revenue may be negative in its square or its reserve. Nothing if it was stopped.
  std::optional<double> Plan(const Table<Revenue>& revenues, Dispatch& outputs, Workspace& work,
                             const Control& control) const;
  // Of one `Plan`.
  Effort effort() const {
    return horizon_->model().period_count() *
           (50 + 3 * bins_ + 10 * std::ssize(horizon_->arcs(unit_)));
  }

 private:
  // An end of a line under the cost, over part of a bin.
  struct Corner {
    int bin = 0;
    double mw = 0;
    double cost = 0;
  };
  struct Bins {
    int first = 0;
    int last = 0;
  };

  double Edge(int bin) const { return origin_mw_ + bin * width_mw_; }
  Bins BinsOf(Interval mw) const;
  void Cover(const Arc& arc);
  Minimum Exact(int period, const Revenue& revenue, Workspace& work) const;
  void Reach(const double* before, double* values, Workspace& work) const;
  void AddStage(int period, const Revenue& revenue, double* values, Workspace& work) const;
  double BestInBin(int period, int bin, const Revenue& revenue) const;

  const Horizon* horizon_;
  int unit_;
  int bins_ = 0;
  double origin_mw_ = 0;
  double width_mw_ = 0;
  int bins_up_ = 0;
  int bins_down_ = 0;
  // For a bin within one arc, a line under the cost, at its two edges. Infinite for the others.
  std::vector<double> left_cost_;
  std::vector<double> right_cost_;
  std::vector<Corner> corners_;  // By bin.
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_UNIT_GRID_H_
