#include "core/solvers/nonconvex/bounds/no_schedule.h"

#include <algorithm>

#include <string>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"
#include "core/solvers/nonconvex/bounds/tree.h"

namespace merit::nonconvex {
namespace {

// Nodes × cells, for the search for the nearest schedule.
constexpr int64_t kExplainingWork = 400'000;

template <typename T>
Table<T> SliceAndWiden(const Table<T>& table, int first, int count, int columns) {
  Table<T> wide(count, columns);
  for (int row = 0; row < count; ++row) {
    std::copy_n(table.row(first + row).data(), table.columns(), wide.row(row).data());
  }
  return wide;
}

// The periods as a problem in which output is free and imbalance costs 1 $/MWh.
Model ElasticModel(const Model& model, int first, int count) {
  const auto periods_of = [&](const std::vector<double>& all) {
    return std::vector<double>(all.begin() + first, all.begin() + first + count);
  };
  Model elastic = {.units = model.units,
                   .generator_count = model.generator_count,
                   .demand_mw = periods_of(model.demand_mw)};
  if (!model.reserve_mw.empty() && !model.missing_reserve_price) {
    elastic.reserve_mw = periods_of(model.reserve_mw);
  }
  double reach_mw = 1;
  for (UnitModel& unit : elastic.units) {
    unit.ranges = {{unit.limits, {}}};
    reach_mw += unit.limits.width();
  }
  UnitModel& slack = elastic.units.emplace_back();
  slack.role = UnitRole::kUnserved;
  slack.limits = {-reach_mw, reach_mw};
  slack.ranges = {{{-reach_mw, 0}, {.linear = -1}}, {{0, reach_mw}, {.linear = 1}}};
  slack.max_reserve_mw = 0;
  const int units = elastic.unit_count();
  elastic.online = SliceAndWiden(model.online, first, count, units);
  elastic.limits = SliceAndWiden(model.limits, first, count, units);
  elastic.windows = SliceAndWiden(model.windows, first, count, units);
  for (int period = 0; period < count; ++period) {
    elastic.online(period, units - 1) = 1;
    elastic.limits(period, units - 1) = elastic.windows(period, units - 1) = slack.limits;
  }
  if (model.losses) {
    elastic.losses = {Table<double>(units, units), model.losses->b0, model.losses->b00};
    elastic.losses->b0.resize(units);
    for (int unit = 0; unit < model.unit_count(); ++unit) {
      std::copy_n(model.losses->b.row(unit).data(), model.unit_count(),
                  elastic.losses->b.row(unit).data());
    }
  }
  return elastic;
}

// The cause without its period and amounts, and with the first half of its sentence.
Cause Blame(const Model& model, int first, int count) {
  Cause cause = {.kind = Cause::Kind::kZone};
  std::vector<std::string> names;
  for (int unit = 0; unit < model.generator_count; ++unit) {
    bool is_cut = false;
    for (int period = first; period < first + count; ++period) {
      for (const Interval zone : model.units[unit].zones) {
        is_cut |= zone.Intersect(model.windows(period, unit)).width() > 0;
      }
    }
    if (!is_cut) continue;
    cause.units.push_back(unit);
    names.push_back(model.units[unit].name);
  }
  cause.text = count == 1 ? absl::StrCat("In period ", first + 1)
                          : absl::StrCat("In periods ", first + 1, " to ", first + count);
  absl::StrAppend(
      &cause.text, ", no outputs meet demand", model.losses ? " and losses" : "",
      model.reserve_mw.empty() || model.missing_reserve_price ? "" : " with its reserve",
      count > 1 ? " within the ramp limits" : "");
  if (!names.empty()) {
    absl::StrAppend(&cause.text, " outside the prohibited zones of ", QuotedList(names));
  } else {
    cause.kind = count > 1 ? Cause::Kind::kRamp : Cause::Kind::kCapacity;
  }
  return cause;
}

std::vector<Cause> Explain(const Model& model, int first, int count, const Control& control) {
  const Model elastic = ElasticModel(model, first, count);
  const Horizon horizon(elastic, control);
  Tree tree(Region(horizon, 0, elastic.windows), {1e-7, 1e-7});
  tree.Advance(control, {.nodes = kExplainingWork / std::ssize(elastic.windows.cells())});
  Cause blame = Blame(model, first, count);
  std::vector<Cause> causes;
  for (int period = 0; period < tree.best().end(); ++period) {
    const double short_mw = tree.best().row(period).back();
    if (std::abs(short_mw) <= kToleranceMw) continue;
    Cause cause = blame;
    cause.period = first + period;
    (short_mw > 0 ? cause.shortfall_mw : cause.surplus_mw) = std::abs(short_mw);
    if (cause.kind == Cause::Kind::kCapacity && cause.shortfall_mw == 0) {
      cause.kind = Cause::Kind::kMinimumOutput;
    }
    if (!causes.empty()) cause.text = "That schedule is also ";
    if (causes.empty()) {
      absl::StrAppend(&cause.text, ": the nearest schedule", tree.done() ? "" : " found", " is ");
    }
    absl::StrAppend(&cause.text, MwText(std::abs(short_mw)), short_mw > 0 ? " short" : " over",
                    " in period ", first + period + 1, ".");
    causes.push_back(std::move(cause));
  }
  if (!causes.empty()) return causes;
  if (count == 1) blame.period = first;
  blame.text += ".";
  return {blame};
}

}  // namespace

std::vector<Cause> ProveNoSchedule(const Horizon& horizon, int first, int count,
                                   const Control& control) {
  const Model& model = horizon.model();
  const double slack_mw = (2 + model.unit_count()) * kToleranceMw;
  Tree tree(Region(horizon, first, Slice(model.windows, first, count), slack_mw), {kInfinity});
  tree.Advance(control, {});
  if (tree.bound() < kInfinity) return {};
  return Explain(model, first, count, control);
}

}  // namespace merit::nonconvex
