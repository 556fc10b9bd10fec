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

std::optional<double> LimitMw(const v1::Branch& branch, int period) {
  const std::optional<double> rating = InPeriod(branch.limit_by_period_mw(), period);
  return rating || !branch.has_limit_mw() ? rating : branch.limit_mw();
}

std::string ShadowPrice(const v1::BindingBranch& binding) {
  return FixedIf(binding.has_shadow_price(), binding.shadow_price(), 3);
}

std::string JointShadowPrice(const v1::BindingBranch& binding) {
  return FixedIf(binding.joint_shadow_price() > binding.shadow_price() + 5e-4,
                 binding.joint_shadow_price(), 3);
}

// Overloads first, then the dearest.
double Severity(const v1::BindingBranch& binding) {
  const double price = std::max(binding.shadow_price(), binding.joint_shadow_price());
  return binding.overload_mw() > 0 ? 1e12 + binding.overload_mw() : price;
}

std::string JointLegend(const Table& table) {
  const auto column = std::ranges::find(table.columns, "Jointly", &Column::heading);
  const bool is_shown = std::ranges::any_of(
      table.rows, [&](const auto& row) { return !row[column - table.columns.begin()].empty(); });
  return is_shown ? "Jointly is a limit's part of the saving if all gain room together. " : "";
}

std::vector<std::string> BranchRow(const Scene& scene, int t, int index,
                                   const v1::BindingBranch* binding) {
  const v1::Branch& branch = BranchAt(scene, index);
  const double flow_mw = scene.result.periods(t).flow_mw(index);
  const std::optional<double> limit = LimitMw(branch, t);
  const double limit_mw = limit.value_or(0);
  const v1::BindingBranch& figures = binding ? *binding : v1::BindingBranch::default_instance();
  const bool by_angle = scene.has_problem() && !(limit && std::abs(flow_mw) > limit_mw - 1e-3);
  const char* state = by_angle ? "at angle limit" : "at limit";
  if (binding == nullptr) state = InPeriod(branch.online(), t).value_or(true) ? "" : "out";
  if (figures.overload_mw() > 0) state = "overloaded";
  const auto& names = scene.result.branch_names();
  return {binding != nullptr
              ? binding->branch()
              : NameOrPosition(index < names.size() ? names[index] : branch.name(), index),
          branch.from_bus(),
          branch.to_bus(),
          Fixed(flow_mw, 2),
          FixedIf(limit.has_value(), limit_mw, 2),
          limit_mw > 0 ? Fixed(100 * std::abs(flow_mw) / limit_mw, 1) : "",
          UnlessZero(figures.overload_mw(), 2),
          ShadowPrice(figures),
          JointShadowPrice(figures),
          state};
}

std::string BranchesView(const Scene& scene, int t) {
  const v1::Period& period = scene.result.periods(t);
  const int branches = period.flow_mw_size();
  if (branches == 0) return "";
  std::vector<const v1::BindingBranch*> bindings(branches);
  std::vector<double> stress(branches);
  for (int index = 0; index < branches; ++index) {
    const double limit = LimitMw(BranchAt(scene, index), t).value_or(0);
    stress[index] = limit > 0 ? std::abs(period.flow_mw(index)) / limit : 0;
  }
  int binding_count = 0;
  for (const v1::BindingBranch& binding : period.binding_branches()) {
    if (!binding.contingency().empty()) continue;
    ++binding_count;
    bindings[binding.index()] = &binding;
    stress[binding.index()] = 2 + Severity(binding);
  }
  const int shown = scene.Abridges(branches, kMostRowsInFull)
                        ? std::clamp(binding_count, kRowsWhenAbridged, kMostRowsInFull)
                        : branches;
  Table table{{{"Branch", "", Column::Kind::kName},
               {"From", "", Column::Kind::kName},
               {"To", "", Column::Kind::kName},
               {"Flow", "MW"},
               {"Limit", "MW"},
               {"Loading", "%"},
               {"Overload", "MW"},
               {"Shadow price", "$/MWh"},
               {"Jointly", "$/MWh"},
               {"", "", Column::Kind::kText}}};
  for (const int index : TopRows(stress, shown)) {
    table.rows.push_back(BranchRow(scene, t, index, bindings[index]));
  }
  std::string legend = JointLegend(table) + "A positive flow runs From to To.";
  if (binding_count > 0) legend += " A shadow price is what one more MW of room would save.";
  if (shown < branches) {
    absl::StrAppend(&legend, " The ", shown, " most stressed of ", Fixed(branches, 0),
                    " branches; --all lists every one.");
  }
  return Render(table, scene.screen) + Footnote(scene.screen, legend) + "\n";
}

std::string ContingenciesView(const Scene& scene, int t) {
  Table table{{{"Branch", "", Column::Kind::kName},
               {"After the outage of", "", Column::Kind::kName},
               {"Flow before", "MW"},
               {"Flow after", "MW"},
               {"Emergency limit", "MW"},
               {"Overload", "MW"},
               {"Shadow price", "$/MWh"},
               {"Jointly", "$/MWh"}}};
  std::vector<double> severities;
  const v1::Period& period = scene.result.periods(t);
  for (const v1::BindingBranch& binding : period.binding_branches()) {
    if (binding.contingency().empty()) continue;
    const v1::Branch& branch = BranchAt(scene, binding.index());
    const std::optional<double> limit =
        branch.has_emergency_limit_mw() ? branch.emergency_limit_mw() : LimitMw(branch, t);
    table.rows.push_back(
        {binding.branch(), binding.contingency(), FixedAt(period.flow_mw(), binding.index(), 2),
         Fixed(binding.flow_mw(), 2), limit ? Fixed(*limit, 2) : "",
         UnlessZero(binding.overload_mw(), 2), ShadowPrice(binding), JointShadowPrice(binding)});
    severities.push_back(Severity(binding));
  }
  return RenderTop(scene, table, severities, "most stressed", JointLegend(table));
}

std::string LinksView(const Scene& scene, const v1::Period& period) {
  Table table{{{"Link", "", Column::Kind::kName},
               {"From", "", Column::Kind::kName},
               {"To", "", Column::Kind::kName},
               {"Flow", "MW"},
               {"Min", "MW"},
               {"Max", "MW"}}};
  std::vector<double> sizes;
  for (int k = 0; k < period.link_mw_size(); ++k) {
    const bool known = k < scene.problem.network().links_size();
    const v1::Link& link = known ? scene.problem.network().links(k) : v1::Link::default_instance();
    table.rows.push_back({scene.result.link_names(k), link.from_bus(), link.to_bus(),
                          Fixed(period.link_mw(k), 2), FixedIf(known, link.min_mw(), 2),
                          FixedIf(known, link.max_mw(), 2)});
    sizes.push_back(std::abs(period.link_mw(k)));
  }
  return RenderTop(scene, table, sizes, "largest flows");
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
    const bool priced = bus < period.bus_prices_size() && !period.bus_prices(bus).no_price();
    prices[bus] = priced ? period.bus_prices(bus).price() : -HUGE_VAL;
    discounts[bus] = priced ? -prices[bus] : -HUGE_VAL;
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
           return !bus.no_price() && Fixed(bus.price(), 3) == Fixed(prices[0].price(), 3);
         });
}

std::vector<std::string> BusRow(const Scene& scene, const v1::Period& period, int bus,
                                bool has_losses) {
  const auto& names = scene.result.bus_names();
  const auto& buses = scene.problem.network().buses();
  const std::string name = bus < names.size()   ? names[bus]
                           : bus < buses.size() ? buses[bus].name()
                                                : "";
  const bool listed = bus < period.bus_prices_size();
  const v1::BusPrice& price = listed ? period.bus_prices(bus) : v1::BusPrice::default_instance();
  const bool priced = listed && !price.no_price();
  return {NameOrPosition(name, bus),
          price.no_price() ? "none" : FixedIf(priced, price.price(), 3),
          priced && price.not_unique() ? "*" : "",
          FixedIf(priced, price.energy(), 3),
          priced && has_losses ? Signed(price.loss(), 3) : "",
          priced ? Signed(price.congestion(), 3) : "",
          FixedAt(period.convex_hull().bus_price(), bus, 3),
          period.unserved_mw() > 0 ? FixedAt(period.bus_unserved_mw(), bus, 2) : "",
          period.surplus_mw() > 0 ? FixedAt(period.bus_surplus_mw(), bus, 2) : ""};
}

std::string BusesView(const Scene& scene, const v1::Period& period) {
  if (!scene.focus.all && HasOnePrice(period) && period.unserved_mw() + period.surplus_mw() == 0) {
    return Paragraph(scene.screen, "Every bus has the same price.") + "\n";
  }
  const int buses = std::max(
      {period.bus_prices_size(), period.bus_unserved_mw_size(), period.bus_surplus_mw_size()});
  const bool abridged = scene.Abridges(buses, kMostRowsInFull);
  const auto any = [&](auto test) { return std::ranges::any_of(period.bus_prices(), test); };
  const bool has_losses = any([](const v1::BusPrice& bus) { return bus.loss() != 0; });
  Table table{{{"Bus", "", Column::Kind::kName},
               {"Price", "$/MWh"},
               {"", "", Column::Kind::kText},
               {"Energy", "$/MWh"},
               {"Loss", "$/MWh"},
               {"Congestion", "$/MWh"},
               {"Hull price", "$/MWh"},
               {"Unserved", "MW"},
               {"Surplus", "MW"}}};
  for (const int bus :
       abridged ? TellingBuses(period, buses) : TopRows(std::vector<double>(buses), buses)) {
    table.rows.push_back(BusRow(scene, period, bus, has_losses));
  }
  if (table.rows.empty()) return "";
  std::string legend = absl::StrCat(
      "Price = energy + ", has_losses ? "loss + " : "",
      "congestion, which is positive where more load would press on a binding branch.");
  if (any(&v1::BusPrice::no_price)) legend += " A bus whose load cannot change has none.";
  if (any(&v1::BusPrice::not_unique)) legend += " * One MW less would save another amount.";
  if (abridged) {
    absl::StrAppend(&legend, " The dearest and cheapest of ", Fixed(buses, 0),
                    " buses; --all lists every one.");
  }
  return Render(table, scene.screen) + Footnote(scene.screen, legend) + "\n";
}

}  // namespace

std::vector<double> BusPrices(const v1::Period& period) {
  std::vector<double> prices;
  for (const v1::BusPrice& bus : period.bus_prices()) {
    if (!bus.no_price()) prices.push_back(bus.price());
  }
  return prices;
}

std::string NetworkView(const Scene& scene, int period) {
  const v1::Period& figures = scene.result.periods(period);
  return BranchesView(scene, period) + ContingenciesView(scene, period) +
         LinksView(scene, figures) + BusesView(scene, figures);
}

std::string CongestionView(const Scene& scene) {
  struct Congestion {
    const v1::BindingBranch* worst = nullptr;
    std::vector<int> periods;
  };
  std::map<std::pair<int, std::string>, Congestion> by_limit;
  for (int t = 0; t < scene.result.periods_size(); ++t) {
    for (const v1::BindingBranch& binding : scene.result.periods(t).binding_branches()) {
      Congestion& entry = by_limit[{binding.index(), binding.contingency()}];
      entry.periods.push_back(t + 1);
      if (entry.worst == nullptr || Severity(binding) > Severity(*entry.worst)) {
        entry.worst = &binding;
      }
    }
  }
  Table table{{{"Binding branch", "", Column::Kind::kName},
               {"From", "", Column::Kind::kName},
               {"To", "", Column::Kind::kName},
               {"After the outage of", "", Column::Kind::kName},
               {"Flow", "MW"},
               {"Top overload", "MW"},
               {"Top shadow price", "$/MWh"},
               {"Jointly", "$/MWh"},
               {"Periods", "", Column::Kind::kName}}};
  std::vector<double> severities;
  for (const auto& [limit, entry] : by_limit) {
    const v1::BindingBranch& worst = *entry.worst;
    const v1::Branch& branch = BranchAt(scene, worst.index());
    table.rows.push_back({worst.branch(), branch.from_bus(), branch.to_bus(), worst.contingency(),
                          Fixed(worst.flow_mw(), 2), UnlessZero(worst.overload_mw(), 2),
                          ShadowPrice(worst), JointShadowPrice(worst), Ranges(entry.periods)});
    severities.push_back(Severity(worst));
  }
  return RenderTop(scene, table, severities, "most stressed",
                   JointLegend(table) + "--period N shows a period's flows and bus prices.");
}

}  // namespace merit::cli
