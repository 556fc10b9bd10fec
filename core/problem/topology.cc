#include "core/problem/topology.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"

namespace merit {
namespace {

double OwnLoadMw(const v1::Bus& bus, int period) {
  return bus.load_mw().empty() ? 0 : bus.load_mw(bus.load_mw_size() == 1 ? 0 : period);
}

void IndexBuses(const v1::Problem& problem, Topology& topology) {
  const v1::Network& network = problem.network();
  absl::flat_hash_map<absl::string_view, int> index;
  index.reserve(network.buses_size());
  for (int b = 0; b < network.buses_size(); ++b) index.emplace(network.buses(b).name(), b);
  for (int i = 0; i < problem.units_size(); ++i) {
    topology.bus_of_unit[i] = index.at(problem.units(i).bus());
  }
  for (const v1::Branch& branch : network.branches()) {
    topology.from_bus.push_back(index.at(branch.from_bus()));
    topology.to_bus.push_back(index.at(branch.to_bus()));
  }
}

void SpreadLoads(const v1::Problem& problem, Topology& topology) {
  const v1::Network& network = problem.network();
  double shares = 0;
  for (const v1::Bus& bus : network.buses()) shares += bus.load_share();
  for (int t = 0; t < topology.load_mw.rows(); ++t) {
    const double fixed_mw = FixedLoadMw(network, t);
    const double demand_mw = shares > 0 ? problem.demand().mw(t) : fixed_mw;
    topology.demand_mw.push_back(demand_mw);
    for (int b = 0; b < network.buses_size(); ++b) {
      const v1::Bus& bus = network.buses(b);
      const double share = shares > 0 ? bus.load_share() / shares : 0;
      topology.load_mw(t, b) = OwnLoadMw(bus, t) + share * (demand_mw - fixed_mw);
    }
  }
}

void FindIslands(Topology& topology) {
  std::vector<int> parent(topology.bus_count());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int bus) {
    while (parent[bus] != bus) bus = parent[bus] = parent[parent[bus]];
    return bus;
  };
  for (size_t k = 0; k < topology.from_bus.size(); ++k) {
    const int from = root(topology.from_bus[k]);
    const int to = root(topology.to_bus[k]);
    parent[std::max(from, to)] = std::min(from, to);
  }
  for (int b = 0; b < topology.bus_count(); ++b) {
    const int first = root(b);
    topology.island_of_bus.push_back(first == b ? topology.island_count()
                                                : topology.island_of_bus[first]);
    if (first == b) topology.first_bus_of_island.push_back(b);
  }
}

}  // namespace

double Topology::SheddableMw(int period, int bus) const {
  return std::max(0.0, load_mw(period, bus)) + consumption_mw[bus];
}

double Topology::SpillableMw(int period, int bus) const {
  return std::max(0.0, -load_mw(period, bus)) + production_mw[bus];
}

Topology TopologyOf(const v1::Problem& problem) {
  const int buses = std::max(1, problem.network().buses_size());
  Topology topology;
  topology.bus_of_unit.resize(problem.units_size());
  topology.load_mw = Table<double>(PeriodCount(problem), buses);
  if (problem.has_network()) {
    IndexBuses(problem, topology);
    SpreadLoads(problem, topology);
  } else {
    topology.demand_mw.assign(problem.demand().mw().begin(), problem.demand().mw().end());
    std::copy(topology.demand_mw.begin(), topology.demand_mw.end(),
              topology.load_mw.cells().begin());
  }
  FindIslands(topology);
  topology.production_mw.resize(buses);
  topology.consumption_mw.resize(buses);
  for (int i = 0; i < problem.units_size(); ++i) {
    topology.production_mw[topology.bus_of_unit[i]] += std::max(0.0, problem.units(i).max_mw());
    topology.consumption_mw[topology.bus_of_unit[i]] += std::max(0.0, -problem.units(i).min_mw());
  }
  return topology;
}

int PeriodCount(const v1::Problem& problem) {
  if (!problem.demand().mw().empty()) return problem.demand().mw_size();
  int periods = 0;
  for (const v1::Bus& bus : problem.network().buses()) {
    periods = std::max(periods, bus.load_mw_size());
  }
  return periods;
}

double PeriodHours(const v1::Problem& problem) {
  const double minutes = problem.demand().period_minutes();
  return minutes == 0 ? 1 : minutes / 60;
}

double MwPerRadian(const v1::Network& network, const v1::Branch& branch) {
  return (network.base_mva() == 0 ? 100 : network.base_mva()) / branch.reactance_pu();
}

double Radians(double degrees) { return degrees * std::numbers::pi / 180; }

double FixedLoadMw(const v1::Network& network, int period) {
  long double load_mw = 0;
  for (const v1::Bus& bus : network.buses()) load_mw += OwnLoadMw(bus, period);
  return static_cast<double>(load_mw);
}

}  // namespace merit
