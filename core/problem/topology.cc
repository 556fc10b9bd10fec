#include "core/problem/topology.h"

#include <algorithm>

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
  for (int k = 0; k < problem.storage_size(); ++k) {
    topology.bus_of_storage[k] = index.at(problem.storage(k).bus());
  }
  for (const v1::Link& link : network.links()) {
    topology.link_ends.emplace_back(index.at(link.from_bus()), index.at(link.to_bus()));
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

}  // namespace

Topology TopologyOf(const v1::Problem& problem) {
  const int buses = std::max(1, problem.network().buses_size());
  Topology topology;
  topology.bus_of_unit.resize(problem.units_size());
  topology.bus_of_storage.resize(problem.storage_size());
  topology.load_mw = Table<double>(PeriodCount(problem), buses);
  if (problem.has_network()) {
    IndexBuses(problem, topology);
    SpreadLoads(problem, topology);
  } else {
    topology.demand_mw.assign(problem.demand().mw().begin(), problem.demand().mw().end());
    std::copy(topology.demand_mw.begin(), topology.demand_mw.end(),
              topology.load_mw.cells().begin());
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

double FixedLoadMw(const v1::Network& network, int period) {
  long double load_mw = 0;
  for (const v1::Bus& bus : network.buses()) load_mw += OwnLoadMw(bus, period);
  return static_cast<double>(load_mw);
}

}  // namespace merit
