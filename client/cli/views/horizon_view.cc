#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"
#include "client/cli/views/schedule_view.h"

namespace merit::cli {
namespace {

constexpr int kMostUnitsSideBySide = 12;
constexpr int kMostUnitsInFull = 50;
constexpr int kUnitsWhenAbridged = 15;

double Total(const google::protobuf::RepeatedField<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// Hours and minutes since the horizon began; left out where it only repeats the period's number.
std::string StartOf(const Scene& scene, int period) {
  if (!scene.result.period_labels().empty()) return "";
  const double minutes = period * scene.period_minutes();
  if (scene.period_minutes() == 60 || std::fmod(scene.period_minutes(), 1) != 0) return "";
  return absl::StrFormat("%.0f:%02.0f", std::floor(minutes / 60), std::fmod(minutes, 60));
}

std::vector<std::string> TotalsRow(const Scene& scene, int t) {
  const v1::Period& period = scene.result.periods(t);
  const std::vector<double> bus_prices = BusPrices(period);
  const bool has_bus_prices = bus_prices.size() > 1;
  double storage_mw = 0;
  for (const v1::StorageState& state : period.storage()) {
    storage_mw += state.discharge_mw() - state.charge_mw();
  }
  std::set<int> lines;
  for (const v1::BindingBranch& binding : period.binding_branches()) lines.insert(binding.index());
  return {absl::StrCat(t + 1),
          scene.Label(t),
          StartOf(scene, t),
          Fixed(period.demand_mw(), 2),
          period.storage().empty() ? "" : Signed(storage_mw, 2),
          UnlessZero(period.loss_mw(), 2),
          UnlessZero(period.unserved_mw(), 2),
          UnlessZero(period.surplus_mw(), 2),
          UnlessZero(period.overload_mw(), 2),
          Fixed(Total(period.unit_cost()), 2),
          UnlessZero(Total(period.transition_cost()), 2),
          FixedIf(period.has_price(), period.price(), 3),
          period.price_not_unique() ? "*" : "",
          FixedIf(period.has_convex_hull(), period.convex_hull().price(), 3),
          has_bus_prices ? Fixed(std::ranges::min(bus_prices), 3) : "",
          has_bus_prices ? Fixed(std::ranges::max(bus_prices), 3) : "",
          FixedIf(!period.reserve_mw().empty(), Total(period.reserve_mw()), 2),
          FixedAt(scene.problem.demand().reserve_mw(), t, 2),
          UnlessZero(period.missing_reserve_mw(), 2),
          FixedIf(period.has_reserve_price(), period.reserve_price(), 3),
          UnlessZero(period.binding_ramps_size(), 0),
          UnlessZero(static_cast<double>(lines.size()), 0)};
}

std::string TotalsView(const Scene& scene) {
  Table table{{{"Period"},
               {"Time", "", Column::Kind::kName},
               {"Start", "h:min"},
               {"Demand", "MW"},
               {"Storage", "MW"},
               {"Loss", "MW"},
               {"Unserved", "MW"},
               {"Surplus", "MW"},
               {"Overload", "MW"},
               {"Units' cost", "$"},
               {"Starts, stops", "$"},
               {"Price", "$/MWh"},
               {"", "", Column::Kind::kText},
               {"Hull price", "$/MWh"},
               {"Lowest bus", "$/MWh"},
               {"Highest bus", "$/MWh"},
               {"Reserve", "MW"},
               {"Required", "MW"},
               {"Missing", "MW"},
               {"Res. price", "$/MWh"},
               {"Ramps", "binding"},
               {"Lines", "binding"}}};
  const int shown = scene.PeriodsShown();
  for (int t = 0; t < shown; ++t) table.rows.push_back(TotalsRow(scene, t));
  std::string text = Render(table, scene.screen);
  const auto& all = scene.result.periods();
  if (std::any_of(all.begin(), all.begin() + shown, std::mem_fn(&v1::Period::price_not_unique))) {
    text += Footnote(scene.screen, "* One MW less would save another amount, here or at a bus.");
  }
  if (const int periods = scene.result.periods_size(); shown < periods) {
    text +=
        Footnote(scene.screen, absl::StrCat("The first ", shown, " of ", Counted(periods, "period"),
                                            "; --all lists every one."));
  }
  return text + "\n";
}

std::string RampMark(const v1::Period& period, const std::string& unit) {
  for (const v1::BindingRamp& ramp : period.binding_ramps()) {
    if (ramp.unit() == unit) return ramp.change_mw() > 0 ? "^" : ramp.change_mw() < 0 ? "v" : "=";
  }
  return " ";
}

bool IsOffline(const v1::Period& period, int unit) {
  return unit < period.binding_size() && period.binding(unit) == v1::BINDING_OFFLINE;
}

std::string OutputsView(const Scene& scene) {
  const auto& names = scene.result.unit_names();
  Table table{{{"Period"}, {"Time", "", Column::Kind::kName}}};
  for (const std::string& name : names) table.columns.push_back({name + " ", "MW "});
  bool any_ramp = false;
  for (int t = 0; t < scene.PeriodsShown(); ++t) {
    const v1::Period& period = scene.result.periods(t);
    any_ramp |= !period.binding_ramps().empty();
    table.rows.push_back({absl::StrCat(t + 1), scene.Label(t)});
    for (int unit = 0; unit < names.size(); ++unit) {
      const std::string output = IsOffline(period, unit) ? "off" : Fixed(period.output_mw(unit), 2);
      table.rows.back().push_back(output + RampMark(period, names[unit]));
    }
  }
  const char* legend = "^ rose, v fell as fast as its ramp limit allows; = cannot move";
  return Render(table, scene.screen) + (any_ramp ? Footnote(scene.screen, legend) : "") + "\n";
}

std::vector<std::string> CourseRow(const Scene& scene, int unit, double mean_mw) {
  const std::string& name = scene.result.unit_names(unit);
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  double cost = 0;
  int online = 0;
  int ramping = 0;
  for (const v1::Period& period : scene.result.periods()) {
    if (IsOffline(period, unit)) continue;
    ++online;
    lowest = std::min(lowest, period.output_mw(unit));
    highest = std::max(highest, period.output_mw(unit));
    cost += period.unit_cost(unit);
    ramping += RampMark(period, name) == " " ? 0 : 1;
  }
  const int periods = scene.result.periods_size();
  return {name,
          Fixed(mean_mw, 2),
          online > 0 ? Fixed(lowest, 2) : "",
          online > 0 ? Fixed(highest, 2) : "",
          Fixed(cost, 2),
          UnlessZero(periods - online, 0),
          UnlessZero(ramping, 0)};
}

std::string FleetView(const Scene& scene) {
  const int units = scene.result.unit_names_size();
  std::vector<double> mean_mw(units);
  for (const v1::Period& period : scene.result.periods()) {
    for (int unit = 0; unit < units; ++unit) {
      mean_mw[unit] += period.output_mw(unit) / scene.result.periods_size();
    }
  }
  const bool abridged = scene.Abridges(units, kMostUnitsInFull);
  Table table{{{"Unit", "", Column::Kind::kName},
               {"Mean", "MW"},
               {"Lowest", "MW"},
               {"Highest", "MW"},
               {"Cost", "$"},
               {"Offline", "periods"},
               {"Ramp binds", "periods"}}};
  for (const int unit : TopRows(mean_mw, abridged ? kUnitsWhenAbridged : units)) {
    table.rows.push_back(CourseRow(scene, unit, mean_mw[unit]));
  }
  const std::string selection =
      abridged ? absl::StrCat("The ", kUnitsWhenAbridged, " that produce most, of ",
                              Counted(units, "unit"), ". ")
               : "";
  return Render(table, scene.screen) +
         Footnote(
             scene.screen,
             selection + "For set-points use --period N, --unit NAME, --all or --format csv.") +
         "\n";
}

}  // namespace

std::string HorizonView(const Scene& scene) {
  const bool side_by_side = !scene.Abridges(scene.result.unit_names_size(), kMostUnitsSideBySide);
  return (side_by_side ? OutputsView(scene) : FleetView(scene)) + TotalsView(scene);
}

}  // namespace merit::cli
