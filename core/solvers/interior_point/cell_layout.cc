#include "core/solvers/interior_point/cell_layout.h"

#include <algorithm>
#include <cmath>

namespace merit::convex {
namespace {

// A range narrower than this is a point.
constexpr double kNoWidthMw = 1e-10;

// Whether a cell can move, and whether a ramp ties it to the period before, or only the one after.
enum Freedom : uint8_t { kFixed, kFree, kChainStart, kChained };

bool CanMove(Interval range) { return range.width() > kNoWidthMw; }

// Narrows `range` to `reach`, but leaves an end that only rounding would change.
bool Narrow(Interval reach, Interval& range) {
  if (reach.low > range.high + kToleranceMw || reach.high < range.low - kToleranceMw) return false;
  if (reach.low > range.low + kNoWidthMw) range.low = std::min(reach.low, range.high);
  if (reach.high < range.high - kNoWidthMw) range.high = std::max(reach.high, range.low);
  return true;
}

}  // namespace

CellLayout::CellLayout(const Model& model, const Control& control)
    : model_(model),
      control_(control),
      ranges_(model.period_count(), model.unit_count()),
      base_(model.period_count(), model.unit_count()),
      freedom_(model.period_count(), model.unit_count()) {
  traits_.reserve(model.units.size());
  for (const UnitModel& unit : model.units) {
    traits_.push_back(
        {unit.ramp_up_mw, unit.ramp_down_mw, unit.max_reserve_mw, unit.role == UnitRole::kSurplus});
  }
}

bool CellLayout::SetRanges(const CellCosts& costs) {
  costs_ = &costs;
  size_t cell = 0;
  for (int t = 0; t < ranges_.rows(); ++t) {
    for (int i = 0; i < ranges_.columns(); ++i) {
      ranges_(t, i) = costs.range(cell++);
      if (!model_.RampsInto(t, i)) continue;
      const Interval before = ranges_(t - 1, i);
      const Interval reach = {before.low - traits_[i].ramp_down_mw,
                              before.high + traits_[i].ramp_up_mw};
      if (!Narrow(reach, ranges_(t, i))) return false;
    }
  }
  for (int t = ranges_.rows() - 1; t > 0; --t) {
    for (int i = 0; i < ranges_.columns(); ++i) {
      if (!model_.RampsInto(t, i)) continue;
      const Interval after = ranges_(t, i);
      const Interval reach = {after.low - traits_[i].ramp_up_mw,
                              after.high + traits_[i].ramp_down_mw};
      if (!Narrow(reach, ranges_(t - 1, i))) return false;
    }
  }
  return true;
}

// The change of output allowed into the period, infinite on a side that the ranges ensure.
Interval CellLayout::BindingChange(int period, int unit) const {
  Interval change = {-kInfinity, kInfinity};
  if (!model_.RampsInto(period, unit)) return change;
  const Interval before = ranges_(period - 1, unit);
  const Interval now = ranges_(period, unit);
  if (!CanMove(before) || !CanMove(now)) return change;
  const Traits& own = traits_[unit];
  if (now.high - before.low > own.ramp_up_mw + kNoWidthMw) change.high = own.ramp_up_mw;
  if (before.high - now.low > own.ramp_down_mw + kNoWidthMw) change.low = -own.ramp_down_mw;
  return change;
}

// A sliver gets no variable, so what it could save at a very steep slope comes off the base cost.
double CellLayout::SavingWithin(size_t cell, Interval sliver, double from_mw) const {
  if (sliver.width() <= 0) return 0;
  double least = costs_->Cost(cell, sliver.low);
  for (const CellCosts::Piece& piece : costs_->pieces(cell)) {
    least = std::min(least, costs_->Cost(cell, sliver.Clamp(piece.high_mw)));
  }
  return costs_->Cost(cell, from_mw) - least;
}

bool CellLayout::Classify() {
  long double cost = 0;
  size_t cell = 0;
  for (int t = 0; t < ranges_.rows(); ++t) {
    if (control_.ShouldStopAt(t, ranges_.columns())) return false;
    for (int i = 0; i < ranges_.columns(); ++i, ++cell) {
      // Surplus counts from 0 downward. Counted from its far end, its cost would drown the rest.
      const bool downward = traits_[i].is_surplus && costs_->pieces(cell).size() == 1;
      base_(t, i) = downward ? ranges_(t, i).high : ranges_(t, i).low;
      cost += costs_->Cost(cell, base_(t, i));
      freedom_(t, i) = CanMove(ranges_(t, i)) ? kFree : kFixed;
      if (freedom_(t, i) == kFixed) cost -= SavingWithin(cell, ranges_(t, i), base_(t, i));
      if (freedom_(t, i) == kFixed || BindingChange(t, i) == Interval{-kInfinity, kInfinity})
        continue;
      freedom_(t, i) = kChained;
      if (freedom_(t - 1, i) == kFree) freedom_(t - 1, i) = kChainStart;
    }
  }
  base_cost_ = static_cast<double>(cost);
  return true;
}

void CellLayout::GiveEachUnitAColumn(Equations& constraints) {
  std::vector<int>& most_freedom = column_of_unit_;
  most_freedom.assign(traits_.size(), kFixed);
  for (int t = 0; t < freedom_.rows(); ++t) {
    for (int i = 0; i < freedom_.columns(); ++i) {
      most_freedom[i] = std::max<int>(most_freedom[i], freedom_(t, i));
    }
  }
  unit_in_.clear();
  for (const Freedom freedom : {kChained, kFree}) {
    constraints.ramped = unit_in_.size();
    for (int i = 0; i < freedom_.columns(); ++i) {
      if (most_freedom[i] == freedom) unit_in_.push_back(i);
    }
  }
  columns_ = unit_in_.size();
  unit_in_.resize(columns_ * freedom_.rows());
  for (size_t cell = columns_; cell < unit_in_.size(); ++cell)
    unit_in_[cell] = unit_in_[cell - columns_];
}

void CellLayout::ShareColumns(Equations& constraints) {
  columns_ = constraints.ramped = 0;
  for (int t = 0; t < freedom_.rows(); ++t) {
    size_t movable = 0;
    size_t ramped = 0;
    for (const uint8_t freedom : freedom_.row(t)) {
      movable += freedom >= kFree ? 1 : 0;
      ramped += freedom >= kChainStart ? 1 : 0;
    }
    columns_ = std::max(columns_, movable);
    constraints.ramped = std::max(constraints.ramped, ramped);
  }
  unit_in_.assign(columns_ * freedom_.rows(), kNoUnit);
  column_of_unit_.resize(traits_.size());
  for (int t = 0; t < freedom_.rows(); ++t) {
    int* units = unit_in_.data() + t * columns_;
    int vacant = 0;
    // A chain keeps its column, and new chains come before loose cells.
    for (const Freedom freedom : {kChained, kChainStart, kFree}) {
      for (int i = 0; i < freedom_.columns(); ++i) {
        if (freedom_(t, i) != freedom) continue;
        if (freedom != kChained) {
          while (units[vacant] != kNoUnit) ++vacant;
          column_of_unit_[i] = vacant;
        }
        units[column_of_unit_[i]] = i;
      }
    }
  }
}

void CellLayout::AddCell(int period, int unit, size_t slot, Variables& variables) {
  const Interval range = ranges_(period, unit);
  if (!CanMove(range)) return;
  const size_t cell = static_cast<size_t>(period) * ranges_.columns() + unit;
  double start = costs_->range(cell).low;
  if (base_(period, unit) == range.high) {
    const CellCosts::Piece& piece = costs_->pieces(cell).front();
    const double at = range.high - start;
    variables.Add(slot, -1, range.width(), -piece.SlopeAt(at),
                  piece.quadratic + 3 * piece.cubic * at, -piece.cubic);
    return;
  }
  const double reserve_from = model_.reserve_mw.empty()
                                  ? kInfinity
                                  : model_.limits(period, unit).high - traits_[unit].max_reserve_mw;
  const size_t upper_slot = slot + unit_in_.size();
  double filled = range.low;
  for (const CellCosts::Piece& piece : costs_->pieces(cell)) {
    const auto add = [&](size_t to_slot, double up_to) {
      // A sliver goes to the next segment.
      if (up_to - filled <= kNoWidthMw) {
        base_cost_ -= SavingWithin(cell, {filled, up_to}, filled);
        return;
      }
      const double at = filled - start;
      variables.Add(to_slot, 1, up_to - filled, piece.SlopeAt(at),
                    piece.quadratic + 3 * piece.cubic * at, piece.cubic);
      filled = up_to;
    };
    const double end = std::min(piece.high_mw, range.high);
    add(slot, std::min(end, reserve_from));
    if (end > reserve_from) add(upper_slot, end);
    start = piece.high_mw;
  }
}

bool CellLayout::AddRamps(Equations& constraints, Variables& variables,
                          std::vector<Interval>& allowed) {
  constraints.linked.assign(constraints.ramp_count(), 0);
  constraints.target.assign(constraints.ramp_count(), 0.0);
  allowed.assign(constraints.ramp_count(), {-kInfinity, kInfinity});
  for (size_t link = constraints.ramped; link < constraints.ramp_count(); ++link) {
    if (link % 65'536 == 65'535 && control_.ShouldStop()) return false;
    const int t = static_cast<int>(link / constraints.ramped);
    const int unit = unit_in_[t * columns_ + link % constraints.ramped];
    if (unit == kNoUnit || freedom_(t, unit) != kChained) continue;
    const Interval change = BindingChange(t, unit);
    const double base_change = base_(t, unit) - base_(t - 1, unit);
    const Interval slack = {
        std::max(-traits_[unit].ramp_down_mw,
                 2 * (ranges_(t, unit).low - ranges_(t - 1, unit).high)),
        std::min(traits_[unit].ramp_up_mw, 2 * (ranges_(t, unit).high - ranges_(t - 1, unit).low))};
    // Where the ranges keep the change on one side of 0, doubling would cut into it.
    const Interval box = {std::min(slack.low, 0.0), std::max(slack.high, 0.0)};
    constraints.linked[link] = 1;
    constraints.target[link] = box.high - base_change;
    allowed[link] = {change.low - base_change, change.high - base_change};
    if (CanMove(box)) variables.Add(constraints.first_slack() + link, 1, box.width(), 0);
  }
  return true;
}

bool CellLayout::Build(Equations& constraints, Variables& variables,
                       std::vector<Interval>& allowed) {
  if (!Classify()) return false;
  if (shares_columns()) {
    ShareColumns(constraints);
  } else {
    GiveEachUnitAColumn(constraints);
  }
  constraints.periods = ranges_.rows();
  constraints.columns = columns_;
  constraints.has_upper = !model_.reserve_mw.empty();
  variables.Resize(0);
  // Enough for every piece, a split for the reserve, a ramp, and the rows of a lossless problem.
  variables.Reserve(costs_->piece_count() + (constraints.has_upper ? constraints.cell_count() : 0) +
                    constraints.ramp_count() + 8 * constraints.periods);
  first_variable_.clear();
  for (size_t cell = 0; cell < unit_in_.size(); ++cell) {
    if (cell % 65'536 == 65'535 && control_.ShouldStop()) return false;
    first_variable_.push_back(static_cast<uint32_t>(variables.size()));
    if (unit_in_[cell] != kNoUnit)
      AddCell(static_cast<int>(cell / columns_), unit_in_[cell], cell, variables);
  }
  first_variable_.push_back(static_cast<uint32_t>(variables.size()));
  return AddRamps(constraints, variables, allowed);
}

void CellLayout::Outputs(const Vector& slots, Dispatch& dispatch) const {
  dispatch = base_;
  const bool has_upper = !model_.reserve_mw.empty();
  for (int t = 0; t < base_.rows(); ++t) {
    for (size_t cell = t * columns_; cell < (t + 1) * columns_; ++cell) {
      const int unit = unit_in_[cell];
      if (unit == kNoUnit) continue;
      const double moved = slots[cell] + (has_upper ? slots[unit_in_.size() + cell] : 0);
      dispatch(t, unit) = ranges_(t, unit).Clamp(base_(t, unit) + moved);
    }
  }
}

void CellLayout::Snap(Dispatch& dispatch) const {
  for (int t = 0; t < base_.rows(); ++t) {
    for (size_t cell = t * columns_; cell < (t + 1) * columns_; ++cell) {
      const int unit = unit_in_[cell];
      if (unit == kNoUnit) continue;
      const Interval range = ranges_(t, unit);
      double& mw = dispatch(t, unit);
      if (mw == range.low || mw == range.high) continue;
      mw = WithoutNoise(mw);
      const double near = kNoWidthMw + 4e-15 * std::abs(mw);
      for (const CellCosts::Piece& piece :
           costs_->pieces(static_cast<size_t>(t) * base_.columns() + unit)) {
        if (std::abs(mw - piece.high_mw) <= near) mw = piece.high_mw;
      }
      if (mw - range.low <= near) mw = range.low;
      if (range.high - mw <= near) mw = range.high;
    }
  }
}

double CellLayout::Reserve(int period, const Dispatch& dispatch) const {
  long double reserve = 0;
  for (int i = 0; i < dispatch.columns(); ++i) {
    reserve +=
        std::min(model_.limits(period, i).high - dispatch(period, i), traits_[i].max_reserve_mw);
  }
  return static_cast<double>(reserve);
}

double CellLayout::Cost(const Dispatch& dispatch) const {
  long double cost = 0;
  size_t cell = 0;
  for (const double mw : dispatch.cells()) cost += costs_->Cost(cell++, mw);
  if (model_.missing_reserve_price) {
    for (int t = 0; t < static_cast<int>(model_.reserve_mw.size()); ++t) {
      cost += *model_.missing_reserve_price *
              std::max(0.0, model_.reserve_mw[t] - Reserve(t, dispatch));
    }
  }
  return static_cast<double>(cost);
}

}  // namespace merit::convex
