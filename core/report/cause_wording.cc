#include "core/report/cause_wording.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/model/wording.h"
#include "core/problem/start_stop.h"

namespace merit {
namespace {

using Kind = Requirement::Kind;

constexpr double kAtLimitMw = 1e-5;

// What keeps a unit from the limit that would help.
enum Hold : uint8_t { kMinimumTime, kMustRun, kStartStopLimit, kRamp, kZone, kHoldCount };

std::string When(const Wording& wording, int period) {
  if (period == Requirement::kWholeHorizon) return " over the horizon";
  return wording.compiled.model.period_count() > 1 ? absl::StrCat(" in period ", period + 1) : "";
}

std::string Amount(double value) {
  const std::string text = MwText(value);
  return text.substr(0, text.rfind(' '));
}

std::string UnitNames(const Wording& wording, const std::vector<int>& units) {
  std::vector<std::string> names(units.size());
  std::ranges::transform(units, names.begin(),
                         [&](int i) { return wording.compiled.model.units[i].name; });
  return QuotedList(names);
}

class Imbalance {
 public:
  Imbalance(const Wording& wording, const Requirement& balance, bool is_short,
            std::span<const double> values)
      : wording_(wording),
        model_(wording.compiled.model),
        layout_(wording.compiled.layout),
        grid_(wording.compiled.program->grid.get()),
        t_(balance.period),
        island_(balance.subject),
        is_short_(is_short),
        values_(values) {}

  void Describe(Cause& cause) {
    const double miss_mw = cause.shortfall_mw + cause.surplus_mw;
    std::string reason = Blame(miss_mw, cause);
    std::string where;
    if (grid_ != nullptr && grid_->TopologyIn(t_).island_count > 1) {
      std::vector<std::string> names;
      for (int bus = 0; bus < grid_->bus_count(); ++bus) {
        if (!InIsland(bus)) continue;
        cause.buses.push_back(bus);
        names.push_back(wording_.problem.network().buses(bus).name());
      }
      where = absl::StrCat(" on the island of ", names.size() == 1 ? "bus " : "buses ",
                           QuotedList(names));
      if (cause.kind == Cause::Kind::kCapacity || cause.kind == Cause::Kind::kMinimumOutput)
        cause.kind = Cause::Kind::kIsland;
      if (std::ranges::none_of(wording_.topology.bus_of_unit,
                               [&](int bus) { return InIsland(bus); }))
        reason = "which has no unit";
    }
    cause.text = absl::StrCat("Output is ", MwText(miss_mw), is_short_ ? " short of " : " above ",
                              model_.losses ? "demand and losses" : "demand", When(wording_, t_),
                              where, ", ", reason, ".");
  }

 private:
  bool InIsland(int bus) const {
    return grid_ == nullptr || grid_->TopologyIn(t_).island_of_bus[bus] == island_;
  }
  double Value(int variable) const { return variable == kNone ? 0 : values_[variable]; }
  bool IsOn(int t, int i) const {
    if (t < 0) return IsInitiallyOnline(wording_.problem.units(i));
    if (t == model_.period_count()) return true;
    return layout_.on.empty() || layout_.on(t, i) == kNone ? model_.online(t, i) != 0
                                                           : Value(layout_.on(t, i)) > 0.5;
  }

  Hold HoldOf(int i, double mw) const {
    const v1::Unit& unit = wording_.problem.units(i);
    const StartStopRules rules(unit, model_.period_hours, model_.period_count(),
                               wording_.problem.real_time());
    if (!IsOn(t_, i)) {
      const bool cannot_start =
          !rules.MustBeOff(t_) &&
          std::min(rules.startup_limit_mw(), rules.shutdown_limit_mw()) < model_.limits(t_, i).low;
      return cannot_start ? kStartStopLimit : kMinimumTime;
    }
    if (!is_short_ && unit.has_commitment() && mw <= model_.windows(t_, i).low + kAtLimitMw) {
      if (ValueIn(unit.commitment().must_run(), t_, false)) return kMustRun;
      return rules.MustBeOn(t_) || !unit.has_shutdown_limit_mw() ? kMinimumTime : kStartStopLimit;
    }
    if (is_short_ && ((!IsOn(t_ - 1, i) && mw >= rules.startup_limit_mw() - kAtLimitMw) ||
                      (!IsOn(t_ + 1, i) && mw >= rules.shutdown_limit_mw() - kAtLimitMw))) {
      return kStartStopLimit;
    }
    const UnitModel& own = model_.units[i];
    const bool is_near_zone = std::ranges::any_of(own.zones, [&](Interval zone) {
      return std::min(std::abs(mw - zone.low), std::abs(mw - zone.high)) <= kAtLimitMw;
    });
    return is_near_zone || std::min(own.ramp_up_mw, own.ramp_down_mw) == kInfinity ? kZone : kRamp;
  }

  // Returns the MW that the stores could add, were it not for their levels.
  double BlameStorage(Cause& cause) const {
    double held_mw = 0;
    for (int k = 0; k < wording_.problem.storage_size(); ++k) {
      const v1::Storage& store = wording_.problem.storage(k);
      const double mw =
          Value(layout_.storage(t_, k).discharge) - Value(layout_.storage(t_, k).charge);
      const double away_mw = is_short_ ? store.max_discharge_mw() - mw : mw + store.max_charge_mw();
      if (!InIsland(wording_.topology.bus_of_storage[k]) || away_mw <= kAtLimitMw) continue;
      held_mw += away_mw;
      cause.names.push_back(store.name());
    }
    return held_mw;
  }

  // At the least miss, a unit that is not at the limit which would help is held there by something.
  std::string Blame(double miss_mw, Cause& cause) const {
    std::array<std::vector<int>, kHoldCount> held;
    double held_mw = BlameStorage(cause);
    for (int i = 0; i < model_.generator_count; ++i) {
      if (!InIsland(wording_.topology.bus_of_unit[i]) || model_.online(t_, i) == 0) continue;
      Interval limits = model_.limits(t_, i);
      if (wording_.problem.units(i).has_commitment())
        limits = {std::min(limits.low, 0.0), std::max(limits.high, 0.0)};
      const double mw = Value(layout_.output(t_, i));
      const double away_mw = is_short_ ? limits.high - mw : mw - limits.low;
      if (away_mw <= kAtLimitMw) continue;
      const Hold hold = HoldOf(i, mw);
      if (hold == kZone && model_.units[i].zones.empty()) continue;
      held[hold].push_back(i);
      held_mw += away_mw;
    }
    const char* verb = is_short_ ? " hold back " : " hold up ";
    const std::array<std::string, kHoldCount> phrases = {
        is_short_ ? "minimum down times, or minimum outputs, keep off "
                  : "minimum up times, or demand at other times, keep on ",
        "must_run keeps on ", absl::StrCat("start-up or shut-down limits", verb),
        absl::StrCat("ramp limits", verb), absl::StrCat("prohibited zones", verb)};
    std::vector<std::string> reasons;
    for (int hold = 0; hold < kHoldCount; ++hold) {
      if (held[hold].empty()) continue;
      if (reasons.empty())
        cause.kind = hold == kRamp   ? Cause::Kind::kRamp
                     : hold == kZone ? Cause::Kind::kZone
                                     : Cause::Kind::kCommitment;
      reasons.push_back(phrases[hold] + UnitNames(wording_, held[hold]));
      cause.units.insert(cause.units.end(), held[hold].begin(), held[hold].end());
    }
    if (!cause.names.empty()) {
      if (reasons.empty()) cause.kind = Cause::Kind::kStorage;
      reasons.push_back(absl::StrCat("storage levels hold back ", QuotedList(cause.names)));
    }
    if (held_mw < miss_mw - kAtLimitMw) {
      cause.kind = is_short_ ? Cause::Kind::kCapacity : Cause::Kind::kMinimumOutput;
      if (reasons.empty())
        return is_short_ ? "even with every unit at its maximum"
                         : "even with every unit at its minimum";
      reasons.insert(reasons.begin(), is_short_ ? "capacity is too low" : "minimums are too high");
    }
    return "because " + absl::StrJoin(reasons, " and ");
  }

  const Wording& wording_;
  const Model& model_;
  const Layout& layout_;
  const Grid* grid_;
  const int t_;
  const int island_;
  const bool is_short_;
  const std::span<const double> values_;
};

std::string ContingencyName(const v1::Network& network, int index) {
  const int branch = index - network.contingencies_size();
  return branch < 0 ? NameOrPosition(network.contingencies(index).name(), index)
                    : NameOrPosition(network.branches(branch).name(), branch);
}

}  // namespace

Cause Wording::OfMiss(const Requirement& requirement, double excess,
                      std::span<const double> values) const {
  const auto [kind, subject, period, row] = requirement;
  const bool is_total = period == Requirement::kWholeHorizon || kind == Kind::kStorageLevel;
  const double miss = std::abs(excess) * (is_total ? compiled.model.period_hours : 1);
  const std::string when = When(*this, period);
  Cause cause;
  if (period != Requirement::kWholeHorizon) cause.period = period;
  // A level that is too low shows as more than the inflow being needed.
  ((excess < 0) != (kind == Kind::kStorageLevel) ? cause.shortfall_mw : cause.surplus_mw) = miss;
  const auto name = [&](Cause::Kind cause_kind, const std::string& own) {
    cause.kind = cause_kind;
    cause.names = {own};
    return Quoted(own);
  };
  switch (kind) {
    case Kind::kBalance:
      Imbalance(*this, requirement, excess < 0, values).Describe(cause);
      break;
    case Kind::kStorageLevel:
    case Kind::kFinalLevel:
      cause.text = absl::StrCat(
          "Storage ", name(Cause::Kind::kStorage, problem.storage(subject).name()), " would have ",
          Amount(miss), " MWh too ", cause.shortfall_mw > 0 ? "little" : "much", when,
          kind == Kind::kFinalLevel ? " for its final_mwh" : " for its limits",
          ", however it is run.");
      break;
    case Kind::kSpinningReserve:
      cause.kind = Cause::Kind::kReserve;
      cause.text =
          absl::StrCat("Reserve is ", MwText(miss), " short", when, ": ",
                       MwText(compiled.model.reserve_mw[period]),
                       " is required, and the units can hold no more while they meet demand.");
      break;
    case Kind::kReserveProduct:
      cause.text =
          absl::StrCat("Reserve ", name(Cause::Kind::kReserve, problem.reserves(subject).name()),
                       " is ", MwText(miss), " short", when, ": ",
                       MwText(ValueIn(problem.reserves(subject).required_mw(), period, 0.0)),
                       " is required, and its offers can hold no more while demand is met.");
      break;
    case Kind::kUserConstraint:
      cause.text = absl::StrCat("Constraint ",
                                name(Cause::Kind::kConstraint, problem.constraints(subject).name()),
                                " cannot be met", when, ": its sum would be ", Amount(miss),
                                excess < 0 ? " under its min." : " over its max.");
      break;
    case Kind::kEmissionCap:
      cause.text = absl::StrCat(
          "The cap on ", name(Cause::Kind::kEmissionCap, problem.pollutants(subject).name()),
          " cannot be met: the units would emit ", Amount(miss), " t too much.");
      break;
    case Kind::kIslandLoss:
      break;
  }
  return cause;
}

Cause Wording::OfOverloads(int period, std::span<const Overload> overloads) const {
  Cause cause = {.kind = Cause::Kind::kBranchLimit, .period = period};
  std::array<std::vector<std::string>, 2> names;  // Overloaded, and only full.
  for (const bool is_full : {false, true}) {
    for (const auto& [limit, mw] : overloads) {
      if ((mw == 0) != is_full) continue;
      cause.branches.push_back(limit.branch);
      cause.overload_mw += mw;
      names[is_full ? 1 : 0].push_back(
          NameOrPosition(problem.network().branches(limit.branch).name(), limit.branch));
      if (limit.contingency < 0) continue;
      const std::string outage = ContingencyName(problem.network(), limit.contingency);
      if (std::ranges::count(cause.contingencies, outage) == 0)
        cause.contingencies.push_back(outage);
    }
  }
  cause.shortfall_mw = cause.overload_mw;
  cause.text = absl::StrCat("The network cannot carry the load", When(*this, period), ": ",
                            QuotedList(names[0]), " would be overloaded by ",
                            MwText(cause.overload_mw), names[0].size() > 1 ? " in all" : "");
  if (!names[1].empty()) absl::StrAppend(&cause.text, ", with ", QuotedList(names[1]), " full");
  if (!cause.contingencies.empty()) {
    absl::StrAppend(
        &cause.text,
        cause.contingencies.size() == 1 ? ", after contingency " : ", under contingencies ",
        QuotedList(cause.contingencies));
  }
  cause.text += ".";
  return cause;
}

Cause Wording::OfStuckUnit(int unit) const {
  const Model& model = compiled.model;
  const v1::Unit& source = problem.units(unit);
  const StartStopRules rules(source, model.period_hours, model.period_count(), problem.real_time());
  Cause cause = {.kind = Cause::Kind::kCommitment, .units = {unit}};
  const std::string who = "Unit " + Quoted(model.units[unit].name);
  for (int t = 0; t < model.period_count(); ++t) {
    if (!rules.MustBeOn(t) || !rules.MustBeOff(t)) continue;
    cause.period = t;
    cause.text =
        absl::StrCat(who, " must run", When(*this, t), ", but its minimum down time keeps it off.");
    return cause;
  }
  cause.text = absl::StrCat(
      who,
      " has no on/off plan that fits its must_run, minimum times, availability, ramps, and "
      "start-up and shut-down limits.",
      problem.real_time() ? "" : " With real_time set, its ramp would win where it has to be on.");
  return cause;
}

}  // namespace merit
