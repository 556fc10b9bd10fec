#include "core/solvers/nonconvex/bounds/region.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace merit::nonconvex {
namespace {

// A rebalancing this small may break the next ramp, since the next period can follow it.
constexpr double kHairMw = kToleranceMw / 10;

}  // namespace

Region::Region(const Horizon& horizon, int first, Table<Interval> windows, double slack_mw)
    : horizon_(horizon),
      first_(first),
      windows_(std::move(windows)),
      slack_mw_(slack_mw),
      numbers_(windows_.rows(), windows_.columns()) {
  // Every cell is free at first, so that the constants narrow their neighbours too.
  std::iota(numbers_.cells().begin(), numbers_.cells().end(), 0);
  std::vector<Interval> narrowed(windows_.cells().begin(), windows_.cells().end());
  for (int period = first_; period < end(); ++period) {
    for (int unit = 0; unit < windows_.columns(); ++unit) cells_.push_back({period, unit});
  }
  empty_ = !Narrow(narrowed);
  std::copy(narrowed.begin(), narrowed.end(), windows_.cells().begin());
  std::erase_if(cells_, [&](Cell cell) { return !(Window(cell.period, cell.unit).width() > 0); });
  std::fill(numbers_.cells().begin(), numbers_.cells().end(), -1);
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    numbers_(cells_[cell].period - first_, cells_[cell].unit) = cell;
  }
  if (!empty_) OrderSymmetricUnits();
}

// The greater of two symmetric units' outputs in each period keeps their ramps, and so does the
// lesser. So some best schedule has them in the same order throughout.
void Region::OrderSymmetricUnits() {
  std::vector<int> last_alike(windows_.columns(), -1);
  for (int unit = 0; unit < windows_.columns(); ++unit) {
    const int above = std::exchange(last_alike[horizon_.Representative(unit)], unit);
    bool alike = above >= 0;
    for (int period = first_; alike && period < end(); ++period) {
      alike = Window(period, unit) == Window(period, above);
    }
    for (int period = first_; alike && period < end(); ++period) {
      if (CellAt(period, unit) >= 0)
        orders_.push_back({CellAt(period, above), CellAt(period, unit)});
    }
  }
}

bool Region::Narrow(std::vector<Interval>& windows) const {
  bool changed = false;
  const auto narrow = [&](int cell, Interval reach) {
    Interval& window = windows[cell];
    if (reach.low <= window.low + kRoundingMw && reach.high >= window.high - kRoundingMw) {
      return true;
    }
    window = horizon_.Allowed(cells_[cell].period, cells_[cell].unit, window.Intersect(reach));
    changed = true;
    return !window.empty();
  };
  const int count = static_cast<int>(cells_.size());
  for (int cell = 0; cell < count; ++cell) {
    windows[cell] = horizon_.Allowed(cells_[cell].period, cells_[cell].unit, windows[cell]);
    if (windows[cell].empty()) return false;
  }
  for (int pass = 0; pass < 4 && (pass == 0 || std::exchange(changed, false)); ++pass) {
    for (const auto [above, below] : orders_) {
      if (!narrow(below, {-kInfinity, windows[above].high})) return false;
    }
    for (auto order = orders_.rbegin(); order != orders_.rend(); ++order) {
      if (!narrow(order->above, {windows[order->below].low, kInfinity})) return false;
    }
    for (int cell = 0; cell < count; ++cell) {
      const auto [period, unit] = cells_[cell];
      const int before = period > first_ ? CellAt(period - 1, unit) : -1;
      if (before < 0) continue;
      if (!narrow(cell, horizon_.After(period, unit, windows[before], slack_mw_))) return false;
    }
    for (int cell = count - 1; cell >= 0; --cell) {
      const auto [period, unit] = cells_[cell];
      const int after = period + 1 < end() ? CellAt(period + 1, unit) : -1;
      if (after < 0) continue;
      if (!narrow(cell, horizon_.Before(period, unit, windows[after], slack_mw_))) return false;
    }
  }
  return true;
}

Interval Region::Between(const Stretch& stretch, int period, int unit, bool next_follows) const {
  Interval window = Window(period, unit);
  if (period > first_) {
    const double mw = stretch.row(period - 1)[unit];
    window = window.Intersect(horizon_.After(period, unit, {mw, mw}));
  }
  if (period + 1 < end() && !next_follows) {
    const double mw = stretch.row(period + 1)[unit];
    window = window.Intersect(horizon_.Before(period, unit, {mw, mw}));
  }
  return window;
}

void Region::Rebalance(Stretch& stretch) const {
  const Model& model = horizon_.model();
  for (int period = first_; model.losses && period < end(); ++period) {
    const std::span<double> row = stretch.row(period);
    for (int unit = 0; period > first_ && unit < model.unit_count(); ++unit) {
      const double before_mw = stretch.row(period - 1)[unit];
      const double reached_mw =
          horizon_.After(period, unit, {before_mw, before_mw}).Clamp(row[unit]);
      if (std::abs(reached_mw - row[unit]) <= kHairMw) row[unit] = reached_mw;
    }
    const double surplus_mw = horizon_.Surplus(period, row);
    const double spare_mw =
        model.missing_reserve_price ? kInfinity : horizon_.SpareReserve(period, row);
    std::pair<int, double> best = {-1, 0};
    double least_rise = kInfinity;
    for (int unit = 0; unit < model.unit_count(); ++unit) {
      const double mw = row[unit] + StepForDelivery(horizon_.Delivery(unit, row),
                                                    model.losses->b(unit, unit), -surplus_mw);
      if (!Between(stretch, period, unit, std::abs(surplus_mw) < kHairMw / 2).Contains(mw) ||
          horizon_.Allowed(period, unit, {mw, mw}).empty() ||
          model.Reserve(period, unit, row[unit]) - model.Reserve(period, unit, mw) >
              std::max(spare_mw, 0.0)) {
        continue;
      }
      const double rise =
          horizon_.CellCost(period, unit, mw) - horizon_.CellCost(period, unit, row[unit]);
      if (rise >= least_rise) continue;
      least_rise = rise;
      best = {unit, mw};
    }
    if (best.first >= 0) row[best.first] = best.second;
  }
}

}  // namespace merit::nonconvex
