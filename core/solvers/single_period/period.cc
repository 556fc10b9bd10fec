#include "core/solvers/single_period/period.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"
#include "core/solvers/imbalance.h"
#include "core/solvers/single_period/family_tree.h"
#include "core/solvers/single_period/marginal_price.h"
#include "core/solvers/single_period/ripple_screen.h"
#include "core/solvers/single_period/tree.h"
#include "core/solvers/single_period/trimming.h"

namespace merit {
namespace {

using period::Findings;

// The balance is held to its rounding error. That grows with all that is summed, and so with the
// units that consume, even where the demand is 0.
double BalanceToleranceMw(const Model& model, double demand_mw, std::span<const Interval> windows) {
  double gross_mw = std::abs(demand_mw);
  for (int i = 0; i < model.generator_count; ++i) gross_mw -= std::min(windows[i].low, 0.0);
  return std::min(kForgivenMw, 1e-10 + 2e-13 * gross_mw);
}

Findings FromWarmStart(const Model& model, const Control& control) {
  if (model.period_count() > 1 || control.warm_start.empty() || !control.audit) return {};
  const std::optional<double> cost = control.audit(control.warm_start);
  if (!cost) return {};
  const std::span<const double> outputs = control.warm_start.row(0);
  return {{outputs.begin(), outputs.end()}, *cost / model.period_hours};
}

// Neither tree is the better one on every fleet, so on a hard problem they take turns.
void Search(period::Task& task) {
  constexpr int64_t kArcsPerTurn = 100'000;
  period::Tree tree(task);
  std::optional<period::FamilyTree> family_tree;
  bool families_go_on = !task.model.losses;
  while (tree.Advance(kArcsPerTurn)) {
    if (!families_go_on || task.found.output_mw.empty()) continue;
    if (!family_tree) family_tree.emplace(task);
    families_go_on = family_tree->Advance(4 * kArcsPerTurn);
  }
}

Cause ExplainZones(const Model& model, int t, std::vector<int> units, double shortfall_mw,
                   double surplus_mw) {
  std::vector<std::string> names(units.size());
  std::transform(units.begin(), units.end(), names.begin(),
                 [&](int i) { return model.units[i].name; });
  Cause cause{.kind = Cause::Kind::kZone, .period = t, .units = std::move(units)};
  cause.text = absl::StrCat("In period ", t + 1, ", the prohibited zones of ", QuotedList(names),
                            " rule out the demand of ", MwText(model.demand_mw[t]));
  std::string nearest;
  if (shortfall_mw < kInfinity) {
    cause.shortfall_mw = shortfall_mw;
    nearest = MwText(shortfall_mw) + " short";
  }
  if (surplus_mw < kInfinity) {
    cause.surplus_mw = surplus_mw;
    absl::StrAppend(&nearest, nearest.empty() ? "" : " or ", MwText(surplus_mw), " over");
  }
  absl::StrAppend(&cause.text, nearest.empty() ? "" : ": the nearest output is ", nearest, ".");
  return cause;
}

Cause Explain(const Model& model, int t, Findings& found) {
  if (found.blocking_units.empty()) {
    const bool is_short = found.least_shortfall_mw < found.least_surplus_mw;
    return ExplainImbalance(model, t,
                            is_short ? -found.least_shortfall_mw : found.least_surplus_mw);
  }
  return ExplainZones(model, t, std::move(found.blocking_units), found.least_shortfall_mw,
                      found.least_surplus_mw);
}

}  // namespace

Outcome SolvePeriod(const Model& model, int period, std::span<const Interval> windows,
                    const Control& control, int64_t max_nodes) {
  const double demand_mw = model.demand_mw[period];
  const double tolerance_mw = BalanceToleranceMw(model, demand_mw, windows);
  std::optional<period::RippleScreen> screen =
      period::ScreenRipples(model, period, windows, tolerance_mw, control);
  period::ArcSets arcs;
  arcs.Reserve(model.unit_count(), std::max(64, model.unit_count()));
  for (int i = 0; i < model.unit_count(); ++i) {
    if (!arcs.AddUnit(model.units[i], model.online(period, i) != 0,
                      screen ? screen->kept[i] : windows.subspan(i, 1))) {
      return {.infeasibility = {ExplainZones(model, period, {i}, kInfinity, kInfinity)}};
    }
    if (i % 64 == 63 && arcs.arc_count() > 100'000 && control.ShouldStop()) return {};
  }

  period::Task task{model, control, windows, arcs, demand_mw, tolerance_mw, max_nodes};
  Findings& found = task.found = FromWarmStart(model, control);
  if (screen && screen->cost < found.cost) found = {std::move(screen->output_mw), screen->cost};
  Search(task);

  Outcome outcome{.evaluations = found.nodes, .nodes = found.nodes};
  outcome.out_of_memory = found.out_of_memory && found.bound < task.Cutoff();
  if (found.bound == kInfinity) {
    outcome.infeasibility.push_back(Explain(model, period, found));
    return outcome;
  }
  outcome.lower_bound = model.period_hours * found.bound;
  if (found.output_mw.empty()) return outcome;
  outcome.dispatch = Dispatch(1, model.unit_count());
  std::copy(found.output_mw.begin(), found.output_mw.end(), outcome.dispatch.row(0).begin());
  outcome.prices.push_back({.energy = period::MarginalPrice(model, arcs, found.output_mw)});
  return outcome;
}

}  // namespace merit
