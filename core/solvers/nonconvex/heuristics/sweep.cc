#include "core/solvers/nonconvex/heuristics/sweep.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/solvers/single_period/period.h"

namespace merit::nonconvex {
namespace {

constexpr int kMostSweeps = 8;
// Each costs a pass over the row.
constexpr int kMostJumps = 200;

// Balances one row within windows.
class Balancer {
 public:
  Balancer(const Horizon& horizon, int period, std::span<double> row,
           std::span<const Interval> windows, Sharing sharing, Random& random)
      : horizon_(horizon),
        model_(horizon.model()),
        period_(period),
        row_(row),
        windows_(windows),
        sharing_(sharing),
        random_(random),
        room_mw_(row.size()) {}

  bool Run() {
    for (int unit = 0; unit < model_.unit_count(); ++unit) {
      const double mw = windows_[unit].Clamp(row_[unit]);
      const double below = horizon_.Allowed(period_, unit, {windows_[unit].low, mw}).high;
      const double above = horizon_.Allowed(period_, unit, {mw, windows_[unit].high}).low;
      row_[unit] = mw - below <= above - mw ? below : above;
    }
    for (int attempt = 0; attempt < 3; ++attempt) {
      const bool balanced = Balance();
      const double spare_mw = horizon_.SpareReserve(period_, row_);
      if (!balanced || spare_mw >= -kRoundingMw || model_.missing_reserve_price) return balanced;
      if (attempt < 2) Shift(spare_mw, Tier::kSparingReserve);
    }
    return false;
  }

 private:
  enum class Tier : uint8_t { kEasingShortage, kSparingReserve, kGenerators, kSlacks };

  // How far the unit can go without entering a zone.
  double Room(int unit, bool up, Tier tier) const {
    const bool is_slack = unit >= model_.generator_count;
    if (is_slack != (tier == Tier::kEasingShortage || tier == Tier::kSlacks)) return 0;
    const double mw = row_[unit];
    Interval range = windows_[unit];
    for (const Interval zone : model_.units[unit].zones) {
      if (zone.low + zone.high > 2 * mw) {
        range.high = std::min(range.high, zone.low);
      } else {
        range.low = std::max(range.low, zone.high);
      }
    }
    if (tier == Tier::kEasingShortage || tier == Tier::kSparingReserve) {
      const double stop_mw = is_slack ? 0 : horizon_.Knee(period_, unit);
      range = range.Intersect({stop_mw, stop_mw});
    }
    return std::max(0.0, up ? range.high - mw : mw - range.low);
  }

  // Moves the outputs by up to `mw` in sum. False if none can move.
  bool Shift(double mw, Tier tier) {
    double total_mw = 0;
    const int units = model_.unit_count();
    for (int unit = 0; unit < units; ++unit) total_mw += room_mw_[unit] = Room(unit, mw > 0, tier);
    if (total_mw <= kRoundingMw / 10) return false;
    const double share = sharing_ == Sharing::kInTurn ? 1 : std::min(1.0, std::abs(mw) / total_mw);
    double left_mw = std::abs(mw);
    for (int turn = 0; turn < units && left_mw > 0; ++turn) {
      const int unit = (first_in_turn_ + turn) % units;
      const double step_mw = std::min(left_mw, share * room_mw_[unit]);
      row_[unit] += std::copysign(step_mw, mw);
      left_mw -= step_mw;
    }
    return true;
  }

  // Takes some unit across the zone that it is up against, and more while their steps fit in `mw`.
  bool Jump(double mw) {
    const bool up = mw > 0;
    double jumped_mw = 0;
    const int units = model_.unit_count();
    const int start = Below(random_, units);
    for (int turn = 0; turn < units; ++turn) {
      const int unit = (start + turn) % units;
      if (model_.units[unit].zones.empty()) continue;
      Interval beyond = windows_[unit];
      (up ? beyond.low : beyond.high) = row_[unit] + (up ? kToleranceMw : -kToleranceMw);
      beyond = horizon_.Allowed(period_, unit, beyond);
      if (beyond.empty()) continue;
      const double landing_mw = up ? beyond.low : beyond.high;
      const double step_mw = std::abs(landing_mw - row_[unit]);
      if (jumped_mw > 0 && jumped_mw + step_mw > std::abs(mw)) break;
      row_[unit] = landing_mw;
      jumped_mw += step_mw;
    }
    return jumped_mw > 0;
  }

  bool Balance() {
    first_in_turn_ = Below(random_, model_.unit_count());
    int jumps_left = std::min(4 + model_.generator_count, kMostJumps);
    for (int steps_left = 40; steps_left > 0 && jumps_left > 0; --steps_left) {
      const double mw = -horizon_.Surplus(period_, row_);
      if (std::abs(mw) <= kRoundingMw) return true;
      if (Shift(mw, Tier::kEasingShortage) ||
          (horizon_.NeedsReserve(period_) && Shift(mw, Tier::kSparingReserve)) ||
          Shift(mw, Tier::kGenerators) || Shift(mw, Tier::kSlacks)) {
        continue;
      }
      if (!Jump(mw)) return std::abs(mw) <= kToleranceMw / 20;
      --jumps_left;
      steps_left += 2;
    }
    return false;
  }

  const Horizon& horizon_;
  const Model& model_;
  int period_;
  std::span<double> row_;
  std::span<const Interval> windows_;
  Sharing sharing_;
  Random& random_;
  std::vector<double> room_mw_;
  int first_in_turn_ = 0;
};

// Narrows each window to the ramps from the row of period `from`, if that leaves it an output.
void NarrowByRamps(const Horizon& horizon, const Dispatch& dispatch, int period, int from,
                   std::span<Interval> windows) {
  if (from < 0 || from >= dispatch.rows()) return;
  for (int unit = 0; unit < dispatch.columns(); ++unit) {
    const Interval mw = {dispatch(from, unit), dispatch(from, unit)};
    const Interval reach =
        from < period ? horizon.After(period, unit, mw) : horizon.Before(period, unit, mw);
    const Interval allowed = horizon.Allowed(period, unit, windows[unit].Intersect(reach));
    if (!allowed.empty()) windows[unit] = allowed;
  }
}

// Tries to keep the ramps on both sides, then those from the period just done, then none.
void SweepPeriod(const Horizon& horizon, Dispatch& dispatch, int period, int direction,
                 Sharing sharing, Random& random) {
  const std::span<const Interval> own = horizon.model().windows.row(period);
  std::vector<Interval> windows;
  for (int sides = sharing == Sharing::kInTurn ? 2 : 1; sides >= 0; --sides) {
    windows.assign(own.begin(), own.end());
    if (sides >= 1) NarrowByRamps(horizon, dispatch, period, period - direction, windows);
    if (sides == 2) NarrowByRamps(horizon, dispatch, period, period + direction, windows);
    if (Balancer(horizon, period, dispatch.row(period), windows, sharing, random).Run()) return;
  }
}

Outcome SolveBriefly(const Model& model, int period, std::span<const Interval> windows,
                     const Control& control) {
  constexpr int kNodes = 3;
  const Control quiet = {.deadline = control.deadline, .stop = control.stop, .relative_gap = 1e-3};
  return SolvePeriod(model, period, windows, quiet, kNodes);
}

}  // namespace

std::optional<Stretch> Sweep(const Horizon& horizon, Dispatch target, Sharing sharing,
                             Random& random, const Control& control) {
  Stretch stretch = {0, std::move(target)};
  const int periods = stretch.end();
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    const int direction = sweep % 2 == 0 ? 1 : -1;
    for (int step = 0; step < periods; ++step) {
      // A small problem gets a schedule even when the time is up.
      if (step * horizon.model().unit_count() > 2'000 && control.ShouldStop()) return {};
      SweepPeriod(horizon, stretch.outputs, direction > 0 ? step : periods - 1 - step, direction,
                  sharing, random);
    }
    horizon.Snap(stretch);
    if (stretch.outputs.cells().size() > 1'000'000 && control.ShouldStop()) break;
    if (horizon.Holds(stretch, kToleranceMw / 10)) return stretch;
    if (control.ShouldStop()) break;
  }
  return {};
}

Dispatch MyopicTarget(const Horizon& horizon, const Control& control) {
  const Model& model = horizon.model();
  Dispatch target(model.period_count(), model.unit_count());
  std::vector<Interval> windows;
  for (int period = 0; period < model.period_count() && !control.ShouldStop(); ++period) {
    windows.assign(model.windows.row(period).begin(), model.windows.row(period).end());
    NarrowByRamps(horizon, target, period, period - 1, windows);
    const Dispatch found = SolveBriefly(model, period, windows, control).dispatch;
    for (int unit = 0; unit < model.unit_count(); ++unit) {
      target(period, unit) = found.empty()
                                 ? windows[unit].Clamp(target(std::max(period - 1, 0), unit))
                                 : found(0, unit);
    }
  }
  return target;
}

double MyopicBound(const Horizon& horizon, const Control& control) {
  const Model& model = horizon.model();
  double bound = 0;
  for (int period = 0; period < model.period_count(); ++period) {
    if (control.ShouldStop()) return -kInfinity;
    bound += SolveBriefly(model, period, model.windows.row(period), control).lower_bound;
  }
  return bound / model.period_hours;
}

}  // namespace merit::nonconvex
