// Follows the exact set of outputs that a unit can reach, period by period. Where that set misses
// the allowed outputs, the unit is forced to the reachable output nearest to them.

#include "core/audit/real_time.h"

#include <algorithm>
#include <cmath>

namespace merit::audit {
namespace {

constexpr double kRoundingMw = 1e-9;

// Closed ranges, in rising order and apart.
using Outputs = std::vector<Range>;

// The limits less the zones, which must be in order of their lower edges.
Outputs Outside(const std::vector<Range>& zones, Range limits) {
  Outputs outputs;
  for (const Range& zone : zones) {
    if (zone.low >= limits.high) break;
    if (zone.low >= limits.low) outputs.push_back({limits.low, zone.low});
    limits.low = std::max(limits.low, zone.high);
  }
  if (limits.low <= limits.high) outputs.push_back(limits);
  return outputs;
}

Outputs Widened(const Outputs& outputs, double down_mw, double up_mw) {
  Outputs wide;
  for (const Range& range : outputs) {
    if (wide.empty() || range.low - down_mw > wide.back().high)
      wide.push_back({range.low - down_mw});
    wide.back().high = range.high + up_mw;
  }
  return wide;
}

Outputs Intersection(const Outputs& reach, const Outputs& allowed) {
  Outputs both;
  for (size_t r = 0, a = 0; r < reach.size() && a < allowed.size();) {
    if (reach[r].low <= allowed[a].high + kRoundingMw &&
        allowed[a].low <= reach[r].high + kRoundingMw) {
      both.push_back({std::clamp(reach[r].low, allowed[a].low, allowed[a].high),
                      std::clamp(reach[r].high, allowed[a].low, allowed[a].high)});
    }
    ++(reach[r].high < allowed[a].high ? r : a);
  }
  return both;
}

// The output among `choices` that is nearest to `target`; the lower of two.
double Nearest(const Outputs& choices, const Outputs& target) {
  double best_mw = 0;
  double least_mw = kUnlimited;
  for (size_t c = 0, g = 0; c < choices.size() && g < target.size();) {
    const double mw = std::clamp(target[g].low, choices[c].low, choices[c].high);
    const double distance_mw = std::max({target[g].low - mw, mw - target[g].high, 0.0});
    if (distance_mw < least_mw) {
      least_mw = distance_mw;
      best_mw = mw;
    }
    ++(choices[c].high < target[g].high ? c : g);
  }
  return best_mw;
}

class UnitPath {
 public:
  UnitPath(const System& system, const v1::Unit& unit)
      : unit_(unit),
        periods_(system.periods),
        up_mw_(system.hours * RampUp(unit)),
        down_mw_(system.hours * RampDown(unit)),
        obliged_(ObligedPeriods(system, unit)) {
    for (const v1::ProhibitedZone& zone : unit.prohibited_zones()) {
      if (zone.from_mw() < zone.to_mw()) zones_.push_back({zone.from_mw(), zone.to_mw()});
    }
    std::ranges::sort(zones_, {}, &Range::low);
  }

  ForcedOutputs Follow() && {
    for (int t = 0; t < periods_; ++t) {
      if (IsObliged(t) && StopsAfter(t) && Allowed(t).empty()) ForceDescent(t);
    }
    Outputs previous;  // Empty where the period before sets no limit.
    if (IsInitiallyOnline(unit_) && unit_.has_initial_mw()) {
      previous = {{unit_.initial_mw(), unit_.initial_mw()}};
    }
    bool is_forced_so_far = IsInitiallyOnline(unit_);
    for (int t = 0; t < periods_; ++t) {
      const bool is_followed = IsObliged(t) || (is_forced_so_far && IsAvailable(unit_, t));
      previous = is_followed ? Step(t, previous) : Outputs();
      is_forced_so_far = is_forced_so_far && IsForced(t);
      if (!is_forced_so_far && !IsObliged(t)) previous.clear();
    }
    return std::move(forced_);
  }

 private:
  bool IsObliged(int t) const { return obliged_[t]; }
  bool StopsAfter(int t) const {
    return unit_.has_shutdown_limit_mw() && t + 1 < periods_ && !IsAvailable(unit_, t + 1);
  }
  bool IsForced(int t) const { return !forced_.empty() && forced_[t]; }

  Outputs Force(int t, double mw) {
    forced_.resize(periods_);
    forced_[t] = mw;
    return {{mw, mw}};
  }

  Outputs Allowed(int t) const {
    if (IsForced(t)) return {{*forced_[t], *forced_[t]}};
    Range limits = LimitsOf(unit_, t);
    if (IsObliged(t) && StopsAfter(t))
      limits.high = std::min(limits.high, unit_.shutdown_limit_mw());
    return Outside(zones_, limits);
  }

  // The unit comes down at full rate to a shut-down limit that lies under its minimum.
  void ForceDescent(int last) {
    Force(last, unit_.shutdown_limit_mw());
    for (int t = last - 1; t >= 0 && IsObliged(t); --t) {
      const double mw = unit_.shutdown_limit_mw() + (last - t) * down_mw_;
      if (mw >= LimitsOf(unit_, t).low) break;
      Force(t, mw);
    }
  }

  // Returns the outputs that the unit can have in period `t`.
  Outputs Step(int t, const Outputs& previous) {
    const bool starts = t == 0 ? !IsInitiallyOnline(unit_) : !IsAvailable(unit_, t - 1);
    const double start_mw =
        starts && unit_.has_startup_limit_mw() ? unit_.startup_limit_mw() : kUnlimited;
    const Outputs reach =
        previous.empty() ? Outputs{{-kUnlimited, start_mw}} : Widened(previous, down_mw_, up_mw_);
    Outputs allowed = Allowed(t);
    if (Outputs both = Intersection(reach, allowed); !both.empty()) return both;
    // Where zones cover all of the limits, it makes for the lower limit.
    if (allowed.empty()) allowed = {{LimitsOf(unit_, t).low, LimitsOf(unit_, t).low}};
    const double aim_mw = previous.empty() ? allowed.front().low : Nearest(allowed, previous);
    return Force(t, Nearest(reach, {{aim_mw, aim_mw}}));
  }

  const v1::Unit& unit_;
  const int periods_;
  const double up_mw_;  // In one period.
  const double down_mw_;
  const std::vector<bool> obliged_;
  std::vector<Range> zones_;
  ForcedOutputs forced_;
};

}  // namespace

std::vector<bool> ObligedPeriods(const System& system, const v1::Unit& unit) {
  constexpr double kRoundingHours = 1e-9;
  constexpr double kAllowedMw = 1e-6;
  const v1::Commitment& rules = unit.commitment();
  const double held_hours =
      rules.has_hours_in_initial_state() ? rules.hours_in_initial_state() : kUnlimited;
  bool is_first_run = IsInitiallyOnline(unit);
  bool is_high = unit.has_initial_mw() && unit.has_shutdown_limit_mw();
  double lowest_mw = unit.initial_mw();
  // The earliest hour at which the unit can have stopped, and whether it surely has since.
  double stop_hour = is_first_run ? 0 : -held_hours;
  bool has_stopped = !is_first_run;
  std::vector<bool> obliged(system.periods);
  for (int t = 0; t < system.periods; ++t) {
    if (!IsAvailable(unit, t)) {
      is_first_run = false;
      has_stopped = true;
      continue;
    }
    const double hour = t * system.hours + kRoundingHours;
    is_high = is_high && lowest_mw > unit.shutdown_limit_mw() + kAllowedMw;
    lowest_mw = std::max(lowest_mw - system.hours * RampDown(unit), LimitsOf(unit, t).low);
    const bool rests = has_stopped && hour - stop_hour < rules.min_down_hours();
    obliged[t] = !unit.has_commitment() || (InPeriod(rules.must_run(), t) && !rests) ||
                 (is_first_run && (is_high || held_hours + hour < rules.min_up_hours()));
    if (!obliged[t]) continue;
    stop_hour = (t + 1) * system.hours;
    has_stopped = false;
  }
  return obliged;
}

std::vector<ForcedOutputs> FindForcedOutputs(const System& system) {
  std::vector<ForcedOutputs> forced;
  if (!system.problem.real_time()) return forced;
  forced.reserve(system.units());
  for (const v1::Unit& unit : system.problem.units()) {
    forced.push_back(UnitPath(system, unit).Follow());
  }
  return forced;
}

}  // namespace merit::audit
