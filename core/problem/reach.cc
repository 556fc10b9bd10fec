// A window loses only outputs that no path of the unit passes through: those further from a
// neighbouring window than one ramp, and ends that lie inside a zone.

#include "core/problem/reach.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"
#include "core/problem/start_stop.h"

namespace merit {
namespace {

// A ramp that ends this near a zone's far edge, or the next fuel, has only missed it by rounding.
constexpr double kRoundingMw = 1e-9;
constexpr int kMostSweeps = 32;

const Interval* ZoneAround(const UnitModel& unit, double mw) {
  const auto zone = std::partition_point(unit.zones.begin(), unit.zones.end(),
                                         [mw](const Interval& z) { return z.high <= mw; });
  return zone != unit.zones.end() && zone->low < mw ? &*zone : nullptr;
}

Interval OutOfZones(const UnitModel& unit, Interval mw, double slack_mw) {
  if (const Interval* zone = ZoneAround(unit, mw.low)) {
    mw.low = mw.low - zone->low <= slack_mw ? zone->low : zone->high;
  }
  if (const Interval* zone = ZoneAround(unit, mw.high)) {
    mw.high = zone->high - mw.high <= slack_mw ? zone->high : zone->low;
  }
  return mw;
}

// The cost can drop where two fuels meet, so rounding must not keep a unit from that point.
Interval OutToFuels(const UnitModel& unit, Interval mw) {
  const auto first_end_from = [&](double from_mw) {
    const auto range =
        std::partition_point(unit.ranges.begin(), unit.ranges.end() - 1,
                             [from_mw](const CostRange& r) { return r.mw.high < from_mw; });
    return range->mw.high;
  };
  if (unit.ranges.size() == 1) return mw;
  const double low = first_end_from(mw.low - kRoundingMw);
  const double high = first_end_from(mw.high);
  return {low >= mw.low - kRoundingMw ? std::min(low, mw.low) : mw.low,
          high <= mw.high + kRoundingMw ? std::max(high, mw.high) : mw.high};
}

// The allowed part of `window` within `reach`; failing that, one that the audit would still pass.
Interval Narrowed(const UnitModel& unit, Interval window, Interval reach) {
  const Interval exact = OutOfZones(unit, window.Intersect(reach), kRoundingMw).Intersect(window);
  if (!exact.empty()) return exact;
  constexpr double kSlackMw = 0.99 * kToleranceMw;
  if (window.low > reach.high + kSlackMw || window.high < reach.low - kSlackMw) return exact;
  return OutOfZones(unit, {window.Clamp(reach.low), window.Clamp(reach.high)}, kSlackMw);
}

std::string RangeText(Interval mw) {
  return mw.low == mw.high ? MwText(mw.low) : absl::StrCat(MwText(mw.low), " to ", MwText(mw.high));
}

Cause Stranded(const Model& model, int i, int t, Interval window, Interval reach) {
  const UnitModel& unit = model.units[i];
  Cause cause{.period = t, .units = {i}};
  const std::string who = absl::StrCat("In period ", t + 1, ", unit ", Quoted(unit.name));
  const Interval both = window.Intersect(reach);
  if (!both.empty()) {
    cause.kind = Cause::Kind::kZone;
    cause.text = absl::StrCat(who, " is held by its limits and ramps to ", RangeText(both),
                              ", all inside a prohibited zone.");
    return cause;
  }
  cause.kind = Cause::Kind::kRamp;
  if (reach.high < window.low) {
    cause.shortfall_mw = window.low - reach.high;
    cause.text = absl::StrCat(who, " can ramp to no more than ", MwText(reach.high), ", ",
                              MwText(cause.shortfall_mw), " short of its least allowed output of ",
                              MwText(window.low), ".");
  } else {
    cause.surplus_mw = reach.low - window.high;
    cause.text = absl::StrCat(who, " can ramp to no less than ", MwText(reach.low), ", ",
                              MwText(cause.surplus_mw), " over its greatest allowed output of ",
                              MwText(window.high), ".");
  }
  return cause;
}

// `forced` says whether the period's window is final, even inside a zone.
template <typename IsForced>
std::optional<Cause> NarrowToStartsAndStops(const StartStopRules& rules, int i,
                                            const IsForced& forced, Model& model) {
  for (int t = 0; t < model.period_count(); ++t) {
    const double most_mw = std::min(rules.FirstMw(t), rules.LastMw(t));
    Interval& window = model.windows(t, i);
    if (model.online(t, i) == 0 || forced(t) || most_mw >= window.high) continue;
    if (most_mw < window.low - kForgivenMw) {
      return Cause{
          .kind = Cause::Kind::kCommitment,
          .period = t,
          .shortfall_mw = window.low - most_mw,
          .units = {i},
          .text = absl::StrCat("In period ", t + 1, ", unit ", Quoted(model.units[i].name),
                               " has a ", most_mw == rules.FirstMw(t) ? "start-up" : "shut-down",
                               " limit of ", MwText(most_mw),
                               ", under its least allowed output of ", MwText(window.low), ".")};
    }
    window.high = std::max(most_mw, window.low);
  }
  return std::nullopt;
}

template <typename IsForced>
std::optional<Cause> NarrowToZonesAndRamps(int i, const IsForced& forced, Model& model) {
  const UnitModel& unit = model.units[i];
  const int periods = model.period_count();
  std::optional<Cause> cause;
  bool changed = false;
  const auto narrow = [&](int t, Interval from, double fall_mw, double rise_mw) {
    if (forced(t)) return;
    Interval& window = model.windows(t, i);
    if (unit.zones.empty() && from.low - fall_mw <= window.low &&
        window.high <= from.high + rise_mw) {
      return;
    }
    const Interval reach = OutToFuels(unit, {from.low - fall_mw, from.high + rise_mw});
    const Interval narrowed = Narrowed(unit, window, reach);
    if (narrowed.empty()) {
      cause = Stranded(model, i, t, window, reach);
    } else if (narrowed != window) {
      window = narrowed;
      changed = true;
    }
  };

  for (int t = 0; t < periods && !cause && !unit.zones.empty(); ++t) {
    if (model.online(t, i) != 0) narrow(t, model.windows(t, i), 0, 0);
  }
  if (unit.ramp_up_mw == kInfinity && unit.ramp_down_mw == kInfinity) return cause;
  if (!cause && unit.initial_mw && model.online(0, i) != 0) {
    narrow(0, {*unit.initial_mw, *unit.initial_mw}, unit.ramp_down_mw, unit.ramp_up_mw);
  }
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    for (int t = 1; t < periods && !cause; ++t) {
      if (!model.RampsInto(t, i)) continue;
      narrow(t, model.windows(t - 1, i), unit.ramp_down_mw, unit.ramp_up_mw);
    }
    changed = false;
    for (int t = periods - 1; t > 0 && !cause; --t) {
      if (!model.RampsInto(t, i)) continue;
      narrow(t - 1, model.windows(t, i), unit.ramp_up_mw, unit.ramp_down_mw);
    }
    // Only a jump across a zone can call for another sweep.
    if (cause || !changed || unit.zones.empty()) break;
  }
  return cause;
}

}  // namespace

std::optional<Cause> NarrowToReach(const v1::Unit& source, int i, const Table<uint8_t>& forced,
                                   Model& model) {
  const bool is_free =
      model.period_count() == 1 && !source.has_initial_mw() && !source.has_startup_limit_mw();
  if (is_free && model.units[i].zones.empty()) return std::nullopt;
  const auto is_forced = [&](int t) { return !forced.empty() && forced(t, i) != 0; };
  if (source.has_commitment()) {
    for (int t = 0; t < model.period_count(); ++t) {
      if (model.online(t, i) == 0 || is_forced(t)) continue;
      model.windows(t, i) = OutOfZones(model.units[i], model.limits(t, i), 0);
    }
    return std::nullopt;
  }
  std::optional<Cause> cause;
  if (source.has_startup_limit_mw() || source.has_shutdown_limit_mw()) {
    const StartStopRules rules(source, model.period_hours, model.period_count(),
                               /*real_time=*/!forced.empty());
    cause = NarrowToStartsAndStops(rules, i, is_forced, model);
  }
  if (!cause) cause = NarrowToZonesAndRamps(i, is_forced, model);
  if (cause && forced.empty())
    cause->text += " With real_time set, it would get the nearest output that it can reach.";
  return cause;
}

}  // namespace merit
