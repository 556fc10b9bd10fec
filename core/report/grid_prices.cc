#include "core/report/grid_prices.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace merit {
namespace {

using sensitivity::PriceRange;

struct Island {
  int loss_row = kNone;
  double loss_mw = 0;
  // Sums over the buses that draw power.
  double load_mw = 0;
  double grid_price = 0;
  // Sums over the buses that have a price.
  double weight = 0;
  double price = 0;
  double loss_factor = 0;
};

// What a bus may shed, or spill, moves with its load, so that caps its price.
PriceRange WithShortagePrices(PriceRange price, const v1::ShortagePrices& shortage,
                              double load_mw) {
  const auto cap = [&](double& own, bool draws) {
    if (draws && shortage.has_unserved()) own = std::min(own, shortage.unserved());
    if (!draws && shortage.has_surplus()) own = std::max(own, -shortage.surplus());
  };
  cap(price.found, load_mw >= 0);
  if (!price.range) return price;
  cap(price.range->high, load_mw >= 0);
  cap(price.range->low, load_mw > 0);
  return price;
}

std::vector<Island> IslandsOf(const GridPeriod& at, std::span<const double> grid_prices) {
  const Grid::Topology& topology = at.grid.TopologyIn(at.period);
  std::vector<Island> islands(topology.island_count);
  for (const IslandLoss& loss : at.losses) islands[loss.island] = {loss.constraint, loss.mw};
  for (int bus = 0; bus < at.grid.bus_count() && !at.losses.empty(); ++bus) {
    Island& island = islands[topology.island_of_bus[bus]];
    const double load_mw = std::max(0.0, at.grid.load_mw(at.period, bus));
    island.load_mw += load_mw;
    island.grid_price += load_mw * grid_prices[bus];
  }
  return islands;
}

// Splits each bus's price into its island's load-weighted mean, the losses and the rest.
void SplitPrices(const GridPeriod& at, std::span<const double> multipliers,
                 std::vector<Island>& islands, v1::Period& period) {
  // A trace of load at every bus gives an island without any the plain mean.
  constexpr double kTraceMw = 1e-12;
  const std::vector<int>& island_of_bus = at.grid.TopologyIn(at.period).island_of_bus;
  const auto& buses = at.problem.network().buses();
  for (int bus = 0; bus < buses.size(); ++bus) {
    if (period.bus_prices(bus).no_price()) continue;
    Island& island = islands[island_of_bus[bus]];
    const double weight = std::max(at.grid.load_mw(at.period, bus), kTraceMw);
    island.weight += weight;
    island.price += weight * period.bus_prices(bus).price();
    island.loss_factor += weight * buses[bus].loss_factor();
  }
  for (int bus = 0; bus < buses.size(); ++bus) {
    const Island& island = islands[island_of_bus[bus]];
    v1::BusPrice& price = *period.mutable_bus_prices(bus);
    if (price.no_price()) continue;
    const double energy = island.price / island.weight;
    const bool is_mean = std::abs(price.price() - energy) <= 1e-11 * (1 + std::abs(energy));
    price.set_energy(is_mean ? price.price() : CleanPrice(energy));
    if (island.loss_row != kNone) {
      price.set_loss(CleanPrice(multipliers[island.loss_row] *
                                (buses[bus].loss_factor() - island.loss_factor / island.weight)));
    }
    price.set_congestion(CleanPrice(price.price() - price.energy() - price.loss()));
  }
  const Island& largest = *std::ranges::max_element(islands, {}, &Island::weight);
  if (largest.weight > 0) period.set_price(CleanPrice(largest.price / largest.weight));
}

// The multipliers of a listed limit's constraints, signed as savings, for one direction of flow.
std::vector<Term> SavingsOf(const GridPeriod& at, const v1::BindingBranch& binding, int sign) {
  const auto& limits = at.rows.limits();
  const auto end = limits.lower_bound({at.period, binding.index() + 1, FlowLimit::kHard, -1});
  std::vector<Term> terms;
  for (auto entry = limits.lower_bound({at.period, binding.index(), FlowLimit::kHard, -1});
       entry != end; ++entry) {
    const auto& [limit, row] = *entry;
    if (limit.sign == sign && (limit.contingency < 0) == binding.contingency().empty())
      terms.push_back({row, -1.0 * sign});
  }
  return terms;
}

}  // namespace

double CleanPrice(double price) {
  const double round = std::nearbyint(price * 1e4) / 1e4;
  return (std::abs(round - price) <= 1e-11 * std::max(10.0, std::abs(price)) ? round : price) + 0.0;
}

void AddBusPrices(const GridPeriod& at, std::span<const double> multipliers,
                  sensitivity::PriceRanges& ranges, v1::Period& period) {
  const std::vector<double> grid_prices = at.rows.BusPrices(at.period, multipliers);
  std::vector<Island> islands = IslandsOf(at, grid_prices);
  const auto may_vary = [&](int row) { return ranges.MayVary(row); };
  const bool varies = std::ranges::any_of(at.rows.RowsOfLoads(at.period), may_vary) ||
                      std::ranges::any_of(at.losses, may_vary, &IslandLoss::constraint);
  period.mutable_bus_prices()->Reserve(at.grid.bus_count());
  for (int bus = 0; bus < at.grid.bus_count(); ++bus) {
    const Island& island = islands[at.grid.TopologyIn(at.period).island_of_bus[bus]];
    const double factor =
        island.loss_row == kNone ? 0 : at.problem.network().buses(bus).loss_factor();
    const double load_mw = at.grid.load_mw(at.period, bus);
    const double found =
        grid_prices[bus] + (factor == 0 ? 0 : factor * multipliers[island.loss_row]);
    PriceRange range = {found, Interval{found, found}};
    if (varies) {
      std::vector<Term> terms = at.rows.LoadAt(at.period, bus);
      if (factor != 0) terms.push_back({island.loss_row, factor});
      range = ranges.Of(terms);
    }
    range = WithShortagePrices(range, at.problem.shortage_prices(), load_mw);
    const std::optional<double> cost = range.OfOneMore();
    v1::BusPrice& price = *period.add_bus_prices();
    price.set_no_price(!cost);
    if (!cost) continue;
    // More load here also draws more of the island's loss to this bus.
    const bool draws_loss = island.loss_row != kNone && load_mw >= 0;
    const double moved = draws_loss ? island.loss_mw / island.load_mw *
                                          (grid_prices[bus] - island.grid_price / island.load_mw)
                                    : 0;
    price.set_price(CleanPrice(*cost + moved));
    price.set_not_unique(!range.is_unique());
    if (price.not_unique()) period.set_price_not_unique(true);
  }
  SplitPrices(at, multipliers, islands, period);
}

// What the limits save only together is shared by how much more each could be worth.
void AddShadowPrices(const GridPeriod& at, sensitivity::PriceRanges& ranges, v1::Period& period) {
  std::vector<Term> together;
  std::vector<double> could_gain;
  double alone = 0;
  for (v1::BindingBranch& binding : *period.mutable_binding_branches()) {
    double saving = 0;
    double gain = 0;
    for (const int sign : {-1, 1}) {
      const std::vector<Term> terms = SavingsOf(at, binding, sign);
      const PriceRange range = ranges.Of(terms);
      saving += std::max(0.0, range.range ? range.range->low : range.found);
      if (!range.range || range.is_unique() || range.range->low < -1e-9) continue;
      together.insert(together.end(), terms.begin(), terms.end());
      alone += range.range->low;
      gain += range.range->width();
    }
    binding.set_shadow_price(CleanPrice(saving));
    could_gain.push_back(gain);
  }
  const std::optional<Interval> joint = ranges.Of(together).range;
  const double extra = joint ? std::max(0.0, joint->low - alone) : 0;
  for (double& gain : could_gain) gain = std::min(gain, extra);
  const double total = std::reduce(could_gain.begin(), could_gain.end());
  for (int k = 0; k < period.binding_branches_size(); ++k) {
    v1::BindingBranch& binding = *period.mutable_binding_branches(k);
    binding.set_joint_shadow_price(
        CleanPrice(binding.shadow_price() + (total > 0 ? extra * could_gain[k] / total : 0)));
  }
}

std::vector<Term> RiseInDemand(const GridPeriod& at, const v1::Period& period) {
  const auto& buses = at.problem.network().buses();
  const bool has_shares =
      std::ranges::any_of(buses, [](const v1::Bus& bus) { return bus.load_share() != 0; });
  std::vector<double> rise_mw(buses.size());
  for (int bus = 0; bus < buses.size(); ++bus) {
    rise_mw[bus] =
        has_shares ? buses[bus].load_share() : std::max(0.0, at.grid.load_mw(at.period, bus));
  }
  const double total = std::reduce(rise_mw.begin(), rise_mw.end());
  if (total <= 0) return {};
  for (double& mw : rise_mw) mw /= total;
  // A bus that sheds all its load sheds its part of the rise too.
  for (int bus = 0; bus < period.bus_unserved_mw_size(); ++bus) {
    const double shed_mw = period.bus_unserved_mw(bus);
    if (shed_mw > 0 && shed_mw >= at.grid.load_mw(at.period, bus) - sensitivity::kNearMw)
      rise_mw[bus] = 0;
  }
  std::vector<Term> moves = at.rows.LoadDirection(at.period, rise_mw);
  const Grid::Topology& topology = at.grid.TopologyIn(at.period);
  std::vector<double> lost(at.losses.empty() ? 0 : topology.island_count);
  for (int bus = 0; bus < buses.size() && !lost.empty(); ++bus)
    lost[topology.island_of_bus[bus]] += buses[bus].loss_factor() * rise_mw[bus];
  for (const IslandLoss& loss : at.losses) moves.push_back({loss.constraint, lost[loss.island]});
  return moves;
}

}  // namespace merit
