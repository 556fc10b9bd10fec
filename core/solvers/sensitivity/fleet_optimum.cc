#include "core/solvers/sensitivity/fleet_optimum.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/model/convexity.h"
#include "core/solvers/kernels.h"
#include "core/solvers/sparse/relaxation.h"

namespace merit::sensitivity {
namespace {

bool IsStraight(const Curve& curve) {
  return curve.quadratic == 0 && curve.cubic == 0 && !curve.has_ripple();
}

// Where a straight cost ends, or a zone begins, going from `mw` in `range` one way.
double EndOfStraight(const UnitModel& unit, std::vector<CostRange>::const_iterator range, double mw,
                     int sign) {
  if (!IsStraight(range->curve)) return mw;
  const Curve& curve = range->curve;
  while (range != (sign > 0 ? unit.ranges.end() - 1 : unit.ranges.begin()) &&
         IsStraight(range[sign].curve) &&
         LocalVariable::AreEqual(range[sign].curve.linear, curve.linear) &&
         LocalVariable::AreEqual(range[sign].curve.Cost(mw), curve.Cost(mw))) {
    range += sign;
  }
  double end = sign > 0 ? range->mw.high : range->mw.low;
  for (const Interval zone : unit.zones) {
    if (sign > 0 && zone.low >= mw - kNearMw) end = std::min(end, zone.low);
    if (sign < 0 && zone.high <= mw + kNearMw) end = std::max(end, zone.high);
  }
  return end;
}

Side SideOf(const UnitModel& unit, Interval limits, Interval window, double mw, int sign) {
  Side side = {.straight_to = mw, .tied_to = mw};
  const double beside = mw + sign * kNearMw;
  if (!limits.Contains(beside)) return side;
  for (const Interval zone : unit.zones) {
    if (zone.low < beside && beside < zone.high) return side;
  }
  const auto range =
      std::partition_point(unit.ranges.begin(), unit.ranges.end() - 1,
                           [&](const CostRange& own) { return own.mw.high < beside; });
  const Curve& curve = range->curve;
  const bool is_at_end = mw < range->mw.low + kNearMw || mw > range->mw.high - kNearMw;
  // Past the point where two fuels meet, the cost may jump.
  if (is_at_end && unit.ranges.size() > 1) {
    const double cost = unit.Cost(mw);
    if (curve.Cost(mw) > cost + 1e-9 * std::abs(cost) + 10 * kNearMw * (1 + std::abs(curve.linear)))
      return side;
  }
  side = {window.Contains(beside), curve.PolynomialSlope(mw), curve.PolynomialCurvature(mw)};
  if (curve.has_ripple()) {
    const double angle = curve.frequency * (mw - curve.origin_mw);
    const double sine = std::sin(angle);
    const double cosine = std::cos(angle);
    const double ripple =
        std::copysign(curve.amplitude, sine + cosine * curve.frequency * sign * kNearMw);
    side.slope += ripple * curve.frequency * cosine;
    side.curvature -= ripple * curve.frequency * curve.frequency * sine;
  }
  side.tied_to = limits.Clamp(EndOfStraight(unit, range, mw, sign));
  side.straight_to = window.Clamp(side.tied_to);
  return side;
}

LocalVariable FreeWithin(double value, Interval range, double slope, uint8_t rank) {
  return {value,
          {value > range.low + kNearMw, slope, 0, range.low, range.low},
          {value < range.high - kNearMw, slope, 0, range.high, range.high},
          rank};
}

// A finite point of the range, away from its ends if it can be.
double Inside(Interval range) {
  if (range.low == -kInfinity) return std::min(0.0, range.high - 1);
  return range.high == kInfinity ? std::max(0.0, range.low + 1) : (range.low + range.high) / 2;
}

}  // namespace

LocalVariable CellAt(const Model& model, int period, int unit, double mw) {
  const UnitModel& own = model.units[unit];
  Interval limits = model.limits(period, unit);
  Interval window = model.windows(period, unit);
  if (own.role != UnitRole::kGenerator) {
    // A slack's far end moves with the demand, so it never blocks.
    const Interval range = own.role == UnitRole::kUnserved ? Interval{0, limits.high + 1}
                                                           : Interval{limits.low - 1, 0};
    return FreeWithin(mw, range, own.ranges[0].curve.linear, kLastResort);
  }
  if (window.width() <= kNearMw) return {mw};
  if (const Curve& curve = own.ranges[0].curve;
      own.ranges.size() == 1 && own.zones.empty() && curve.quadratic != 0 && !curve.has_ripple()) {
    const Side closed = {.straight_to = mw, .tied_to = mw};
    const Side open = {true, curve.PolynomialSlope(mw), curve.PolynomialCurvature(mw), mw, mw};
    return {mw, window.Contains(mw - kNearMw) ? open : closed,
            window.Contains(mw + kNearMw) ? open : closed, kShares};
  }
  LocalVariable cell = {mw, SideOf(own, limits, window, mw, -1), SideOf(own, limits, window, mw, 1),
                        kShares};
  // Where the slope falls, the unit is held to one piece, which is the upper.
  if (cell.down.is_open && cell.up.is_open && !cell.is_marginal() &&
      cell.down.slope > cell.up.slope)
    cell.down = {.tied_to = mw};
  return cell;
}

std::vector<double> Deliveries(const Model& model, std::span<const double> output_mw) {
  std::vector<double> deliveries;
  for (int i = 0; model.losses && i < model.unit_count(); ++i) {
    deliveries.push_back(
        1 - model.losses->b0[i] -
        2 * Dot(output_mw.data(), model.losses->b.row(i).data(), output_mw.size()));
  }
  return deliveries;
}

FleetOptimum::FleetOptimum(const Model& model, const Dispatch& dispatch,
                           std::span<const PeriodPrices> prices, const Control& control)
    : model_(model),
      dispatch_(dispatch),
      last_cell_(model.unit_count(), kNone),
      is_held_(model.unit_count()),
      is_held_next_(is_held_) {
  optimum_.constraints = &constraints_;
  for (const UnitModel& unit : model.units) {
    slopes_.push_back(SlopesOf(unit));
    ramps_.push_back({kNearMw - unit.ramp_down_mw, unit.ramp_up_mw - kNearMw});
  }
  for (int t = 0; t < model.period_count(); ++t) {
    if (t % 16 == 15 && control.ShouldStop()) return;
    const size_t first = cells_.size();
    ChooseCells(t);
    terms_.clear();
    for (size_t k = first; k < cells_.size(); ++k)
      terms_.push_back({cells_[k].variable, entries_[k].delivery});
    balance_rows_.push_back(AddRow(terms_, {0, 0}, true));
    const double price = prices.empty() ? 0 : prices[t].energy.value_or(0);
    optimum_.multipliers.back() = price;
    AddReserve(t, first);
    if (reserve_rows_[t] != kNone && !prices.empty())
      optimum_.multipliers[reserve_rows_[t]] = prices[t].reserve.value_or(0);
    AddRamps(t, first);
    if (model.losses) AddLossCurvature(first, price);
  }
  RecoverMultipliers();
}

// A ramp between two cells that are both at the ends of their windows adds nothing to those.
bool FleetOptimum::RampHolds(int period, int unit) const {
  if (!model_.RampsInto(period, unit)) return false;
  const UnitModel& own = model_.units[unit];
  const double now = dispatch_(period, unit);
  const double before = dispatch_(period - 1, unit);
  const Interval window = model_.windows(period, unit);
  const Interval earlier = model_.windows(period - 1, unit);
  return (now - before >= own.ramp_up_mw - kNearMw &&
          window.high - earlier.low > own.ramp_up_mw + kNearMw) ||
         (before - now >= own.ramp_down_mw - kNearMw &&
          earlier.high - window.low > own.ramp_down_mw + kNearMw);
}

// Sets `is_held_` for this period, and `is_held_next_` for the ramps into the next.
void FleetOptimum::FindHeldCells(int period) {
  is_held_.swap(is_held_next_);
  std::ranges::fill(is_held_next_, 0);
  if (period + 1 == model_.period_count()) return;
  const std::span<const double> now = dispatch_.row(period);
  const std::span<const double> next = dispatch_.row(period + 1);
  for (int i = 0; i < model_.unit_count(); ++i) {
    const double rise_mw = next[i] - now[i];
    if (rise_mw > ramps_[i].low && rise_mw < ramps_[i].high) continue;
    if (RampHolds(period + 1, i)) is_held_[i] = is_held_next_[i] = 1;
  }
}

void FleetOptimum::ChooseCells(int period) {
  FindHeldCells(period);
  const std::vector<double> deliveries = Deliveries(model_, dispatch_.row(period));
  struct Candidate {
    int unit;
    LocalVariable cell;
    std::array<double, 2> costs;  // Of delivering one MW less, and one more.
    std::array<int, 2> kinds;     // 1 where that move also changes its reserve.
  };
  std::vector<Candidate> candidates;
  candidates.reserve(cells_.size() / std::max(period, 1) * 2);
  std::array<std::array<double, 2>, 2> least = {{{kInfinity, kInfinity}, {kInfinity, kInfinity}}};
  const auto is_least = [&](const Candidate& own, int way) {
    const double best = least[way][own.kinds[way]];
    return own.costs[way] < kInfinity && own.costs[way] <= best + 1e-7 * (1 + std::abs(best));
  };
  const std::span<const Interval> windows = model_.windows.row(period);
  const std::span<const double> output_mw = dispatch_.row(period);
  const bool has_reserve = !model_.reserve_mw.empty();
  for (int i = 0; i < model_.unit_count(); ++i) {
    const Interval window = windows[i];
    const bool is_generator = i < model_.generator_count;
    if (window.width() == 0 && is_generator) continue;
    const double mw = output_mw[i];
    std::array<int, 2> kinds = {};
    if (has_reserve && model_.units[i].max_reserve_mw > 0) {
      const double knee_mw = model_.limits(period, i).high - model_.units[i].max_reserve_mw;
      kinds = {mw > knee_mw + kNearMw ? 1 : 0, mw >= knee_mw - kNearMw ? 1 : 0};
    }
    // Most cells are at an end, and plainly further from the margin than one before them.
    const bool is_far = (mw == window.low && slopes_[i].low > least[1][kinds[1]] + 1e-3) ||
                        (mw == window.high && -slopes_[i].high > least[0][kinds[0]] + 1e-3);
    if (is_far && is_held_[i] == 0 && is_generator && deliveries.empty()) continue;
    const double delivery = deliveries.empty() ? 1 : deliveries[i];
    Candidate own = {i, CellAt(model_, period, i, mw), {-kInfinity, -kInfinity}, kinds};
    if (!own.cell.can_move()) continue;
    // With losses, the reserve that a MW delivered uses up differs from unit to unit.
    if (!own.cell.is_marginal() && delivery > 0 && (deliveries.empty() || !has_reserve) &&
        is_held_[i] == 0) {
      own.costs = {own.cell.down.is_open ? -own.cell.down.slope / delivery : kInfinity,
                   own.cell.up.is_open ? own.cell.up.slope / delivery : kInfinity};
      for (const int way : {0, 1})
        least[way][own.kinds[way]] = std::min(least[way][own.kinds[way]], own.costs[way]);
    }
    if (is_least(own, 0) || is_least(own, 1) || own.costs[0] == -kInfinity)
      candidates.push_back(own);
  }
  for (const Candidate& own : candidates) {
    if (!is_least(own, 0) && !is_least(own, 1) && own.costs[0] > -kInfinity) continue;
    cells_.push_back({period, own.unit, AddVariable(own.cell)});
    entries_.push_back({deliveries.empty() ? 1 : deliveries[own.unit]});
  }
}

int FleetOptimum::AddVariable(const LocalVariable& variable) {
  optimum_.variables.push_back(variable);
  return static_cast<int>(optimum_.variables.size()) - 1;
}

// `room` is how far the terms' sum may move from where it is.
int FleetOptimum::AddRow(std::span<const Term> terms, Interval room, bool is_priced) {
  double now = 0;
  for (const auto& [j, weight] : terms) now += weight * optimum_.variables[j].value;
  is_priced_.push_back(is_priced ? 1 : 0);
  optimum_.multipliers.push_back(0);
  return constraints_.Add(terms, {now + std::min(room.low, 0.0), now + std::max(room.high, 0.0)});
}

void FleetOptimum::AddReserve(int period, size_t first) {
  reserve_rows_.push_back(kNone);
  if (model_.reserve_mw.empty() || model_.reserve_mw[period] <= 0) return;
  long double spare_mw = -model_.reserve_mw[period];
  for (int i = 0; i < model_.generator_count; ++i)
    spare_mw += model_.Reserve(period, i, dispatch_(period, i));
  terms_.clear();
  for (size_t k = first; k < cells_.size(); ++k) {
    const auto [t, i, variable] = cells_[k];
    const Interval limits = model_.limits(t, i);
    const double cap_mw = model_.units[i].max_reserve_mw;
    if (cap_mw <= 0) continue;
    if (cap_mw >= limits.width()) {
      entries_[k].is_in_reserve_row = true;
      terms_.push_back({variable, -1});
      continue;
    }
    const double held_mw = model_.Reserve(t, i, dispatch_(t, i));
    const int held = AddVariable(FreeWithin(held_mw, {-1, cap_mw}, 0, kIndifferent));
    entries_[k].reserve_row = AddRow(std::array{Term{variable, 1}, Term{held, 1}},
                                     {-kInfinity, limits.high - dispatch_(t, i) - held_mw}, false);
    terms_.push_back({held, 1});
  }
  if (model_.missing_reserve_price) {
    const double missing_mw = std::max(0.0, static_cast<double>(-spare_mw));
    terms_.push_back({AddVariable(FreeWithin(missing_mw, {0, model_.reserve_mw[period] + 1},
                                             *model_.missing_reserve_price, kLastResort)),
                      1});
  }
  reserve_rows_.back() = AddRow(terms_, {static_cast<double>(-spare_mw), kInfinity}, true);
}

// A neighbour that is left out stays where it is, so the ramp to it only limits the cell.
void FleetOptimum::AddRamps(int period, size_t first) {
  for (size_t k = first; k < cells_.size(); ++k) {
    const auto [t, i, variable] = cells_[k];
    const UnitModel& unit = model_.units[i];
    const int before = std::exchange(last_cell_[i], static_cast<int>(k));
    if (!model_.RampsInto(t, i) || before == kNone || cells_[before].period != period - 1 ||
        (unit.ramp_up_mw == kInfinity && unit.ramp_down_mw == kInfinity)) {
      continue;
    }
    const double rise_mw = dispatch_(t, i) - dispatch_(t - 1, i);
    // A ramp with room matters only if a tie can move both of its ends.
    const auto may_be_tied = [&](int j) {
      const LocalVariable& own = optimum_.variables[j];
      return own.down.straight_to != own.value || own.up.straight_to != own.value;
    };
    if (std::min(unit.ramp_up_mw - rise_mw, unit.ramp_down_mw + rise_mw) > 1e3 * kNearMw &&
        !(may_be_tied(variable) && may_be_tied(cells_[before].variable))) {
      continue;
    }
    entries_[k].before = before;
    entries_[k].ramp_row = AddRow(std::array{Term{cells_[before].variable, -1}, Term{variable, 1}},
                                  {-unit.ramp_down_mw - rise_mw, unit.ramp_up_mw - rise_mw}, false);
  }
  if (period + 1 < model_.period_count()) return;
  std::vector<uint8_t> has_next(cells_.size());
  for (const Entry& entry : entries_) {
    if (entry.before != kNone) has_next[entry.before] = 1;
  }
  for (size_t k = 0; k < cells_.size(); ++k) {
    const auto [t, i, variable] = cells_[k];
    const UnitModel& unit = model_.units[i];
    Interval reach = {-kInfinity, kInfinity};
    if (entries_[k].before == kNone && model_.RampsInto(t, i)) {
      reach = {dispatch_(t - 1, i) - unit.ramp_down_mw, dispatch_(t - 1, i) + unit.ramp_up_mw};
    }
    if (has_next[k] == 0 && t < period && model_.RampsInto(t + 1, i)) {
      reach = reach.Intersect(
          {dispatch_(t + 1, i) - unit.ramp_up_mw, dispatch_(t + 1, i) + unit.ramp_down_mw});
    }
    LocalVariable& cell = optimum_.variables[variable];
    cell.down.is_open = cell.down.is_open && reach.low < cell.value - kNearMw;
    cell.up.is_open = cell.up.is_open && reach.high > cell.value + kNearMw;
    cell.down.straight_to = std::max(cell.down.straight_to, std::min(reach.low, cell.value));
    cell.up.straight_to = std::min(cell.up.straight_to, std::max(reach.high, cell.value));
  }
}

// At a price p, the losses add 2·p·B to the curvature. With that sum as L·Lᵀ, each row of Lᵀ·moves
// becomes a variable of unit curvature, and the cells keep none of their own.
void FleetOptimum::AddLossCurvature(size_t first, double price) {
  std::vector<Cell> moving;
  for (size_t k = first; k < cells_.size(); ++k) {
    LocalVariable& cell = optimum_.variables[cells_[k].variable];
    if (std::ranges::all_of(model_.losses->b.row(cells_[k].unit), [](double b) { return b == 0; }))
      continue;
    // Its delivery changes as it moves, so it is tied with nothing.
    cell.down.straight_to = cell.up.straight_to = cell.value;
    if (cell.is_marginal()) moving.push_back(cells_[k]);
  }
  const int size = static_cast<int>(moving.size());
  Table<double> factor(size, size);
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) {
      double entry = 2 * price * model_.losses->b(moving[i].unit, moving[j].unit) -
                     std::inner_product(&factor(i, 0), &factor(i, j), &factor(j, 0), 0.0);
      if (i == j) entry += optimum_.variables[moving[j].variable].up.curvature;
      if (i == j && !(entry > 1e-12)) return;
      factor(i, j) = i == j ? std::sqrt(entry) : entry / factor(j, j);
    }
  }
  for (int j = 0; j < size; ++j) {
    LocalVariable& cell = optimum_.variables[moving[j].variable];
    cell.down.curvature = cell.up.curvature = 0;
    cell.tie_rank = kIndifferent;
    const Side side = {true, 0, factor(j, j) * factor(j, j)};
    terms_.assign(1, {AddVariable({0, side, side}), -1});
    for (int i = j; i < size; ++i)
      terms_.push_back({moving[i].variable, factor(i, j) / factor(j, j)});
    AddRow(terms_, {0, 0}, false);
  }
}

// A cell's slope must match its period's prices, plus the multiplier of the ramp into it, less that
// of the ramp out. A pass forward finds what each ramp's may be, and a pass back picks them.
void FleetOptimum::RecoverMultipliers() {
  std::vector<double>& multipliers = optimum_.multipliers;
  const auto reserve_price = [&](int t) {
    return reserve_rows_[t] == kNone ? 0 : multipliers[reserve_rows_[t]];
  };
  const auto holds = [&](int row, bool at_high) {
    double now = 0;
    for (const auto& [j, weight] : constraints_.terms(row))
      now += weight * optimum_.variables[j].value;
    return (at_high ? constraints_.range(row).high - now : now - constraints_.range(row).low) <=
           kNearMw;
  };
  std::vector<Interval> excess(cells_.size());  // Of the cell's slope over its period's prices.
  std::vector<Interval> into(cells_.size());
  std::vector<Interval> uses_reserve(cells_.size());
  for (size_t k = 0; k < cells_.size(); ++k) {
    const Entry& entry = entries_[k];
    const LocalVariable& cell = optimum_.variables[cells_[k].variable];
    const double lost = reserve_price(cells_[k].period);
    if (entry.is_in_reserve_row) uses_reserve[k] = {lost, lost};
    if (entry.reserve_row != kNone && holds(entry.reserve_row, true)) {
      const bool is_under_cap =
          optimum_.variables[constraints_.terms(entry.reserve_row)[1].variable].up.is_open;
      uses_reserve[k] = {is_under_cap ? lost : 0, lost};
    }
    const double paid = entry.delivery * multipliers[balance_rows_[cells_[k].period]];
    excess[k] = {cell.down.is_open ? cell.down.slope + uses_reserve[k].low - paid : -kInfinity,
                 cell.up.is_open ? cell.up.slope + uses_reserve[k].high - paid : kInfinity};
    if (entry.before == kNone) continue;
    const Interval signs = {holds(entry.ramp_row, true) ? -kInfinity : 0,
                            holds(entry.ramp_row, false) ? kInfinity : 0};
    into[k] = {signs.Clamp(into[entry.before].low - excess[entry.before].high),
               signs.Clamp(into[entry.before].high - excess[entry.before].low)};
  }
  std::vector<double> out_of(cells_.size());
  for (size_t k = cells_.size(); k-- > 0;) {
    const Entry& entry = entries_[k];
    const double in = Inside(
        {into[k].Clamp(out_of[k] + excess[k].low), into[k].Clamp(out_of[k] + excess[k].high)});
    const double chosen = into[k].Clamp(std::isfinite(in) ? in : 0);
    if (entry.before != kNone) multipliers[entry.ramp_row] = out_of[entry.before] = chosen;
    if (entry.reserve_row == kNone) continue;
    const double over = chosen - out_of[k] - (excess[k].high - uses_reserve[k].high);
    multipliers[entry.reserve_row] = -uses_reserve[k].Clamp(over);
  }
}

bool FleetOptimum::SolveForMultipliers(const Control& control) {
  Program moves;
  for (const LocalVariable& own : optimum_.variables) {
    const double down_slope = own.is_marginal() ? own.up.slope : own.down.slope;
    moves.AddVariable({.range = {own.down.is_open ? -1.0 : 0, own.up.is_open ? 1.0 : 0},
                       .curve = static_cast<int>(moves.curves.size())});
    // A little curvature makes the marginal variables agree on a price where their slopes differ by
    // rounding.
    moves.curves.push_back({{{{-1, 0}, {0, down_slope, 1e-3}}, {{0, 1}, {0, own.up.slope, 1e-3}}}});
  }
  for (int row = 0; row < constraints_.size(); ++row) {
    double now = 0;
    for (const auto& [j, weight] : constraints_.terms(row))
      now += weight * optimum_.variables[j].value;
    const Interval range = constraints_.range(row);
    moves.constraints.Add(constraints_.terms(row), {now - range.low <= kNearMw ? 0 : -kInfinity,
                                                    range.high - now <= kNearMw ? 0 : kInfinity});
  }
  sparse::Relaxation relaxation(moves, control);
  const sparse::Relaxed& relaxed = relaxation.Solve();
  if (relaxed.status != sparse::Relaxed::Status::kSolved) return false;
  optimum_.multipliers = relaxed.multipliers;
  return true;
}

}  // namespace merit::sensitivity
