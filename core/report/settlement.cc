#include "core/report/settlement.h"

#include <algorithm>

#include "core/problem/builder.h"
#include "core/problem/start_stop.h"
#include "core/report/grid_prices.h"

namespace merit {
namespace {

// Product by unit, in $/MWh.
Table<double> OfferPrices(const v1::Problem& problem) {
  Table<double> prices(problem.reserves_size(), problem.units_size());
  const Positions units = PositionsOf(problem.units());
  for (int k = 0; k < problem.reserves_size(); ++k) {
    for (const v1::ReserveOffer& offer : problem.reserves(k).offers()) {
      if (const auto unit = units.find(offer.resource()); unit != units.end())
        prices(k, unit->second) = offer.price();
    }
  }
  return prices;
}

void AddBusHullPrices(const v1::Problem& problem, const Grid& grid, int t,
                      std::span<const double> prices, std::span<const double> loss_prices,
                      v1::ConvexHullPrices& hull) {
  constexpr double kTraceMw = 1e-12;
  const v1::ShortagePrices& shortage = problem.shortage_prices();
  double weights = 0;
  double total = 0;
  for (int bus = 0; bus < grid.bus_count(); ++bus) {
    double price = prices[bus];
    if (!loss_prices.empty())
      price += problem.network().buses(bus).loss_factor() *
               loss_prices[grid.TopologyIn(t).island_of_bus[bus]];
    if (shortage.has_unserved() && grid.load_mw(t, bus) >= 0)
      price = std::min(price, shortage.unserved());
    hull.add_bus_price(CleanPrice(price));
    const double weight = std::max(grid.load_mw(t, bus), kTraceMw);
    weights += weight;
    total += weight * price;
  }
  hull.set_price(CleanPrice(total / weights));
}

}  // namespace

void AddSettlements(const v1::Problem& problem, const Topology& topology, v1::Result& result) {
  if (!HasCommitment(problem)) return;
  const double hours = PeriodHours(problem);
  const Table<double> offer_prices = OfferPrices(problem);
  for (int i = 0; i < problem.units_size(); ++i) {
    double revenue = 0;
    double cost = 0;
    int starts = 0;
    bool was_on = IsInitiallyOnline(problem.units(i));
    for (const v1::Period& period : result.periods()) {
      const double price = period.bus_prices().empty()
                               ? period.price()
                               : period.bus_prices(topology.bus_of_unit[i]).price();
      revenue += hours * price * period.output_mw(i);
      if (!period.reserve_mw().empty())
        revenue += hours * period.reserve_price() * period.reserve_mw(i);
      cost += period.unit_cost(i) + period.transition_cost(i);
      for (int k = 0; k < period.reserves_size(); ++k) {
        revenue += hours * period.reserves(k).award_price() * period.reserves(k).award_mw(i);
        cost += hours * offer_prices(k, i) * period.reserves(k).award_mw(i);
      }
      starts += period.online(i) && !was_on ? 1 : 0;
      was_on = period.online(i);
    }
    v1::Settlement& settlement = *result.add_settlements();
    settlement.set_unit(NameOrPosition(problem.units(i).name(), i));
    settlement.set_revenue(revenue);
    settlement.set_cost(cost);
    settlement.set_make_whole(cost - revenue > 1e-9 * std::abs(cost) ? cost - revenue : 0);
    settlement.set_starts(starts);
  }
}

void AddHullPrices(const v1::Problem& problem, const Compiled& compiled, const Multipliers& hull,
                   v1::Result& result) {
  if (!HasCommitment(problem) || result.periods().empty() || hull.constraints.empty()) return;
  using Kind = Requirement::Kind;
  const Grid* grid = compiled.program->grid.get();
  const int reserves = problem.demand().reserve_mw().empty() ? problem.reserves_size() : 1;
  for (v1::Period& period : *result.mutable_periods())
    period.mutable_convex_hull()->mutable_reserve_price()->Resize(reserves, 0);
  std::vector<std::vector<double>> loss_prices(result.periods_size());
  for (const auto& [kind, subject, t, row] : compiled.layout.requirements) {
    v1::ConvexHullPrices& prices = *result.mutable_periods(std::max(t, 0))->mutable_convex_hull();
    if (kind == Kind::kBalance) prices.set_price(CleanPrice(hull.constraints[row]));
    if (kind == Kind::kSpinningReserve || kind == Kind::kReserveProduct)
      prices.set_reserve_price(subject, CleanPrice(hull.constraints[row]));
    if (kind != Kind::kIslandLoss) continue;
    loss_prices[t].resize(grid->TopologyIn(t).island_count);
    loss_prices[t][subject] = hull.constraints[row];
  }
  for (int t = 0; grid != nullptr && t < hull.bus.rows(); ++t) {
    AddBusHullPrices(problem, *grid, t, hull.bus.row(t), loss_prices[t],
                     *result.mutable_periods(t)->mutable_convex_hull());
  }
}

}  // namespace merit
