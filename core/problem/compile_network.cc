// The grid, and what only a network has: links, shedding and spilling by bus, and marginal losses.

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/network/islands.h"
#include "core/problem/features.h"

namespace merit {
namespace {

double Radians(double degrees) { return degrees * std::numbers::pi / 180; }

Grid::Branch BranchOf(const Builder& builder, int k) {
  const v1::Network& network = builder.problem.network();
  const v1::Branch& source = network.branches(k);
  const v1::ShortagePrices& prices = builder.problem.shortage_prices();
  Grid::Branch branch = {
      builder.topology.from_bus[k], builder.topology.to_bus[k],
      source.reactance_pu() / (network.base_mva() == 0 ? 100 : network.base_mva()),
      Radians(source.phase_shift_degrees())};
  if (prices.has_overload()) branch.overload_price = prices.overload();
  if (source.has_overload_price()) branch.overload_price = source.overload_price();
  branch.has_one_rating = !source.has_emergency_limit_mw();
  if (branch.radians_per_mw == 0) return branch;
  const auto flow_at = [&](double degrees) {
    return (Radians(degrees) - branch.shift_radians) / branch.radians_per_mw;
  };
  const double one =
      flow_at(source.has_min_angle_degrees() ? source.min_angle_degrees() : -kInfinity);
  const double two =
      flow_at(source.has_max_angle_degrees() ? source.max_angle_degrees() : kInfinity);
  branch.hard_mw = {std::min(one, two), std::max(one, two)};
  return branch;
}

Table<Grid::Rating> RatingsOf(const v1::Network& network, int periods) {
  const bool vary = std::ranges::any_of(network.branches(), [](const v1::Branch& branch) {
    return branch.limit_by_period_mw_size() > 1;
  });
  Table<Grid::Rating> ratings(vary ? periods : 1, network.branches_size());
  for (int t = 0; t < ratings.rows(); ++t) {
    for (int k = 0; k < ratings.columns(); ++k) {
      const v1::Branch& branch = network.branches(k);
      const double normal_mw = ValueIn(branch.limit_by_period_mw(), t,
                                       branch.has_limit_mw() ? branch.limit_mw() : kInfinity);
      ratings(t, k) = {normal_mw,
                       branch.has_emergency_limit_mw() ? branch.emergency_limit_mw() : normal_mw};
    }
  }
  return ratings;
}

// The listed ones, and then each single branch.
std::vector<std::vector<int>> ContingenciesOf(const v1::Network& network) {
  std::vector<std::vector<int>> contingencies;
  const Positions branches =
      network.contingencies().empty() ? Positions() : PositionsOf(network.branches());
  for (const v1::Contingency& contingency : network.contingencies()) {
    std::vector<int>& out = contingencies.emplace_back();
    for (const std::string& name : contingency.branches()) out.push_back(branches.at(name));
    std::ranges::sort(out);
    out.erase(std::unique(out.begin(), out.end()), out.end());
  }
  for (int k = 0; network.all_branch_outages() && k < network.branches_size(); ++k)
    contingencies.push_back({k});
  return contingencies;
}

void FindTopologies(Builder& builder) {
  const auto& branches = builder.problem.network().branches();
  Grid& grid = *builder.grid;
  const bool vary = std::ranges::any_of(
      branches, [](const v1::Branch& branch) { return branch.online_size() > 1; });
  std::map<std::vector<uint8_t>, int> known;
  std::vector<uint8_t> in_service(branches.size());
  for (int t = 0; t < (vary ? grid.period_count() : 1) && builder.GoesOn(); ++t) {
    for (int k = 0; k < branches.size(); ++k)
      in_service[k] = ValueIn(branches[k].online(), t, true) ? 1 : 0;
    const auto [entry, is_new] = known.try_emplace(in_service, static_cast<int>(known.size()));
    if (is_new) grid.topologies.push_back(MakeTopology(grid, in_service));
    grid.periods[t].topology = entry->second;
  }
}

void FindContradictions(Builder& builder) {
  const Grid& grid = *builder.grid;
  const int periods =
      grid.ratings.rows() > 1 || grid.topologies.size() > 1 ? grid.period_count() : 1;
  for (int k = 0; k < grid.branch_count(); ++k) {
    double miss_mw = 0;
    for (int t = 0; t < periods; ++t) {
      if (grid.TopologyIn(t).in_service[k] != 0)
        miss_mw = std::max(miss_mw, -grid.HardRange(t, k).width());
    }
    if (miss_mw <= kToleranceMw) continue;
    const std::string name = NameOrPosition(builder.problem.network().branches(k).name(), k);
    builder.compiled.contradictions.push_back(
        {.kind = Cause::Kind::kBranchLimit,
         .surplus_mw = miss_mw,
         .branches = {k},
         .overload_mw = miss_mw,
         .text = absl::StrCat("The angle limits of branch ", Quoted(name), " force a flow ",
                              MwText(miss_mw), " over its limit.")});
  }
}

// A link that neither loses nor costs anything needs no variable for each direction.
Layout::Link AddLink(Builder& builder, int k, int t) {
  const v1::Link& link = builder.problem.network().links(k);
  const auto [from, to] = builder.topology.link_ends[k];
  const auto add = [&](Interval mw, int sender, int receiver) {
    if (mw.low == 0 && mw.high == 0) return kNone;
    const int flow = builder.AddVariable(
        {.range = mw, .price = link.price(), .period = t, .tie_rank = kLastResort});
    builder.Inject(t, flow, sender, -1);
    builder.Inject(t, flow, receiver, 1 - link.loss_fraction());
    return flow;
  };
  if (link.loss_fraction() == 0 && link.price() == 0)
    return {add({link.min_mw(), link.max_mw()}, from, to)};
  const Layout::Link own = {
      add({std::max(link.min_mw(), 0.0), std::max(link.max_mw(), 0.0)}, from, to),
      add({std::max(-link.max_mw(), 0.0), std::max(-link.min_mw(), 0.0)}, to, from)};
  if (own.forth != kNone && own.back != kNone)
    builder.program().exclusive_pairs.push_back({own.forth, own.back});
  return own;
}

// By bus: the most that its units can consume, as a negative figure, and the most that it can be
// fed.
std::vector<Interval> BusCapacities(const Builder& builder) {
  const v1::Problem& problem = builder.problem;
  const Topology& topology = builder.topology;
  std::vector<Interval> capacities(topology.bus_count());
  for (int i = 0; i < problem.units_size(); ++i) {
    capacities[topology.bus_of_unit[i]].low += std::min(0.0, builder.model.units[i].limits.low);
    capacities[topology.bus_of_unit[i]].high += std::max(0.0, builder.model.units[i].limits.high);
  }
  for (int k = 0; k < problem.storage_size(); ++k) {
    capacities[topology.bus_of_storage[k]].high += problem.storage(k).max_discharge_mw();
  }
  for (int k = 0; k < problem.network().links_size(); ++k) {
    capacities[topology.link_ends[k].first].high +=
        std::max(0.0, -problem.network().links(k).min_mw());
    capacities[topology.link_ends[k].second].high +=
        std::max(0.0, problem.network().links(k).max_mw());
  }
  return capacities;
}

// A bus sheds no more than it draws, and spills no more than it has.
Table<int> AddBusSlacks(Builder& builder, double price, double sign) {
  const Table<double>& load_mw = builder.topology.load_mw;
  const std::vector<Interval> capacities = BusCapacities(builder);
  Table<int> slacks(load_mw.rows(), load_mw.columns(), kNone);
  for (int t = 0; t < slacks.rows() && builder.GoesOn(); ++t) {
    for (int bus = 0; bus < slacks.columns(); ++bus) {
      const double most_mw = std::max(0.0, sign * load_mw(t, bus)) +
                             (sign > 0 ? -capacities[bus].low : capacities[bus].high);
      if (most_mw == 0) continue;
      slacks(t, bus) = builder.AddVariable(
          {.range = {0, most_mw}, .price = price, .period = t, .tie_rank = kLastResort});
      builder.Inject(t, slacks(t, bus), bus, sign);
    }
  }
  return slacks;
}

void AddMarginalLosses(Builder& builder, int t) {
  const auto& buses = builder.problem.network().buses();
  const Grid::Topology& topology = builder.grid->TopologyIn(t);
  const std::span<const double> load_mw = builder.topology.load_mw.row(t);
  std::vector<Sum> lost(topology.island_count);
  std::vector<double> drawn_mw(topology.island_count);
  for (const auto& [variable, bus, weight] : builder.injections[t]) {
    lost[topology.island_of_bus[bus]].Add(variable, weight * buses[bus].loss_factor());
  }
  for (int bus = 0; bus < buses.size(); ++bus) {
    lost[topology.island_of_bus[bus]].AddConstant(buses[bus].loss_offset_mw() -
                                                  buses[bus].loss_factor() * load_mw[bus]);
    drawn_mw[topology.island_of_bus[bus]] += std::max(0.0, load_mw[bus]);
  }
  std::vector<int> losses(topology.island_count, kNone);
  for (int island = 0; island < topology.island_count; ++island) {
    if (drawn_mw[island] == 0) continue;
    const Interval reach = builder.Reach(lost[island]);
    losses[island] = builder.AddVariable({.range = {reach.low - 1, reach.high + 1}, .period = t});
    builder.Require(Requirement::Kind::kIslandLoss, island, t, lost[island].Add(losses[island], -1),
                    {0, 0});
  }
  for (int bus = 0; bus < buses.size(); ++bus) {
    const int island = topology.island_of_bus[bus];
    if (load_mw[bus] > 0) builder.Inject(t, losses[island], bus, -load_mw[bus] / drawn_mw[island]);
  }
}

}  // namespace

void AddNetwork(Builder& builder) {
  if (!builder.problem.has_network() || !builder.Open()) return;
  const v1::Network& network = builder.problem.network();
  const int periods = builder.model.period_count();
  builder.grid = std::make_shared<Grid>();
  Grid& grid = *builder.grid;
  grid.load_mw = builder.topology.load_mw;
  grid.periods.resize(periods);
  grid.branches.reserve(network.branches_size());
  for (int k = 0; k < network.branches_size(); ++k) grid.branches.push_back(BranchOf(builder, k));
  grid.ratings = RatingsOf(network, periods);
  grid.contingencies = ContingenciesOf(network);
  FindTopologies(builder);
  if (!builder.GoesOn()) return;
  FindContradictions(builder);

  builder.layout.links = Table<Layout::Link>(periods, network.links_size());
  for (int t = 0; t < periods && builder.GoesOn(); ++t) {
    for (int k = 0; k < network.links_size(); ++k)
      builder.layout.links(t, k) = AddLink(builder, k, t);
  }
  const v1::ShortagePrices& prices = builder.problem.shortage_prices();
  if (prices.has_unserved()) builder.layout.unserved = AddBusSlacks(builder, prices.unserved(), 1);
  if (prices.has_surplus()) builder.layout.surplus = AddBusSlacks(builder, prices.surplus(), -1);
  const bool has_losses = std::ranges::any_of(network.buses(), [](const v1::Bus& bus) {
    return bus.loss_factor() != 0 || bus.loss_offset_mw() != 0;
  });
  for (int t = 0; has_losses && t < periods && builder.GoesOn(); ++t) AddMarginalLosses(builder, t);
}

}  // namespace merit
