#include <algorithm>
#include <cmath>
#include <optional>

#include "core/audit/costs.h"
#include "core/audit/resources.h"

namespace merit::audit {
namespace {

bool IsOnline(const v1::Unit& unit, const v1::Schedule& schedule, int t, int i) {
  if (t < 0) return IsInitiallyOnline(unit);
  return unit.has_commitment() ? schedule.periods(t).online(i) : IsAvailable(unit, t);
}

// One unit in one period.
struct UnitAudit {
  void Note(v1::ViolationKind kind, double excess_mw, const char* fault) const {
    findings.Note(kind, t, {Subject::kUnit, i}, excess_mw, fault);
  }

  // A limit that the output must meet alone, and again with an award on top.
  void NoteWithAward(v1::ViolationKind kind, double excess_mw, const char* fault, double award_mw,
                     const char* award_fault) const {
    Note(kind, excess_mw, fault);
    if (award_mw > 0) Note(v1::VIOLATION_KIND_RESERVE_AWARD, excess_mw + award_mw, award_fault);
  }

  void CheckOffline() const {
    Note(v1::VIOLATION_KIND_OFFLINE, std::abs(mw), "is offline but differs from zero");
    Note(v1::VIOLATION_KIND_RESERVE_AWARD, awards.up.mw + awards.down.mw,
         "is offline, but its awards differ from zero");
    if (t == 0 && unit.has_shutdown_limit_mw() && unit.has_initial_mw() &&
        IsInitiallyOnline(unit) && IsAvailable(unit, 0)) {
      Note(v1::VIOLATION_KIND_START_STOP_LIMIT, unit.initial_mw() - unit.shutdown_limit_mw(),
           "stops from an initial output that is above its shut-down limit");
    }
  }

  void CheckLimits(Range limits) const {
    NoteWithAward(v1::VIOLATION_KIND_LIMIT, limits.low - mw,
                  forced_mw ? "is below the output that real_time fixes" : "is below its minimum",
                  awards.down.mw, "lacks room for its downward awards");
    NoteWithAward(v1::VIOLATION_KIND_LIMIT, mw - limits.high,
                  forced_mw ? "is above the output that real_time fixes" : "is above its maximum",
                  awards.up.mw, "lacks room for its upward awards");
    if (forced_mw) return;
    double depth_mw = 0;
    for (const v1::ProhibitedZone& zone : unit.prohibited_zones()) {
      depth_mw = std::max(depth_mw, std::min(mw - zone.from_mw(), zone.to_mw() - mw));
    }
    Note(v1::VIOLATION_KIND_ZONE, depth_mw, "is inside a prohibited zone");
  }

  void CheckRamps() const {
    const double shared_mw = awards.up.sharing_ramp_mw;
    if (!IsOnline(unit, schedule, t - 1, i)) {
      if (unit.has_startup_limit_mw()) {
        NoteWithAward(v1::VIOLATION_KIND_START_STOP_LIMIT, mw - unit.startup_limit_mw(),
                      "is above its start-up limit", shared_mw,
                      "is above its start-up limit with its awards");
      }
    } else if (t > 0 || unit.has_initial_mw()) {
      const double rise = mw - (t == 0 ? unit.initial_mw() : schedule.periods(t - 1).output_mw(i));
      NoteWithAward(v1::VIOLATION_KIND_RAMP, rise - system.hours * RampUp(unit),
                    "exceeds its ramp up", shared_mw, "exceeds its ramp up with its awards");
      NoteWithAward(v1::VIOLATION_KIND_RAMP, -rise - system.hours * RampDown(unit),
                    "exceeds its ramp down", awards.down.sharing_ramp_mw,
                    "exceeds its ramp down with its awards");
    }
    if (unit.has_shutdown_limit_mw() && !forced_mw && t + 1 < system.periods &&
        !IsOnline(unit, schedule, t + 1, i)) {
      NoteWithAward(v1::VIOLATION_KIND_START_STOP_LIMIT, mw - unit.shutdown_limit_mw(),
                    "is above its shut-down limit", shared_mw,
                    "is above its shut-down limit with its awards");
    }
  }

  const System& system;
  const v1::Schedule& schedule;
  const v1::Unit& unit;
  int t;
  int i;
  double mw;
  const Awards& awards;
  const std::optional<double>& forced_mw;
  Findings& findings;
};

double StartCost(const v1::Commitment& rules, double hours_off) {
  const auto& costs = rules.start_costs();
  if (costs.empty()) return 0;
  const auto unreached = std::partition_point(
      costs.begin() + 1, costs.end(),
      [&](const v1::StartCost& start) { return start.after_hours_off() <= hours_off + 1e-9; });
  return (unreached - 1)->cost();
}

void AuditPlan(const System& system, const v1::Schedule& schedule, int i, Findings& findings) {
  const v1::Unit& unit = system.problem.units(i);
  const v1::Commitment& rules = unit.commitment();
  int since = 0;  // The first period in the present state.
  double earlier_hours =
      rules.has_hours_in_initial_state() ? rules.hours_in_initial_state() : kUnlimited;
  bool is_carried_in = true;
  const std::vector<bool> obliged =
      system.problem.real_time() ? ObligedPeriods(system, unit) : std::vector<bool>();
  for (int t = 0; t < system.periods; ++t) {
    const auto note = [&](double periods, const char* fault) {
      findings.Note(v1::VIOLATION_KIND_COMMITMENT, t, {Subject::kUnit, i}, periods, fault,
                    periods == 1 ? " period" : " periods");
    };
    const bool is_on = IsOnline(unit, schedule, t, i);
    const bool is_available = IsAvailable(unit, t);
    if (is_on && !is_available) note(1, "overruns its availability");
    const bool must_run = is_available && InPeriod(rules.must_run(), t);
    if (!is_on && (obliged.empty() ? must_run : obliged[t])) {
      note(1, must_run ? "falls short of must_run" : "is off before it can stop");
    }
    if (is_on == IsOnline(unit, schedule, t - 1, i)) continue;
    const double held_hours = earlier_hours + (t - since) * system.hours;
    const double least_hours = is_on ? rules.min_down_hours() : rules.min_up_hours();
    if (is_available || !is_carried_in) {
      note(std::ceil((least_hours - 1e-9 - held_hours) / system.hours),
           is_on ? "starts short of its minimum down time" : "stops short of its minimum up time");
    }
    const double cost = is_on ? StartCost(rules, held_hours) : rules.stop_cost();
    (is_on ? findings.costs().starts : findings.costs().stops) += cost;
    findings.period(t).set_transition_cost(i, cost);
    since = t;
    earlier_hours = 0;
    is_carried_in = false;
  }
}

}  // namespace

void AuditUnits(const System& system, std::span<const ForcedOutputs> forced,
                const v1::Schedule& schedule, int t, std::span<const Awards> awards,
                Findings& findings) {
  static constexpr Awards kNoAwards;
  static constexpr std::optional<double> kNotForced;
  const auto& output_mw = schedule.periods(t).output_mw();
  v1::Period& period = findings.period(t);
  *period.mutable_output_mw() = output_mw;
  period.mutable_unit_cost()->Resize(system.units(), 0);
  const bool has_reserve = !system.problem.demand().reserve_mw().empty();
  if (has_reserve) period.mutable_reserve_mw()->Resize(system.units(), 0);
  double energy_cost = 0;
  for (int i = 0; i < system.units(); ++i) {
    const v1::Unit& unit = system.problem.units(i);
    const double mw = output_mw[i];
    const std::optional<double>& forced_mw =
        forced.empty() || forced[i].empty() ? kNotForced : forced[i][t];
    const UnitAudit check{
        system,    schedule, unit, t, i, mw, awards.empty() ? kNoAwards : awards[i],
        forced_mw, findings};
    if (!IsAvailable(unit, t) || (unit.has_commitment() && !schedule.periods(t).online(i))) {
      check.CheckOffline();
      continue;
    }
    const Range limits = forced_mw ? Range{*forced_mw, *forced_mw} : LimitsOf(unit, t);
    check.CheckLimits(limits);
    check.CheckRamps();
    if (has_reserve) {
      const double most_mw = unit.has_max_reserve_mw() ? unit.max_reserve_mw() : kUnlimited;
      period.set_reserve_mw(i, std::min(limits.high - mw, most_mw));
    }
    double cost = system.hours * (HourlyCost(unit, mw, t) + InPeriod(unit.added_price(), t) * mw);
    energy_cost += cost;
    if (!system.emission_price.empty()) {
      const double emission_cost = system.hours * system.emission_price[i] * mw;
      findings.costs().emissions += emission_cost;
      cost += emission_cost;
    }
    period.set_unit_cost(i, cost);
  }
  findings.costs().energy += energy_cost;
}

void AuditCommitment(const System& system, const v1::Schedule& schedule, Findings& findings) {
  if (!system.has_commitment) return;
  for (int t = 0; t < system.periods; ++t) {
    v1::Period& period = findings.period(t);
    period.mutable_transition_cost()->Resize(system.units(), 0);
    period.mutable_online()->Reserve(system.units());
    for (int i = 0; i < system.units(); ++i) {
      period.add_online(IsOnline(system.problem.units(i), schedule, t, i));
    }
  }
  for (int i = 0; i < system.units(); ++i) {
    if (system.problem.units(i).has_commitment()) AuditPlan(system, schedule, i, findings);
  }
}

}  // namespace merit::audit
