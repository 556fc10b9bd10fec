// Finds the schedule that misses the constraints by the fewest MW, and puts its misses into words.
// Balance is tried alone, then with the reserve, so that the blame goes to the
// first kind of constraint that cannot be met.

#include "core/solvers/interior_point/infeasibility.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"
#include "core/solvers/interior_point/solver.h"

namespace merit {
namespace {

using convex::Formulation;
using convex::Penalties;
using convex::Row;

constexpr size_t kMaxCauses = 200;
constexpr double kLeastMissMw = kToleranceMw / 2;
constexpr double kAtLimitMw = 10 * kToleranceMw;

class Explainer {
 public:
  Explainer(const Formulation& formulation, const convex::Point& closest)
      : formulation_(formulation), model_(formulation.model()) {
    formulation.layout().Outputs(closest.slots, outputs_);
  }

  std::vector<Cause> Causes() const {
    const convex::Equations& constraints = formulation_.constraints();
    std::vector<Cause> causes;
    for (int t = 0; t < model_.period_count() && causes.size() < kMaxCauses; ++t) {
      for (size_t r = constraints.first_row[t]; r < constraints.first_row[t + 1]; ++r) {
        const Row& row = constraints.rows[r];
        const double excess = formulation_.Excess(constraints.ramp_count() + r);
        if (std::abs(excess) <= kLeastMissMw || formulation_.IsPriced(row)) continue;
        if (row.kind == Row::Kind::kBalance) causes.push_back(Imbalance(t, excess));
        if (row.kind == Row::Kind::kReserve) causes.push_back(ShortReserve(t, excess));
      }
    }
    return causes;
  }

 private:
  std::string When(int period) const {
    return model_.period_count() > 1 ? absl::StrCat(" in period ", period + 1) : "";
  }
  std::string UnitNames(const std::vector<int>& units) const {
    std::vector<std::string> names;
    names.reserve(units.size());
    for (const int unit : units) names.push_back(model_.units[unit].name);
    return QuotedList(names);
  }

  // Whether a zone covers all that lies between the unit's output and `limit`.
  bool HeldByZone(int period, int unit, double limit) const {
    const std::vector<Interval>& zones = model_.units[unit].zones;
    const double mw = outputs_(period, unit);
    return std::any_of(zones.begin(), zones.end(), [&](Interval zone) {
      return zone.low < limit && limit < zone.high && zone.Contains(mw);
    });
  }

  // Whether a ramp keeps the unit from more output (or from less) in the period.
  bool HeldByRamp(int period, int unit, bool is_short) const {
    const UnitModel& own = model_.units[unit];
    const double mw = outputs_(period, unit);
    const Interval window = model_.windows(period, unit);
    if (std::abs(mw - (is_short ? window.high : window.low)) <= kAtLimitMw) return true;
    const auto is_stretched = [&](int other, double ramp_mw) {
      return (is_short ? 1 : -1) * (mw - outputs_(other, unit)) >= ramp_mw - kAtLimitMw;
    };
    const int next = period + 1;
    return (model_.RampsInto(period, unit) &&
            is_stretched(period - 1, is_short ? own.ramp_up_mw : own.ramp_down_mw)) ||
           (next < model_.period_count() && model_.RampsInto(next, unit) &&
            is_stretched(next, is_short ? own.ramp_down_mw : own.ramp_up_mw));
  }

  // Lists the units that a ramp, or else a zone, keeps from the limit that would help. They are the
  // cause only if freeing them could make up the miss. Returns the reason in words.
  std::string BlameUnits(int period, bool is_short, Cause& cause) const {
    std::vector<int> zoned;
    double held_mw = 0;
    for (int i = 0; i < model_.generator_count; ++i) {
      const double limit = is_short ? model_.limits(period, i).high : model_.limits(period, i).low;
      const double away_mw = std::abs(outputs_(period, i) - limit);
      if (away_mw <= kLeastMissMw) continue;
      if (HeldByZone(period, i, limit)) {
        zoned.push_back(i);
      } else if (HeldByRamp(period, i, is_short)) {
        cause.units.push_back(i);
      } else {
        continue;
      }
      held_mw += away_mw;
    }
    cause.kind = is_short ? Cause::Kind::kCapacity : Cause::Kind::kMinimumOutput;
    const bool by_ramp = !cause.units.empty();
    if (!by_ramp) cause.units = zoned;
    if (cause.units.empty()) {
      if (!is_short) return "even with every unit at its minimum";
      return model_.losses ? "even with the most that the units can deliver"
                           : "even with every unit at its maximum";
    }
    const std::string held =
        absl::StrCat(by_ramp ? "ramp limits" : "prohibited zones",
                     is_short ? " hold back " : " hold up ", UnitNames(cause.units));
    if (held_mw < cause.shortfall_mw + cause.surplus_mw - kAtLimitMw) {
      return absl::StrCat(
          is_short ? "because capacity is too low" : "because minimums are too high", " and ",
          held);
    }
    cause.kind = by_ramp ? Cause::Kind::kRamp : Cause::Kind::kZone;
    return "because " + held;
  }

  Cause Imbalance(int period, double excess) const {
    const bool is_short = excess < 0;
    Cause cause = {.period = period};
    (is_short ? cause.shortfall_mw : cause.surplus_mw) = std::abs(excess);
    const std::string reason = BlameUnits(period, is_short, cause);
    cause.text = absl::StrCat(
        "Output is ", MwText(std::abs(excess)), is_short ? " short of " : " above ",
        model_.losses ? "demand and losses" : "demand", When(period), ", ", reason, ".");
    return cause;
  }

  Cause ShortReserve(int period, double missing) const {
    const double wanted = model_.reserve_mw[period];
    return {.kind = Cause::Kind::kReserve,
            .period = period,
            .shortfall_mw = missing,
            .text = absl::StrCat("Reserve is ", MwText(missing), " short", When(period), ": ",
                                 MwText(wanted), " is required, and the units can hold ",
                                 MwText(wanted - missing > kLeastMissMw ? wanted - missing : 0),
                                 " while they meet demand.")};
  }

  const Formulation& formulation_;
  const Model& model_;
  Dispatch outputs_;
};

}  // namespace

std::vector<Cause> ExplainInfeasibility(const Model& model, const Control& control) {
  CellCosts windows;
  for (const Interval window : model.windows.cells()) {
    windows.AddCell(window.low, 0);
    windows.AddPiece(window.high, 0);
  }
  // A ramp that is too slow can be read as a surplus before it or a shortfall after. The penalties
  // prefer the shortfall, and the later period.
  constexpr double kFirm = 1e4;
  std::vector<Penalties> stages = {{.shortfall = 1, .surplus = 1.01, .early_premium = 1e-3}};
  if (!model.reserve_mw.empty() && !model.missing_reserve_price) {
    stages.push_back({.shortfall = kFirm, .surplus = kFirm, .reserve = 1, .early_premium = 1e-3});
  }
  // Unequal penalties can hide a proof that is close to the tolerance.
  stages.push_back(Penalties::All(1));
  stages.back().tolerated_share = 0;

  convex::Solver solver(model, control);
  for (const Penalties& penalties : stages) {
    if (control.ShouldStop()) break;
    if (!solver.FindUnavoidableMisses(windows, penalties)) continue;
    std::vector<Cause> causes = Explainer(solver.formulation(), solver.closest()).Causes();
    if (!causes.empty()) return causes;
  }
  return {};
}

}  // namespace merit
