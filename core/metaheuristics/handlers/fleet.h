// A model laid out for vectors. A candidate is one row of generator outputs, period after period,
// each period padded with zeros to whole blocks. The stand-ins for priced shortage are not part of
// it: they follow from what the generators leave unbalanced.

#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_FLEET_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_FLEET_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "core/metaheuristics/handlers/rows.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit::repair {

// One cost range of each of a block's units. A unit's first and last ranges have no outer end,
// and where it has run out of ranges, `low_mw` is infinite.
struct alignas(kBlockBytes) CurveBlock {
  double low_mw[kBlock];
  double high_mw[kBlock];
  double constant[kBlock];
  double linear[kBlock];
  double quadratic[kBlock];
  double cubic[kBlock];
  double amplitude[kBlock];
  double arches_per_mw[kBlock];  // The ripple's frequency over π.
  double origin_mw[kBlock];
  bool has_ripple;
};

// A constraint that may be missed at a price.
struct Shortage {
  double price = 0;  // $/MWh
  // Missing it may be cheaper than meeting it, so the handlers leave the choice to the optimizer.
  bool may_pay = false;
  int stand_in = -1;  // Its unit in the model, if it has one.
};

struct Fleet {
  explicit Fleet(const Model& source);

  const Model& model;
  int unit_count;
  int period_count;
  size_t stride;  // Cells in a period.
  size_t width;   // Cells in a candidate.

  // One row a period, and also one after the other.
  Rows low;
  Rows high;
  Rows hours;  // 0 where a unit is offline.
  // Limits on the change into each period. Absent if no ramp ties two periods.
  Rows ramp_up;
  Rows ramp_down;
  // A unit's reserve is `reserve_top` less the greater of its output and `reserve_knee`.
  // Absent if none is asked for.
  Rows reserve_knee;
  Rows reserve_top;

  // With `first = FirstCurves(period)`, block b has curves[first[b]] up to curves[first[b + 1]].
  std::vector<CurveBlock> curves;
  std::vector<size_t> first_curve;
  size_t first_curve_stride = 0;  // 0 if every period has the same costs.
  // Units with so many ranges that a binary search is faster. In `curves` they cost nothing.
  std::vector<int> long_units;
  std::vector<int> zoned_units;
  std::vector<int> free_cells;  // The cells that have room to move.

  Rows loss_b;  // One row a unit. Absent without losses.
  Rows loss_b0;

  std::optional<Shortage> unserved;
  std::optional<Shortage> surplus;
  std::optional<Shortage> missing_reserve;

  double steepest_slope = 0;  // Of any unit's cost, in $/MWh; positive.
  // A candidate within this counts as feasible. It is tighter than the audit's, so that rounding
  // cannot fail the audit and a search cannot earn from the slack.
  double tolerance_mw = 0;

  ConstRow all_low() const { return {low[0].data(), width}; }
  ConstRow all_high() const { return {high[0].data(), width}; }
  const size_t* FirstCurves(int period) const { return &first_curve[period * first_curve_stride]; }
  template <typename Cell>
  std::span<Cell> PeriodOf(std::span<Cell> candidate, int period) const {
    return candidate.subspan(period * stride, stride);
  }
  // Cells visited in one pass over a period, with its loss.
  size_t period_work() const { return loss_b ? stride * (unit_count + 1) : stride; }
  // How much of a period's imbalance the stand-in can take up, in MW.
  double Room(const Shortage& shortage, int period) const {
    return model.windows(period, shortage.stand_in).width();
  }

  Dispatch ToDispatch(ConstRow candidate) const;
};

}  // namespace merit::repair

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_FLEET_H_
