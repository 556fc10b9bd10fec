#include "core/problem/start_stop.h"

#include <algorithm>
#include <cmath>

#include "core/model/model.h"
#include "core/problem/topology.h"

namespace merit {

StartStopRules::StartStopRules(const v1::Unit& unit, double period_hours, int periods,
                               bool real_time)
    : unit_(unit), periods_(periods) {
  const v1::Commitment& commitment = unit.commitment();
  if (commitment.has_hours_in_initial_state()) {
    const bool was_on = IsInitiallyOnline(unit);
    const double least = was_on ? commitment.min_up_hours() : commitment.min_down_hours();
    const int owed =
        WholePeriods(least - commitment.hours_in_initial_state(), period_hours, periods);
    while (carried_in_ < owed && (!was_on || IsAvailable(unit, carried_in_))) ++carried_in_;
  }
  if (real_time && unit.has_commitment()) SettleForRealTime(period_hours);
}

// `must_run` waits for a minimum rest that the unit cannot avoid. A unit that cannot yet be down to
// its shut-down limit must be on, so that its ramp wins if an outage comes first.
void StartStopRules::SettleForRealTime(double period_hours) {
  const v1::Commitment& commitment = unit_.commitment();
  const v1::Availability& plan = unit_.availability();
  const bool was_on = IsInitiallyOnline(unit_);
  const int min_down = WholePeriods(commitment.min_down_hours(), period_hours, periods_);
  const double fall_mw =
      unit_.has_ramp_down_mw_per_hour() ? period_hours * unit_.ramp_down_mw_per_hour() : kInfinity;
  int rested_from = was_on ? 0 : carried_in_;
  int rested_after_stop = was_on ? min_down : 0;
  bool is_too_high = was_on && unit_.has_initial_mw();
  double lowest_mw = unit_.initial_mw();
  for (int t = 0; t < periods_; ++t) {
    const bool is_available = IsAvailable(unit_, t);
    if (!is_available) rested_from = std::max(rested_from, rested_after_stop);
    is_too_high = is_too_high && is_available && lowest_mw > shutdown_limit_mw() + kToleranceMw;
    const bool must_run = t >= rested_from && ValueIn(commitment.must_run(), t, false);
    must_be_on_.push_back(is_available && (is_too_high || must_run || (was_on && t < carried_in_)));
    if (must_be_on_.back()) rested_after_stop = t + 1 + min_down;
    const double min_mw = std::max(unit_.min_mw(), ValueIn(plan.min_mw(), t, -kInfinity));
    lowest_mw =
        std::max(lowest_mw - fall_mw, std::min(min_mw, ValueIn(plan.max_mw(), t, kInfinity)));
  }
}

bool StartStopRules::MustBeOn(int period) const {
  if (!must_be_on_.empty()) return must_be_on_[period];
  return IsAvailable(unit_, period) &&
         (!unit_.has_commitment() || ValueIn(unit_.commitment().must_run(), period, false) ||
          (period < carried_in_ && IsInitiallyOnline(unit_)));
}

bool StartStopRules::MustBeOff(int period) const {
  return !IsAvailable(unit_, period) || (period < carried_in_ && !IsInitiallyOnline(unit_));
}

double StartStopRules::FirstMw(int period) const {
  const bool was_on = period == 0 ? IsInitiallyOnline(unit_) : IsAvailable(unit_, period - 1);
  return was_on ? kInfinity : startup_limit_mw();
}

double StartStopRules::LastMw(int period) const {
  return period + 1 < periods_ && !IsAvailable(unit_, period + 1) ? shutdown_limit_mw() : kInfinity;
}

double StartStopRules::startup_limit_mw() const {
  return unit_.has_startup_limit_mw() ? unit_.startup_limit_mw() : kInfinity;
}

double StartStopRules::shutdown_limit_mw() const {
  return unit_.has_shutdown_limit_mw() ? unit_.shutdown_limit_mw() : kInfinity;
}

bool HasCommitment(const v1::Problem& problem) {
  return std::ranges::any_of(problem.units(), &v1::Unit::has_commitment);
}

int WholePeriods(double hours, double period_hours, int most) {
  constexpr double kRoundingHours = 1e-9;
  return static_cast<int>(
      std::clamp<double>(std::ceil((hours - kRoundingHours) / period_hours), 0, most));
}

}  // namespace merit
