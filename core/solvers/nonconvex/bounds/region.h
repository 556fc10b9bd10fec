#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_REGION_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_REGION_H_

#include <vector>

#include "core/solvers/nonconvex/horizon.h"

namespace merit::nonconvex {

// Consecutive periods with a window for each cell, as a problem of its own. Cells whose window is
// a single output are constants. The others are free, and are numbered period by period.
class Region {
 public:
  struct Cell {
    int period = 0;
    int unit = 0;
  };

  // Ramps and coupling rows are widened by `slack_mw`.
  Region(const Horizon& horizon, int first, Table<Interval> windows, double slack_mw = 0);

  const Horizon& horizon() const { return horizon_; }
  int first() const { return first_; }
  int end() const { return first_ + windows_.rows(); }
  double slack_mw() const { return slack_mw_; }
  // Whether ramps and zones alone leave some unit no schedule.
  bool empty() const { return empty_; }
  const std::vector<Cell>& cells() const { return cells_; }
  // The free cell's number, or −1.
  int CellAt(int period, int unit) const { return numbers_(period - first_, unit); }
  Interval Window(int period, int unit) const { return windows_(period - first_, unit); }

  // Narrows the free cells' windows by ramps, zones and the order of symmetric units. False if one
  // becomes empty.
  bool Narrow(std::vector<Interval>& windows) const;
  // Lets one unit in each period take up what losses have left out of balance, if one can.
  void Rebalance(Stretch& stretch) const;

 private:
  // Two free cells of one period, of which the first need never have the lower output.
  struct Order {
    int above = 0;
    int below = 0;
  };

  void OrderSymmetricUnits();
  // The window that ramps leave a cell between its neighbours in `stretch`.
  Interval Between(const Stretch& stretch, int period, int unit, bool next_follows) const;

  const Horizon& horizon_;
  int first_;
  Table<Interval> windows_;
  double slack_mw_;
  bool empty_ = false;
  std::vector<Cell> cells_;
  Table<int> numbers_;
  std::vector<Order> orders_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_REGION_H_
