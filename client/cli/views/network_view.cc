#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/str_cat.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"
#include "client/cli/views/schedule_view.h"
#include "core/model/wording.h"

namespace merit::cli {
namespace {

constexpr int kMostRowsInFull = 50;
constexpr int kRowsWhenAbridged = 16;

const v1::Branch& BranchAt(const Scene& scene, int index) {
  const v1::Network& network = scene.problem.network();
  return index < network.branches_size() ? network.branches(index) : v1::Branch::default_instance();
}

std::string ShadowPrice(const v1::BindingBranch& binding) {
  return binding.has_shadow_price() ? Fixed(binding.shadow_price(), 3) : "";
}

std::vector<std::string> BranchRow(const Scene& scene, int index, double flow_mw,
                                   const v1::BindingBranch* binding) {
  const v1::Branch& branch = BranchAt(scene, index);
  const bool by_angle = scene.has_problem() &&
                        !(branch.has_limit_mw() && std::abs(flow_mw) > branch.limit_mw() - 1e-3);
  return {binding != nullptr ? binding->branch() : NameOrPosition(branch.name(), index),
          branch.from_bus(),
          branch.to_bus(),
          Fixed(flow_mw, 2),
          branch.has_limit_mw() ? Fixed(branch.limit_mw(), 2) : "",
          branch.limit_mw() > 0 ? Fixed(100 * std::abs(flow_mw) / branch.limit_mw(), 1) : "",
          binding != nullptr ? ShadowPrice(*binding) : "",
          binding == nullptr ? ""
          : by_angle         ? "at angle limit"
                             : "at limit"};
}

std::string BranchesView(const Scene& scene, const v1::Period& period) {
  const int branches = period.flow_mw_size();
  if (branches == 0) return "";
  std::vector<const v1::BindingBranch*> bindings(branches);
  std::vector<double> stress(branches);
  for (int index = 0; index < branches; ++index) {
    const double limit = BranchAt(scene, index).limit_mw();
    stress[index] = limit > 0 ? std::abs(period.flow_mw(index)) / limit : 0;
  }
  for (const v1::BindingBranch& binding : period.binding_branches()) {
    bindings[binding.index()] = &binding;
    stress[binding.index()] = 2 + binding.shadow_price();
  }
  const int binding_count = period.binding_branches_size();
  const int shown = scene.Abridges(branches, kMostRowsInFull)
                        ? std::clamp(binding_count, kRowsWhenAbridged, kMostRowsInFull)
                        : branches;
  Table table{{{"Branch", "", Column::Kind::kName},
               {"From", "", Column::Kind::kName},
               {"To", "", Column::Kind::kName},
               {"Flow", "MW"},
               {"Limit", "MW"},
               {"Loading", "%"},
               {"Shadow price", "$/MWh"},
               {"", "", Column::Kind::kText}}};
  for (const int index : TopRows(stress, shown)) {
    table.rows.push_back(BranchRow(scene, index, period.flow_mw(index), bindings[index]));
  }
  std::string legend = "A positive flow runs From to To.";
  if (binding_count > 0) legend += " A shadow price is what one more MW of room would save.";
  if (shown < branches) {
    absl::StrAppend(&legend, " The ", shown, " most stressed of ", Fixed(branches, 0),
                    " branches; --all lists every one.");
  }
  return Render(table, scene.screen) + Footnote(scene.screen, legend) + "\n";
}

double ValueAt(const google::protobuf::RepeatedField<double>& values, int index) {
  return index < values.size() ? values[index] : 0;
}

// Those with a shortage first; then, from the dearest down, both ends of the range of prices.
std::vector<int> TellingBuses(const v1::Period& period, int buses) {
  std::vector<double> shortage_mw(buses);
  std::vector<double> prices(buses);
  std::vector<double> discounts(buses);
  for (int bus = 0; bus < buses; ++bus) {
    shortage_mw[bus] =
        ValueAt(period.bus_unserved_mw(), bus) + ValueAt(period.bus_surplus_mw(), bus);
    prices[bus] = bus < period.bus_prices_size() ? period.bus_prices(bus).price() : 0;
    discounts[bus] = -prices[bus];
  }
  std::vector<int> rows = TopRows(shortage_mw, kRowsWhenAbridged);
  std::erase_if(rows, [&](int bus) { return shortage_mw[bus] == 0; });
  if (period.bus_prices().empty()) return rows;
  std::vector<int> ends = TopRows(prices, kRowsWhenAbridged / 2);
  const std::vector<int> cheapest = TopRows(discounts, kRowsWhenAbridged / 2);
  ends.insert(ends.end(), cheapest.rbegin(), cheapest.rend());
  for (const int bus : ends) {
    if (std::find(rows.begin(), rows.end(), bus) == rows.end()) rows.push_back(bus);
  }
  return rows;
}

bool HasOnePrice(const v1::Period& period) {
  const auto& prices = period.bus_prices();
  return prices.size() > 1 &&
         std::all_of(prices.begin(), prices.end(), [&](const v1::BusPrice& bus) {
           return Fixed(bus.price(), 3) == Fixed(prices[0].price(), 3);
         });
}

std::string BusesView(const Scene& scene, const v1::Period& period) {
  if (!scene.focus.all && HasOnePrice(period) && period.unserved_mw() + period.surplus_mw() == 0) {
    return Paragraph(scene.screen, "Every bus has the same price.") + "\n";
  }
  const int buses = std::max(
      {period.bus_prices_size(), period.bus_unserved_mw_size(), period.bus_surplus_mw_size()});
  const bool abridged = scene.Abridges(buses, kMostRowsInFull);
  const v1::Network& network = scene.problem.network();
  Table table{{{"Bus", "", Column::Kind::kName},
               {"Price", "$/MWh"},
               {"Energy", "$/MWh"},
               {"Congestion", "$/MWh"},
               {"Unserved", "MW"},
               {"Surplus", "MW"}}};
  for (const int bus :
       abridged ? TellingBuses(period, buses) : TopRows(std::vector<double>(buses), buses)) {
    std::vector<std::string> row(table.columns.size());
    row[0] = NameOrPosition(bus < network.buses_size() ? network.buses(bus).name() : "", bus);
    if (bus < period.bus_prices_size()) {
      row[1] = Fixed(period.bus_prices(bus).price(), 3);
      row[2] = Fixed(period.bus_prices(bus).energy(), 3);
      row[3] = Signed(period.bus_prices(bus).congestion(), 3);
    }
    if (period.unserved_mw() > 0) row[4] = FixedAt(period.bus_unserved_mw(), bus, 2);
    if (period.surplus_mw() > 0) row[5] = FixedAt(period.bus_surplus_mw(), bus, 2);
    table.rows.push_back(row);
  }
  if (table.rows.empty()) return "";
  std::string legend =
      "Price = energy + congestion, which is positive where more load would press on a binding "
      "branch.";
  if (abridged) {
    absl::StrAppend(&legend, " The dearest and cheapest of ", Fixed(buses, 0),
                    " buses; --all lists every one.");
  }
  return Render(table, scene.screen) + Footnote(scene.screen, legend) + "\n";
}

}  // namespace

std::string NetworkView(const Scene& scene, int period) {
  const v1::Period& figures = scene.result.periods(period);
  return BranchesView(scene, figures) + BusesView(scene, figures);
}

std::string CongestionView(const Scene& scene) {
  struct Congestion {
    const v1::BindingBranch* worst = nullptr;
    std::vector<int> periods;
  };
  std::map<int, Congestion> by_branch;
  for (int t = 0; t < scene.result.periods_size(); ++t) {
    for (const v1::BindingBranch& binding : scene.result.periods(t).binding_branches()) {
      Congestion& entry = by_branch[binding.index()];
      entry.periods.push_back(t + 1);
      if (entry.worst == nullptr || binding.shadow_price() > entry.worst->shadow_price()) {
        entry.worst = &binding;
      }
    }
  }
  if (by_branch.empty()) return "";
  std::vector<std::vector<std::string>> rows;
  std::vector<double> shadow_prices;
  for (const auto& [index, entry] : by_branch) {
    const v1::Branch& branch = BranchAt(scene, index);
    rows.push_back({entry.worst->branch(), branch.from_bus(), branch.to_bus(),
                    Fixed(entry.worst->flow_mw(), 2), ShadowPrice(*entry.worst),
                    Ranges(entry.periods)});
    shadow_prices.push_back(entry.worst->shadow_price());
  }
  Table table{{{"Binding branch", "", Column::Kind::kName},
               {"From", "", Column::Kind::kName},
               {"To", "", Column::Kind::kName},
               {"Flow", "MW"},
               {"Top shadow price", "$/MWh"},
               {"Periods", "", Column::Kind::kName}}};
  const int count = static_cast<int>(rows.size());
  const int shown = scene.Abridges(count, kMostRowsInFull) ? kRowsWhenAbridged : count;
  for (const int row : TopRows(shadow_prices, shown)) table.rows.push_back(rows[row]);
  const std::string selection = shown < count ? absl::StrCat("The ", shown, " dearest of ", count,
                                                             "; --all lists every one. ")
                                              : "";
  return Render(table, scene.screen) +
         Footnote(scene.screen, selection + "--period N shows a period's flows and bus prices.") +
         "\n";
}

}  // namespace merit::cli
