#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "core/model/model.h"
#include "core/problem/topology.h"
#include "core/problem/validate_parts.h"

namespace merit {
namespace {

bool CheckBus(const Field& field, const v1::Bus& bus, int periods, FieldCheck& check) {
  return check.Known(field, bus) && CheckNamed(field / "name", bus.name(), check) &&
         check.ByPeriod(field / "load_mw", bus.load_mw(), periods, -kLargestMw, kLargestMw) &&
         check.Mw(field / "load_share", bus.load_share()) &&
         (std::abs(bus.loss_factor()) < 1 ||
          check.Refuse(field / "loss_factor", bus.loss_factor(),
                       "must lie strictly between -1 and 1: it is the MW lost for each MW")) &&
         check.Mw(field / "loss_offset_mw", bus.loss_offset_mw());
}

// Of a branch or a link.
template <typename Connection>
bool CheckEnds(const Field& field, const Connection& connection, const NameIndex& buses,
               FieldCheck& check) {
  return check.Known(field, connection) &&
         CheckBusName(field / "from_bus", connection.from_bus(), buses, check) &&
         CheckBusName(field / "to_bus", connection.to_bus(), buses, check) &&
         (connection.from_bus() != connection.to_bus() ||
          check.Refuse(field / "to_bus", "must differ from from_bus"));
}

bool CheckRatings(const Field& field, const v1::Branch& branch, int periods, FieldCheck& check) {
  const Field limits = field / "limit_by_period_mw";
  for (int t = 0; t < branch.limit_by_period_mw_size(); ++t) {
    if (!check.NotNegative(limits[t], branch.limit_by_period_mw(t))) return false;
  }
  return check.NotNegative(field / "limit_mw", branch.limit_mw()) &&
         check.ByPeriod(limits, branch.limit_by_period_mw_size(), periods) &&
         check.NotNegative(field / "emergency_limit_mw", branch.emergency_limit_mw()) &&
         check.Penalty(field / "overload_price", branch.overload_price());
}

bool CheckBranch(const Field& field, const v1::Branch& branch, const NameIndex& buses, int periods,
                 FieldCheck& check) {
  const double reactance = branch.reactance_pu();
  const bool angles_cross = branch.has_min_angle_degrees() && branch.has_max_angle_degrees() &&
                            branch.min_angle_degrees() > branch.max_angle_degrees();
  return CheckEnds(field, branch, buses, check) &&
         check.Within(field / "reactance_pu", reactance, -1e9, 1e9) &&
         (reactance == 0 || std::abs(reactance) >= 1e-9 ||
          check.Refuse(field / "reactance_pu", reactance,
                       "that is too small to compute with: give 0 for a closed switch, or at "
                       "least 1e-9")) &&
         CheckRatings(field, branch, periods, check) &&
         check.ByPeriod(field / "online", branch.online_size(), periods) &&
         check.Within(field / "phase_shift_degrees", branch.phase_shift_degrees(), -360, 360) &&
         check.Coefficient(field / "min_angle_degrees", branch.min_angle_degrees()) &&
         check.Coefficient(field / "max_angle_degrees", branch.max_angle_degrees()) &&
         (!angles_cross || check.Refuse(field / "max_angle_degrees", branch.max_angle_degrees(),
                                        "must be at least min_angle_degrees"));
}

// Nothing decides how a flow divides between two paths that both have no reactance.
bool CheckSwitchLoops(const Field& field, const v1::Network& network, const NameIndex& buses,
                      FieldCheck& check) {
  struct Switch {
    int branch, from, to;
  };
  std::vector<Switch> switches;
  int periods = 1;
  for (int k = 0; k < network.branches_size(); ++k) {
    const v1::Branch& branch = network.branches(k);
    if (branch.reactance_pu() != 0) continue;
    switches.push_back({k, buses.at(branch.from_bus()), buses.at(branch.to_bus())});
    periods = std::max(periods, branch.online_size());
  }
  std::vector<int> parent(switches.empty() ? 0 : network.buses_size());
  const auto root = [&](int bus) {
    while (parent[bus] != bus) bus = parent[bus] = parent[parent[bus]];
    return bus;
  };
  for (int t = 0; t < periods; ++t) {
    std::iota(parent.begin(), parent.end(), 0);
    for (const auto& [k, from, to] : switches) {
      const v1::Branch& branch = network.branches(k);
      if (!branch.online().empty() && !branch.online(branch.online_size() > 1 ? t : 0)) continue;
      if (root(from) == root(to)) {
        return check.Refuse(
            field[k].Of("branch", branch.name()) / "reactance_pu", 0,
            absl::StrCat("it closes a loop made only of closed switches",
                         periods > 1 ? absl::StrCat(" in period ", t + 1) : "",
                         ", whose flows are undetermined: open one, or give one a reactance"));
      }
      parent[root(from)] = root(to);
    }
  }
  return true;
}

bool CheckContingencies(const Field& field, const v1::Network& network, const NameIndex& branches,
                        FieldCheck& check) {
  NameIndex names;
  if (!CheckUniqueNames(field, "contingency", network.contingencies(), names, check)) return false;
  std::vector<int> last_listed_in(network.contingencies().empty() ? 0 : network.branches_size(),
                                  -1);
  for (int c = 0; c < network.contingencies_size(); ++c) {
    const v1::Contingency& contingency = network.contingencies(c);
    const Field at = field[c].Of("contingency", contingency.name());
    const Field list = at / "branches";
    if (!check.Known(at, contingency)) return false;
    if (contingency.branches().empty()) {
      return check.Refuse(list, "is empty, but needs at least one branch");
    }
    for (int j = 0; j < contingency.branches_size(); ++j) {
      const std::string& name = contingency.branches(j);
      const int k = PositionOf(name, network.branches(), branches);
      if (k < 0) return RefuseReference(list[j], name, "branch", check);
      if (std::exchange(last_listed_in[k], c) == c) return RefuseRepeat(list[j], name, check);
    }
  }
  return true;
}

bool CheckLinks(const Field& field, const v1::Network& network, ProblemNames& names,
                FieldCheck& check) {
  for (int k = 0; k < network.links_size(); ++k) {
    const v1::Link& link = network.links(k);
    const Field at = field[k].Of("link", link.name());
    const bool valid = CheckEnds(at, link, names.buses, check) &&
                       check.Mw(at / "min_mw", link.min_mw()) &&
                       check.Mw(at / "max_mw", link.max_mw()) &&
                       check.AtLeast(at / "max_mw", link.max_mw(), "min_mw", link.min_mw()) &&
                       ((link.loss_fraction() >= 0 && link.loss_fraction() < 1) ||
                        check.Refuse(at / "loss_fraction", link.loss_fraction(),
                                     "must be at least 0 and under 1")) &&
                       check.Penalty(at / "price", link.price());
    if (!valid) return false;
  }
  return CheckUniqueNames(field, "link", network.links(), names.links, check);
}

// The buses' loads and shares must account for the demand.
bool CheckLoads(const v1::Problem& problem, FieldCheck& check) {
  const Field demand("demand.mw");
  double shares = 0;
  double share_sizes = 0;
  for (const v1::Bus& bus : problem.network().buses()) {
    shares += bus.load_share();
    share_sizes += std::abs(bus.load_share());
  }
  if (share_sizes > 0) {
    if (problem.demand().mw().empty()) {
      return check.Refuse(demand, "is empty, but buses have a load_share of it");
    }
    return shares > 1e-6 * share_sizes ||
           check.Refuse(Field("network.buses"), "have load_share values whose sum is not positive");
  }
  for (int t = 0; t < problem.demand().mw_size(); ++t) {
    const double load_mw = FixedLoadMw(problem.network(), t);
    if (std::abs(load_mw - problem.demand().mw(t)) > kToleranceMw) {
      return check.Refuse(demand[t], problem.demand().mw(t),
                          absl::StrCat("the buses' load_mw add up to ", MwText(load_mw),
                                       ": make them agree, leave demand.mw out, or give the buses "
                                       "a load_share"));
    }
  }
  return true;
}

}  // namespace

bool CheckBusName(const Field& field, const std::string& name, const NameIndex& buses,
                  FieldCheck& check) {
  if (name.empty()) return check.Refuse(field, "is missing: with a network it must name a bus");
  return buses.contains(name) || RefuseReference(field, name, "bus", check);
}

bool CheckNetwork(const v1::Problem& problem, ProblemNames& names, FieldCheck& check) {
  const v1::Network& network = problem.network();
  const Field field("network");
  const Field buses = field / "buses";
  const Field branches = field / "branches";
  const Field units("units");
  if (problem.has_losses()) {
    return check.Refuse(Field("losses"),
                        "cannot be combined with a network, whose DC flows are lossless: give one "
                        "or the other, or give the buses a loss_factor");
  }
  if (network.buses().empty()) return check.Refuse(buses, "is empty, but needs at least one bus");
  if (!check.Known(field, network) ||
      (network.base_mva() != 0 &&
       !check.Within(field / "base_mva", network.base_mva(), 1e-6, 1e6)) ||
      !CheckUniqueNames(buses, "bus", network.buses(), names.buses, check) ||
      !CheckUniqueNames(branches, "branch", network.branches(), names.branches, check)) {
    return false;
  }
  const int periods = PeriodCount(problem);
  for (int b = 0; b < network.buses_size(); ++b) {
    const v1::Bus& bus = network.buses(b);
    if (!CheckBus(buses[b].Of("bus", bus.name()), bus, periods, check)) return false;
  }
  for (int k = 0; k < network.branches_size(); ++k) {
    const v1::Branch& branch = network.branches(k);
    if (!CheckBranch(branches[k].Of("branch", branch.name()), branch, names.buses, periods,
                     check)) {
      return false;
    }
  }
  for (int i = 0; i < problem.units_size(); ++i) {
    const v1::Unit& unit = problem.units(i);
    if (!CheckBusName(units[i].Of("unit", unit.name()) / "bus", unit.bus(), names.buses, check)) {
      return false;
    }
  }
  return CheckSwitchLoops(branches, network, names.buses, check) &&
         CheckContingencies(field / "contingencies", network, names.branches, check) &&
         CheckLinks(field / "links", network, names, check) && CheckLoads(problem, check);
}

}  // namespace merit
