// A local descent, one period at a time, within the ramps to both neighbours. A move shifts one
// or two units, and the unit that can do so most cheaply restores the balance. Shifts go to the
// corners of a cost (limits, zone edges, breakpoints and valve points), where non-convex optima
// lie, and then by ever smaller steps, which equalizes the slopes of the smooth units.

#include "core/metaheuristics/optimizers/descent.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "core/metaheuristics/handlers/measure.h"

namespace merit::search {
namespace {

using repair::Fleet;
using repair::Row;
using repair::Workspace;

constexpr size_t kCornersPerUnit = 10;
// The pairs of shifts in a pass times the units, so that a large fleet tries only some pairs.
constexpr size_t kMostPairWork = 4'000'000;
constexpr double kSmallestStepMw = 1e-6;
constexpr double kLeastRelativeGain = 1e-13;
// Periods that ramps tie together could otherwise creep along for ever.
constexpr int kMostPasses = 100;

struct Shift {
  int unit = 0;
  double to_mw = 0;
};

// The outputs that the ramps to both neighbouring periods leave a unit.
Interval RoomOf(const Fleet& fleet, Row candidate, int period, int unit) {
  Interval room = {fleet.low[period][unit], fleet.high[period][unit]};
  if (!fleet.ramp_up) return room;
  if (period > 0) {
    const double before = fleet.PeriodOf(candidate, period - 1)[unit];
    room = room.Intersect(
        {before - fleet.ramp_down[period][unit], before + fleet.ramp_up[period][unit]});
  }
  if (const int next = period + 1; next < fleet.period_count) {
    const double after = fleet.PeriodOf(candidate, next)[unit];
    room = room.Intersect({after - fleet.ramp_up[next][unit], after + fleet.ramp_down[next][unit]});
  }
  return room;
}

class PeriodDescent {
 public:
  PeriodDescent(Row candidate, int period, Workspace& workspace)
      : workspace_(workspace),
        fleet_(workspace.fleet),
        period_(period),
        mw_(fleet_.PeriodOf(candidate, period)),
        unit_cost_(fleet_.unit_count),
        delivered_(fleet_.unit_count) {
    for (int unit = 0; unit < fleet_.unit_count; ++unit) {
      room_.push_back(RoomOf(fleet_, candidate, period, unit));
      if (room_[unit].width() <= 0) continue;
      movable_.push_back(unit);
      unit_cost_[unit] = CostAt(unit, mw_[unit]);
    }
    Update(Measured().cost);
  }

  // Whether anything moved.
  bool Pass() {
    const std::vector<Shift> corners = Corners();
    return ShiftOne(corners) || ShiftTwo(corners) || ShiftBySteps();
  }

 private:
  // In $ over the period.
  double CostAt(int unit, double mw) const {
    return fleet_.model.period_hours * fleet_.model.CostIn(period_, unit).Cost(mw);
  }

  bool Allows(int unit, double mw) const {
    return room_[unit].Contains(mw) && !repair::ZoneAround(fleet_.model.units[unit], mw);
  }

  repair::Measurement Measured() const {
    repair::Measurement measured;
    MeasurePeriod(period_, mw_, workspace_, measured);
    return measured;
  }

  double ImbalanceMw() const {
    return Imbalance(workspace_, period_, mw_, workspace_.kernels.sum(mw_));
  }

  void Update(double cost) {
    cost_ = cost;
    imbalance_mw_ = ImbalanceMw();
    for (const int unit : movable_) delivered_[unit] = ResponseOf(workspace_, mw_, unit).gain;
    if (!fleet_.reserve_top) return;
    spare_reserve_mw_ =
        workspace_.kernels.reserve(fleet_, period_, mw_.data()) - fleet_.model.reserve_mw[period_];
  }

  // What missing so many MW costs; infinite where it has no price.
  double MissCost(double mw, const std::optional<repair::Shortage>& shortage) const {
    if (mw <= fleet_.tolerance_mw) return 0;
    return shortage ? fleet_.model.period_hours * shortage->price * mw : kInfinity;
  }
  double ImbalanceCost(double mw) const {
    return MissCost(mw, fleet_.surplus) + MissCost(-mw, fleet_.unserved);
  }
  double ReserveCost(double gained_mw) const {
    return MissCost(-spare_reserve_mw_ - gained_mw, fleet_.missing_reserve);
  }
  double ReserveGained(int unit, double to_mw) const {
    if (!fleet_.reserve_top) return 0;
    return fleet_.model.Reserve(period_, unit, to_mw) -
           fleet_.model.Reserve(period_, unit, mw_[unit]);
  }

  // The corners nearest to each unit's output.
  std::vector<Shift> Corners() const {
    std::vector<Shift> shifts;
    for (const int unit : movable_) {
      const double now = mw_[unit];
      std::vector<double> corners = {room_[unit].low, room_[unit].high};
      if (ImbalanceCost(imbalance_mw_) > 0) corners.push_back(now - imbalance_mw_);
      for (const Interval& zone : fleet_.model.units[unit].zones) {
        corners.insert(corners.end(), {zone.low, zone.high});
      }
      for (const auto& [range, curve] : fleet_.model.CostIn(period_, unit).ranges) {
        corners.push_back(range.high);
        if (!curve.has_ripple()) continue;
        const double arch_mw = std::numbers::pi / curve.frequency;
        const double nearest = std::round((range.Clamp(now) - curve.origin_mw) / arch_mw);
        for (int k = -4; k <= 4; ++k) {
          corners.push_back(range.Clamp(curve.origin_mw + (nearest + k) * arch_mw));
        }
      }
      std::erase_if(corners, [&](double mw) { return mw == now || !Allows(unit, mw); });
      std::ranges::sort(corners, {}, [&](double mw) { return std::pair(std::abs(mw - now), mw); });
      corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
      corners.resize(std::min(corners.size(), kCornersPerUnit));
      for (const double mw : corners) shifts.push_back({unit, mw});
    }
    return shifts;
  }

  // Makes the move if it is cheaper when measured in full. Without a `closer`, a shortage price
  // pays for the imbalance.
  bool Apply(const std::array<Shift, 2>& shifts, std::optional<int> closer) {
    const std::array<int, 3> units = {shifts[0].unit, shifts[1].unit,
                                      closer.value_or(shifts[0].unit)};
    const std::array<double, 3> before = {mw_[units[0]], mw_[units[1]], mw_[units[2]]};
    for (const Shift& shift : shifts) mw_[shift.unit] = shift.to_mw;
    if (closer) {
      // Rounding errors must not add up, so a balanced period is closed to exactly 0.
      const double kept_mw = std::abs(imbalance_mw_) > fleet_.tolerance_mw ? imbalance_mw_ : 0;
      const double step_mw =
          ResponseOf(workspace_, mw_, *closer).StepToCancel(ImbalanceMw() - kept_mw);
      mw_[*closer] = room_[*closer].Clamp(mw_[*closer] + step_mw);
    }
    workspace_.meter.Spend(3 * fleet_.period_work());
    const repair::Measurement measured = Measured();
    if (measured.worst_mw() > fleet_.tolerance_mw || !(measured.cost < cost_ - LeastGain())) {
      for (size_t k = 0; k < units.size(); ++k) mw_[units[k]] = before[k];
      return false;
    }
    for (const int unit : units) unit_cost_[unit] = CostAt(unit, mw_[unit]);
    Update(measured.cost);
    return true;
  }

  double LeastGain() const { return kLeastRelativeGain * std::max(1.0, std::abs(cost_)); }

  // Picks the closing unit with the losses taken as linear. One shift is given twice.
  bool Try(const std::array<Shift, 2>& shifts) {
    if (!workspace_.meter.Spend(4 * movable_.size())) return false;
    double change = -ReserveCost(0);
    double extra_mw = 0;
    double reserve_mw = 0;
    for (const auto& [unit, to_mw] :
         std::span(shifts).first(shifts[0].unit == shifts[1].unit ? 1 : 2)) {
      change += CostAt(unit, to_mw) - unit_cost_[unit];
      extra_mw += delivered_[unit] * (to_mw - mw_[unit]);
      reserve_mw += ReserveGained(unit, to_mw);
    }
    std::optional<int> closer;
    double least = ImbalanceCost(imbalance_mw_ + extra_mw) - ImbalanceCost(imbalance_mw_) +
                   ReserveCost(reserve_mw);
    if (std::abs(extra_mw) <= fleet_.tolerance_mw) least = kInfinity;
    for (const int unit : movable_) {
      const double to_mw = mw_[unit] - extra_mw / delivered_[unit];
      if (unit == shifts[0].unit || unit == shifts[1].unit || !Allows(unit, to_mw)) continue;
      const double cost = CostAt(unit, to_mw) - unit_cost_[unit] +
                          ReserveCost(reserve_mw + ReserveGained(unit, to_mw));
      if (cost >= least) continue;
      least = cost;
      closer = unit;
    }
    return change + least < -LeastGain() && Apply(shifts, closer);
  }

  bool ShiftOne(const std::vector<Shift>& corners) {
    bool moved = false;
    for (const Shift& shift : corners) moved |= Try({shift, shift});
    return moved;
  }

  bool ShiftTwo(const std::vector<Shift>& corners) {
    const size_t partners = kMostPairWork / std::max<size_t>(1, corners.size() * movable_.size());
    bool moved = false;
    for (size_t i = 0; i < corners.size() && !workspace_.meter.stopped(); ++i) {
      for (size_t k = i + 1; k < std::min(corners.size(), i + 1 + partners); ++k) {
        if (corners[i].unit != corners[k].unit) moved |= Try({corners[i], corners[k]});
      }
    }
    return moved;
  }

  bool ShiftBy(double step_mw) {
    bool moved = false;
    for (const int unit : movable_) {
      for (const double to_mw : {mw_[unit] + step_mw, mw_[unit] - step_mw}) {
        const Shift shift = {unit, room_[unit].Clamp(to_mw)};
        if (shift.to_mw != mw_[unit] && Allows(unit, shift.to_mw)) moved |= Try({shift, shift});
      }
    }
    return moved;
  }

  bool ShiftBySteps() {
    double step_mw = 0;
    for (const int unit : movable_) step_mw = std::max(step_mw, room_[unit].width());
    bool moved = false;
    while ((step_mw /= 4) >= kSmallestStepMw) {
      for (int pass = 0; pass < kMostPasses && ShiftBy(step_mw); ++pass) moved = true;
    }
    return moved;
  }

  Workspace& workspace_;
  const Fleet& fleet_;
  const int period_;
  const Row mw_;
  std::vector<Interval> room_;
  std::vector<int> movable_;
  std::vector<double> unit_cost_;
  std::vector<double> delivered_;  // The share of a unit's next MW that is not lost.
  double cost_ = 0;
  double imbalance_mw_ = 0;
  double spare_reserve_mw_ = 0;
};

}  // namespace

void Descend(Row candidate, Workspace& workspace) {
  const int periods = workspace.fleet.period_count;
  std::vector<bool> settled(periods);
  for (int sweep = 0; sweep < kMostPasses; ++sweep) {
    for (int period = 0; period < periods && !workspace.meter.stopped(); ++period) {
      if (settled[period]) continue;
      settled[period] = true;
      PeriodDescent descent(candidate, period, workspace);
      int passes = 0;
      while (passes < kMostPasses && descent.Pass()) ++passes;
      if (passes == 0 || !workspace.fleet.ramp_up) continue;
      if (period > 0) settled[period - 1] = false;
      if (period + 1 < periods) settled[period + 1] = false;
    }
  }
}

}  // namespace merit::search
