// Storage, links and reserve products.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/views/schedule_view.h"

namespace merit::cli {
namespace {

constexpr int kMostStoresInFull = 2;
constexpr int kMostProductsSideBySide = 12;
constexpr char kValueLegend[] = "Value is what one more MWh in store would save.";

double Total(const google::protobuf::RepeatedField<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

Table StorageTable(const Column& first) {
  return {{first,
           {"Time", "", Column::Kind::kName},
           {"Charge", "MW"},
           {"Discharge", "MW"},
           {"Spill", "MW"},
           {"End level", "MWh"},
           {"Full", "%"},
           {"Value", "$/MWh"}}};
}

std::vector<std::string> StorageRow(const Scene& scene, const std::string& label,
                                    const std::string& time, int storage, int t) {
  const v1::StorageState& state = scene.result.periods(t).storage(storage);
  const double max_mwh =
      storage < scene.problem.storage_size() ? scene.problem.storage(storage).max_mwh() : 0;
  return {label,
          time,
          UnlessZero(state.charge_mw(), 3),
          UnlessZero(state.discharge_mw(), 3),
          UnlessZero(state.spill_mw(), 3),
          Fixed(state.energy_mwh(), 3),
          FixedIf(max_mwh > 0, 100 * state.energy_mwh() / max_mwh, 0),
          FixedIf(state.has_value(), state.value(), 3)};
}

std::string StorageInPeriod(const Scene& scene, int t) {
  Table table = StorageTable({"Storage", "", Column::Kind::kName});
  std::vector<double> sizes;
  for (int k = 0; k < scene.result.periods(t).storage_size(); ++k) {
    const v1::StorageState& state = scene.result.periods(t).storage(k);
    table.rows.push_back(StorageRow(scene, scene.result.storage_names(k), "", k, t));
    sizes.push_back(state.charge_mw() + state.discharge_mw());
  }
  return RenderTop(scene, table, sizes, "busiest", kValueLegend);
}

std::string StorageOverTime(const Scene& scene) {
  const int count = scene.result.storage_names_size();
  std::string text;
  if (!scene.Abridges(count, kMostStoresInFull)) {
    for (int k = 0; k < count; ++k) text += StorageView(scene, k);
    return text;
  }
  Table table{{{"Storage", "", Column::Kind::kName},
               {"Mean charge", "MW"},
               {"Mean discharge", "MW"},
               {"Level", "MWh"},
               {"End level", "MWh"},
               {"Value", "$/MWh"}}};
  std::vector<double> sizes;
  for (int k = 0; k < count; ++k) {
    double charge_mw = 0;
    double discharge_mw = 0;
    std::vector<double> levels;
    std::vector<double> values;
    for (const v1::Period& period : scene.result.periods()) {
      const v1::StorageState& state = period.storage(k);
      charge_mw += state.charge_mw() / scene.result.periods_size();
      discharge_mw += state.discharge_mw() / scene.result.periods_size();
      levels.push_back(state.energy_mwh());
      if (state.has_value()) values.push_back(state.value());
    }
    table.rows.push_back({scene.result.storage_names(k), Fixed(charge_mw, 2),
                          Fixed(discharge_mw, 2), FixedRange(levels, 2), Fixed(levels.back(), 2),
                          FixedRange(values, 2)});
    sizes.push_back(charge_mw + discharge_mw);
  }
  return RenderTop(scene, table, sizes, "busiest",
                   absl::StrCat(kValueLegend, " --unit NAME follows one storage."));
}

std::string LinksOverTime(const Scene& scene) {
  Table table{{{"Link", "", Column::Kind::kName}, {"Mean flow", "MW"}, {"Flow", "MW"}}};
  std::vector<double> sizes;
  for (int k = 0; k < scene.result.link_names_size(); ++k) {
    std::vector<double> flows;
    for (const v1::Period& period : scene.result.periods()) flows.push_back(period.link_mw(k));
    const double mean_mw =
        std::accumulate(flows.begin(), flows.end(), 0.0) / scene.result.periods_size();
    table.rows.push_back({scene.result.link_names(k), Fixed(mean_mw, 2), FixedRange(flows, 2)});
    sizes.push_back(std::abs(mean_mw));
  }
  return RenderTop(scene, table, sizes, "largest flows");
}

// Over the periods from `first` up to `end`.
std::string ProductsView(const Scene& scene, int first, int end) {
  Table table{{{"Reserve", "", Column::Kind::kName},
               {"", "", Column::Kind::kText},
               {"Required", "MW"},
               {"Awarded", "MW"},
               {"Missing", "MW"},
               {"Price", "$/MWh"},
               {"Award earns", "$/MWh"},
               {"Hull price", "$/MWh"}}};
  std::vector<double> shortages;
  bool nested = false;
  for (int k = 0; k < scene.result.reserve_names_size(); ++k) {
    const v1::ReserveProduct* product =
        k < scene.problem.reserves_size() ? &scene.problem.reserves(k) : nullptr;
    nested |= product != nullptr && !product->also_met_by().empty();
    std::vector<double> required, awarded, missing, prices, earnings, hull_prices;
    for (int t = first; t < end; ++t) {
      const v1::Period& period = scene.result.periods(t);
      const v1::ReserveState& state = period.reserves(k);
      if (product != nullptr) required.push_back(InPeriod(product->required_mw(), t).value_or(0));
      awarded.push_back(Total(state.award_mw()));
      missing.push_back(state.missing_mw());
      if (state.has_price()) prices.push_back(state.price());
      if (state.has_award_price()) earnings.push_back(state.award_price());
      const auto& hull = period.convex_hull().reserve_price();
      if (k < hull.size()) hull_prices.push_back(hull[k]);
    }
    shortages.push_back(std::ranges::max(missing));
    const bool is_down = product != nullptr && product->direction() == v1::DIRECTION_DOWN;
    table.rows.push_back(
        {scene.result.reserve_names(k), product == nullptr ? "" : (is_down ? "down" : "up"),
         FixedRange(required, 2), FixedRange(awarded, 2),
         shortages.back() > 0 ? FixedRange(missing, 2) : "", FixedRange(prices, 3),
         earnings == prices ? "" : FixedRange(earnings, 3), FixedRange(hull_prices, 3)});
  }
  return RenderTop(
      scene, table, shortages, "shortest",
      nested ? "An award also counts toward the products that name it, and earns their prices."
             : "");
}

std::string AwardsView(const Scene& scene, const v1::Period& period) {
  if (period.reserves().empty()) return "";
  const v1::Result& result = scene.result;
  Table table{{{"Awards", "", Column::Kind::kName}}};
  for (const std::string& name : result.reserve_names()) table.columns.push_back({name, "MW"});
  std::vector<double> sizes;
  const int units = result.unit_names_size();
  for (int i = 0; i < period.reserves(0).award_mw_size(); ++i) {
    std::vector<std::string> row = {i < units ? result.unit_names(i)
                                              : result.storage_names(i - units)};
    double total_mw = 0;
    for (const v1::ReserveState& state : period.reserves()) {
      row.push_back(UnlessZero(state.award_mw(i), 2));
      total_mw += state.award_mw(i);
    }
    if (total_mw == 0) continue;
    table.rows.push_back(row);
    sizes.push_back(total_mw);
  }
  return RenderTop(scene, table, sizes, "that hold most");
}

std::string ReservePricesView(const Scene& scene) {
  if (scene.Abridges(scene.result.reserve_names_size(), kMostProductsSideBySide)) return "";
  Table table{{{"Period"}, {"Time", "", Column::Kind::kName}}};
  for (const std::string& name : scene.result.reserve_names()) {
    table.columns.push_back({name, "$/MWh"});
  }
  for (int t = 0; t < scene.PeriodsShown(); ++t) {
    std::vector<std::string> row = {absl::StrCat(t + 1), scene.Label(t)};
    bool all_free = true;
    for (const v1::ReserveState& state : scene.result.periods(t).reserves()) {
      row.push_back(FixedIf(state.has_price(), state.price(), 3));
      all_free &= std::abs(state.price()) < 5e-4;
    }
    if (!all_free) table.rows.push_back(row);
  }
  if (table.rows.empty()) return "";
  const char* legend =
      "Reserve prices, in the periods in which any is not 0. --period N shows awards.";
  return Render(table, scene.screen) + Footnote(scene.screen, legend) + "\n";
}

}  // namespace

std::string StorageView(const Scene& scene, int storage) {
  Table table = StorageTable({"Period"});
  const int end = scene.focus.units.empty() ? scene.PeriodsShown() : scene.result.periods_size();
  for (int t = 0; t < end; ++t) {
    if (scene.focus.period.value_or(t + 1) != t + 1) continue;
    table.rows.push_back(StorageRow(scene, absl::StrCat(t + 1), scene.Label(t), storage, t));
  }
  return Paragraph(scene.screen, "Storage " + scene.result.storage_names(storage)) +
         Render(table, scene.screen) + Footnote(scene.screen, kValueLegend) + "\n";
}

std::string ResourcesView(const Scene& scene, int period) {
  return StorageInPeriod(scene, period) + ProductsView(scene, period, period + 1) +
         AwardsView(scene, scene.result.periods(period));
}

std::string ResourcesOverTimeView(const Scene& scene) {
  return StorageOverTime(scene) + LinksOverTime(scene) + ReservePricesView(scene) +
         ProductsView(scene, 0, scene.result.periods_size());
}

}  // namespace merit::cli
