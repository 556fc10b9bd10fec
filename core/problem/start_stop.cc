#include "core/problem/start_stop.h"

#include <algorithm>
#include <cmath>

#include "core/problem/topology.h"

namespace merit {

StartStopRules::StartStopRules(const v1::Unit& unit, double period_hours, int periods)
    : unit_(unit), periods_(periods) {
  const v1::Commitment& commitment = unit.commitment();
  if (!commitment.has_hours_in_initial_state()) return;
  const bool was_on = IsInitiallyOnline(unit);
  const double least = was_on ? commitment.min_up_hours() : commitment.min_down_hours();
  const int owed = WholePeriods(least - commitment.hours_in_initial_state(), period_hours, periods);
  while (carried_in_ < owed && (!was_on || IsAvailable(unit, carried_in_))) ++carried_in_;
}

bool StartStopRules::MustBeOn(int period) const {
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
