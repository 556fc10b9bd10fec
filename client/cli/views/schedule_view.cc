#include "client/cli/views/schedule_view.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"
#include "client/cli/terminal/text.h"
#include "client/cli/views/names.h"

namespace merit::cli {
namespace {

constexpr int kMostUnitsInFull = 200;
constexpr int kUnitsWhenAbridged = 25;
constexpr int kMostPeriodsInFull = 300;
constexpr int kPeriodsWhenAbridged = 48;
constexpr int kMostRowsInFull = 50;
constexpr int kRowsWhenAbridged = 16;

std::string HeldBy(v1::Binding binding) {
  switch (binding) {
    case v1::BINDING_NONE:
      return "free";
    case v1::BINDING_MIN:
      return "minimum";
    case v1::BINDING_MAX:
      return "maximum";
    default:
      return EnumPhrase(binding);
  }
}

v1::Binding BindingAt(const v1::Period& period, int unit) {
  return unit < period.binding_size() ? period.binding(unit) : v1::BINDING_UNSPECIFIED;
}

// A ramp holds a unit on its way into a period or out of it. Only the first shows as its change.
std::string Hold(const Scene& scene, const v1::Period& period, int unit) {
  const v1::Binding binding = BindingAt(period, unit);
  if (binding != v1::BINDING_RAMP_UP && binding != v1::BINDING_RAMP_DOWN) return HeldBy(binding);
  const auto& ramps = period.binding_ramps();
  const bool on_the_way_in = std::any_of(
      ramps.begin(), ramps.end(),
      [&](const v1::BindingRamp& ramp) { return ramp.unit() == scene.result.unit_names(unit); });
  return on_the_way_in ? HeldBy(binding) : "next " + HeldBy(binding);
}

// What a unit holds of the reserve products of one direction.
double AwardedMw(const Scene& scene, const v1::Period& period, int unit, bool down) {
  double mw = 0;
  for (int k = 0; k < std::min(period.reserves_size(), scene.problem.reserves_size()); ++k) {
    const bool is_down = scene.problem.reserves(k).direction() == v1::DIRECTION_DOWN;
    if (is_down == down) mw += period.reserves(k).award_mw(unit);
  }
  return mw;
}

std::vector<Column> UnitColumns(const Scene& scene, const Column& first) {
  const bool hourly = scene.has_problem() && scene.period_minutes() == 60;
  return {first,
          {"Bus", "", Column::Kind::kName},
          {"Output", "MW"},
          {"Change", "MW"},
          {"Min", "MW"},
          {"Max", "MW"},
          {"Reserve", "MW"},
          {"Res. up", "MW"},
          {"Res. down", "MW"},
          {"Cost", hourly ? "$/h" : "$"},
          {"Start, stop", "$"},
          {"Held by", "", Column::Kind::kText}};
}

std::vector<std::string> UnitRow(const Scene& scene, const std::string& label, int unit, int t) {
  const v1::Period& period = scene.result.periods(t);
  std::string bus;
  std::string low;
  std::string high;
  std::optional<double> before;
  if (t > 0) before = scene.result.periods(t - 1).output_mw(unit);
  if (scene.has_problem()) {
    const v1::Unit& spec = scene.problem.units(unit);
    const v1::Availability& limits = spec.availability();
    bus = spec.bus();
    if (t == 0 && spec.has_initial_mw()) before = spec.initial_mw();
    if (BindingAt(period, unit) != v1::BINDING_OFFLINE) {
      low = Fixed(std::max(spec.min_mw(), t < limits.min_mw_size() ? limits.min_mw(t) : -HUGE_VAL),
                  2);
      high =
          Fixed(std::min(spec.max_mw(), t < limits.max_mw_size() ? limits.max_mw(t) : HUGE_VAL), 2);
    }
  }
  const double output = period.output_mw(unit);
  return {label,
          bus,
          Fixed(output, 3),
          before ? Signed(output - *before, 2) : "",
          low,
          high,
          FixedAt(period.reserve_mw(), unit, 2),
          UnlessZero(AwardedMw(scene, period, unit, /*down=*/false), 2),
          UnlessZero(AwardedMw(scene, period, unit, /*down=*/true), 2),
          FixedAt(period.unit_cost(), unit, 2),
          period.transition_cost().empty() ? "" : UnlessZero(period.transition_cost(unit), 2),
          Hold(scene, period, unit)};
}

std::string Sum(const google::protobuf::RepeatedField<double>& values, int decimals) {
  return Fixed(std::accumulate(values.begin(), values.end(), 0.0), decimals);
}

// "600 offline, 212 maximum, 3 free".
std::string Census(const v1::Period& period) {
  std::map<int, int> counts;
  for (const int binding : period.binding()) ++counts[binding];
  return absl::StrJoin(counts, ", ", [](std::string* text, const std::pair<const int, int>& count) {
    absl::StrAppend(text, Fixed(count.second, 0), " ",
                    HeldBy(static_cast<v1::Binding>(count.first)));
  });
}

}  // namespace

absl::Status CheckFocus(const Focus& focus, const std::vector<std::string>& unit_names,
                        int periods) {
  if (focus.period && periods > 0 && *focus.period > periods) {
    return absl::InvalidArgumentError(absl::StrCat("--period: there is no period ", *focus.period,
                                                   "; the problem has ",
                                                   Counted(periods, "period")));
  }
  for (const std::string& unit : focus.units) {
    if (std::find(unit_names.begin(), unit_names.end(), unit) == unit_names.end()) {
      return absl::InvalidArgumentError(
          absl::StrCat("--unit: no unit is named \"", unit, "\"", DidYouMean(unit, unit_names)));
    }
  }
  return absl::OkStatus();
}

double Scene::period_minutes() const {
  return problem.demand().period_minutes() > 0 ? problem.demand().period_minutes() : 60;
}

std::string Scene::money_unit() const {
  return has_problem() && result.periods_size() == 1 && period_minutes() == 60 ? "$/h" : "$";
}

std::string Scene::Label(int period) const {
  return period < result.period_labels_size() ? result.period_labels(period) : "";
}

int Scene::PeriodsShown() const {
  const int periods = result.periods_size();
  return Abridges(periods, kMostPeriodsInFull) ? kPeriodsWhenAbridged : periods;
}

std::string RenderTop(const Scene& scene, Table table, const std::vector<double>& scores,
                      const std::string& which, const std::string& legend) {
  const int count = static_cast<int>(table.rows.size());
  if (count == 0) return "";
  const int shown = scene.Abridges(count, kMostRowsInFull) ? kRowsWhenAbridged : count;
  const std::vector<std::vector<std::string>> rows = std::exchange(table.rows, {});
  for (const int row : TopRows(scores, shown)) table.rows.push_back(rows[row]);
  const std::string selection = shown < count
                                    ? absl::StrCat("The ", shown, " ", which, ", of ",
                                                   Fixed(count, 0), "; --all lists every one. ")
                                    : "";
  const std::string note = selection + legend;
  return Render(table, scene.screen) + (note.empty() ? "" : Footnote(scene.screen, note)) + "\n";
}

std::vector<int> TopRows(const std::vector<double>& scores, size_t keep) {
  std::vector<int> rows(scores.size());
  std::iota(rows.begin(), rows.end(), 0);
  if (rows.size() <= keep) return rows;
  std::stable_sort(rows.begin(), rows.end(), [&](int a, int b) { return scores[a] > scores[b]; });
  rows.resize(keep);
  return rows;
}

std::string FixedAt(const google::protobuf::RepeatedField<double>& values, int index,
                    int decimals) {
  return index < values.size() ? Fixed(values[index], decimals) : "";
}

std::string PeriodView(const Scene& scene, int period) {
  const v1::Period& figures = scene.result.periods(period);
  const int units = scene.result.unit_names_size();
  const bool abridged = scene.Abridges(units, kMostUnitsInFull);
  std::vector<double> sizes;
  for (const double mw : figures.output_mw()) sizes.push_back(std::abs(mw));

  Table table{UnitColumns(scene, {"Unit", "", Column::Kind::kName})};
  for (const int unit : TopRows(sizes, abridged ? kUnitsWhenAbridged : units)) {
    table.rows.push_back(UnitRow(scene, scene.result.unit_names(unit), unit, period));
  }
  table.total = {abridged ? "All units" : "Total",
                 "",
                 Sum(figures.output_mw(), 3),
                 "",
                 "",
                 "",
                 Sum(figures.reserve_mw(), 2),
                 "",
                 "",
                 Sum(figures.unit_cost(), 2),
                 Sum(figures.transition_cost(), 2),
                 ""};
  std::string text = Render(table, scene.screen);
  if (abridged) {
    text += Footnote(scene.screen, absl::StrCat("The ", kUnitsWhenAbridged, " largest outputs of ",
                                                Counted(units, "unit"), "; --all lists every one.",
                                                " Held by: ", Census(figures), "."));
  }
  return text + "\n";
}

std::string UnitView(const Scene& scene, int unit) {
  Table table{UnitColumns(scene, {"Period"})};
  for (int t = 0; t < scene.result.periods_size(); ++t) {
    if (scene.focus.period.value_or(t + 1) != t + 1) continue;
    table.rows.push_back(UnitRow(scene, absl::StrCat(t + 1), unit, t));
    table.rows.back().insert(table.rows.back().begin() + 1, scene.Label(t));
  }
  table.columns.insert(table.columns.begin() + 1, {"Time", "", Column::Kind::kName});
  return Paragraph(scene.screen, "Unit " + scene.result.unit_names(unit)) +
         Render(table, scene.screen) + "\n";
}

}  // namespace merit::cli
