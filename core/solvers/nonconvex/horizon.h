// The model, with what every part of this solver derives from it. A cell is one unit in one period.
// Costs are in $/h, summed over periods, unless named otherwise.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_HORIZON_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_HORIZON_H_

#include <span>
#include <vector>

#include "core/model/arc.h"
#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"
#include "core/solvers/nonconvex/effort.h"

namespace merit::nonconvex {

// Outputs this close are the same output, told apart only by rounding.
inline constexpr double kRoundingMw = 1e-9;

// One period's outputs, by unit.
using Outputs = std::span<const double>;

// A schedule for consecutive periods.
struct Stretch {
  int first = 0;
  Dispatch outputs;

  int end() const { return first + outputs.rows(); }
  std::span<double> row(int period) { return outputs.row(period - first); }
  Outputs row(int period) const { return outputs.row(period - first); }
};

// `count` rows of `table`, from `first` on.
template <typename T>
Table<T> Slice(const Table<T>& table, int first, int count) {
  Table<T> slice(count, table.columns());
  std::copy_n(table.row(first).data(), slice.cells().size(), slice.cells().data());
  return slice;
}

// The change d in one unit's output for which gain·d − bend·d² = `wanted_mw`; NaN if there is none.
inline double StepForDelivery(double gain, double bend, double wanted_mw) {
  if (bend == 0) return wanted_mw / gain;
  const double root = std::sqrt(gain * gain - 4 * bend * wanted_mw);
  return 2 * wanted_mw / (gain + std::copysign(root, gain));
}

// Safe to share among threads. The model must outlive it.
class Horizon {
 public:
  explicit Horizon(const Model& model, const Control& control = {});

  const Model& model() const { return model_; }
  // Over all of the unit's limits.
  std::span<const Arc> arcs(int unit) const { return arcs_[unit]; }
  // Appends the cell's arcs within `window`, cut so that its reserve is linear on each.
  void AppendCellArcs(int period, int unit, Interval window, std::vector<Arc>& arcs) const;
  // The least and greatest allowed outputs in `window`; empty if it holds none. An end that misses
  // a breakpoint by rounding moves out to it.
  Interval Allowed(int period, int unit, Interval window) const;
  // The outputs that ramps allow in `period`, given those in the period before or after it.
  Interval After(int period, int unit, Interval before_mw, double slack_mw = 0) const;
  Interval Before(int period, int unit, Interval after_mw, double slack_mw = 0) const;
  // The first unit that can swap schedules with `unit`: it differs by a constant cost at most.
  int Representative(int unit) const { return representative_[unit]; }
  // Of one pass that costs and checks every cell in so many periods.
  Effort PassEffort(int periods) const {
    const Effort units = model_.unit_count();
    return periods * units * (40 + (model_.losses ? units : 0));
  }
  // A typical size of the units' slopes, in $/MWh; positive.
  double price_scale() const { return price_scale_; }

  bool NeedsReserve(int period) const {
    return !model_.reserve_mw.empty() && model_.reserve_mw[period] > 0;
  }
  // The output above which the unit's reserve falls.
  double Knee(int period, int unit) const {
    return model_.limits(period, unit).high - model_.units[unit].max_reserve_mw;
  }
  // Reserve held less reserve required.
  double SpareReserve(int period, Outputs row) const;

  // What one more MW of the unit's output delivers after losses.
  double Delivery(int unit, Outputs row) const;
  // Weights w ≥ 0 for which sign·loss + Σ w·P² is convex. `sign` is 1 or −1.
  std::span<const double> LossConvexifier(int sign) const {
    return sign > 0 ? convexifier_ : concavifier_;
  }
  // Output less losses and load.
  double Surplus(int period, Outputs row) const;

  double CellCost(int period, int unit, double mw) const {
    return model_.online(period, unit) != 0 ? model_.units[unit].Cost(mw) : 0;
  }
  double MissingReserveCost(int period, Outputs row) const;
  // Missing reserve included.
  double PeriodCost(int period, Outputs row) const;
  double Cost(const Stretch& stretch) const;

  // Whether the outputs meet windows, zones, balance and reserve.
  bool PeriodHolds(int period, Outputs row, double tolerance_mw) const;
  bool RampsHold(int period, Outputs before, Outputs row, double tolerance_mw) const;
  bool Holds(const Stretch& stretch, double tolerance_mw) const;
  // Puts each output that rounding keeps off a limit or a breakpoint exactly on it.
  void Snap(Stretch& stretch) const;

 private:
  // The first arc that reaches `mw`, or the end.
  std::vector<Arc>::const_iterator ArcReaching(int unit, double mw) const;

  const Model& model_;
  std::vector<std::vector<Arc>> arcs_;
  std::vector<int> representative_;
  double price_scale_ = 0;

  std::vector<double> convexifier_;
  std::vector<double> concavifier_;
};

// Whether the slope carries on from one arc into the next, as at a point of inflection.
bool JoinsSmoothly(const Arc& left, const Arc& right);
// Whether two arcs meet without a zone, a jump or a falling slope between them.
bool JoinsConvexly(const Arc& left, const Arc& right);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_HORIZON_H_
