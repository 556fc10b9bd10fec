#include "core/solvers/imbalance.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"

namespace merit {
namespace {

bool IsZoneEdge(const UnitModel& unit, double mw, bool zone_is_above) {
  return std::any_of(unit.zones.begin(), unit.zones.end(),
                     [&](Interval zone) { return mw == (zone_is_above ? zone.low : zone.high); });
}

}  // namespace

Cause ExplainImbalance(const Model& model, int period, double excess_mw) {
  const bool is_short = excess_mw < 0;
  Cause cause{.period = period};
  (is_short ? cause.shortfall_mw : cause.surplus_mw) = std::abs(excess_mw);
  std::vector<std::string> by_ramp;
  std::vector<std::string> by_zone;
  double held_mw = 0;
  for (int i = 0; i < model.generator_count; ++i) {
    const Interval window = model.windows(period, i);
    const Interval limits = model.limits(period, i);
    const double lost_mw = is_short ? limits.high - window.high : window.low - limits.low;
    if (lost_mw <= kToleranceMw) continue;
    held_mw += lost_mw;
    cause.units.push_back(i);
    const bool at_zone = IsZoneEdge(model.units[i], is_short ? window.high : window.low, is_short);
    (at_zone ? by_zone : by_ramp).push_back(model.units[i].name);
  }
  if (held_mw < std::abs(excess_mw) - kToleranceMw) {
    cause.kind = is_short ? Cause::Kind::kCapacity : Cause::Kind::kMinimumOutput;
  } else {
    cause.kind = by_ramp.empty() ? Cause::Kind::kZone : Cause::Kind::kRamp;
  }

  const double demand_mw = model.demand_mw[period];
  cause.text =
      absl::StrCat("In period ", period + 1, ", the units are ", MwText(std::abs(excess_mw)),
                   is_short ? " short of" : " over", " the demand of ", MwText(demand_mw),
                   ": their ", is_short ? "capacity is " : "minimum output is ",
                   MwText(demand_mw + excess_mw), model.losses ? " after losses" : "");
  if (!by_ramp.empty()) {
    absl::StrAppend(&cause.text, ", with ", QuotedList(by_ramp), " held by a ramp limit");
  }
  if (!by_zone.empty()) {
    absl::StrAppend(&cause.text, ", with ", QuotedList(by_zone), " held by a prohibited zone");
  }
  cause.text += ".";
  return cause;
}

std::vector<Cause> FindPlainImbalances(const Model& model) {
  std::vector<Cause> causes;
  if (model.losses) return causes;
  for (int t = 0; t < model.period_count(); ++t) {
    long double least_mw = -model.demand_mw[t];
    long double most_mw = least_mw;
    for (const Interval& window : model.windows.row(t)) {
      least_mw += window.low;
      most_mw += window.high;
    }
    if (most_mw < -kToleranceMw || least_mw > kToleranceMw) {
      causes.push_back(
          ExplainImbalance(model, t, static_cast<double>(most_mw < 0 ? most_mw : least_mw)));
    }
  }
  return causes;
}

}  // namespace merit
