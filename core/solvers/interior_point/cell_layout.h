// Lays the cells out as variables and ramp constraints. Fixed and offline cells drop out, and so do
// ramps that cannot bind.
//
// A unit's reserve is its headroom up to a cap, so its output uses up reserve only above a certain
// level. A segment is split there, and those above form the cell's upper part. Filling segments in
// order is both cheapest and best for the reserve, so the order needs no constraint.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_CELL_LAYOUT_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_CELL_LAYOUT_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"
#include "core/solvers/interior_point/cell_costs.h"
#include "core/solvers/interior_point/standard_form.h"

namespace merit::convex {

class CellLayout {
 public:
  static constexpr int kNoUnit = -1;

  CellLayout(const Model& model, const Control& control);

  // Narrows the cells' ranges to what their ramps allow. False if that leaves one empty.
  // `costs` must outlive the use of this layout.
  bool SetRanges(const CellCosts& costs);
  // Starts the constraints and the variables afresh. `allowed` gets each ramp's range of activity,
  // infinite on a side that cannot bind. False if told to stop.
  bool Build(Equations& constraints, Variables& variables, std::vector<Interval>& allowed);

  // The outputs when the slots are 0.
  const Dispatch& base() const { return base_; }
  // Their cost in $/h, summed over the periods, less what slivers without a variable could save.
  double base_cost() const { return base_cost_; }
  const Table<Interval>& ranges() const { return ranges_; }
  // Without losses all units have the same coefficients, so a column can hold one
  // unit after another. Otherwise it keeps to one.
  bool shares_columns() const { return !model_.losses; }
  // The unit in a cell, or `kNoUnit` if a shared column is vacant there.
  int unit_in(size_t cell) const { return unit_in_[cell]; }
  // Where a cell's variables start. They follow in the order in which they fill.
  size_t first_variable(size_t cell) const { return first_variable_[cell]; }

  void Outputs(const Vector& slots, Dispatch& dispatch) const;
  // Puts an output that rounding has left beside a limit or a breakpoint exactly on it.
  void Snap(Dispatch& dispatch) const;
  // In $/h summed over the periods, missing reserve included.
  double Cost(const Dispatch& dispatch) const;
  double Reserve(int period, const Dispatch& dispatch) const;

 private:
  // The fields of a unit that are read for every cell, packed for the cache.
  struct Traits {
    double ramp_up_mw;
    double ramp_down_mw;
    double max_reserve_mw;
    bool is_surplus;
  };

  Interval BindingChange(int period, int unit) const;
  double SavingWithin(size_t cell, Interval sliver, double from_mw) const;
  bool Classify();
  void GiveEachUnitAColumn(Equations& constraints);
  void ShareColumns(Equations& constraints);
  void AddCell(int period, int unit, size_t slot, Variables& variables);
  bool AddRamps(Equations& constraints, Variables& variables, std::vector<Interval>& allowed);

  const Model& model_;
  const Control& control_;
  std::vector<Traits> traits_;
  const CellCosts* costs_ = nullptr;
  Table<Interval> ranges_;
  Dispatch base_;
  double base_cost_ = 0;
  Table<uint8_t> freedom_;
  size_t columns_ = 0;
  std::vector<int> unit_in_;
  std::vector<int> column_of_unit_;
  std::vector<uint32_t> first_variable_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_CELL_LAYOUT_H_
