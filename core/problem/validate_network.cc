#include <algorithm>
#include <cmath>

#include "core/model/model.h"
#include "core/problem/topology.h"
#include "core/problem/validate_parts.h"

namespace merit {
namespace {

bool CheckBusName(const Field& field, const std::string& name, const NameIndex& buses,
                  FieldCheck& check) {
  if (name.empty()) return check.Refuse(field, "is missing: with a network it must name a bus");
  return buses.contains(name) ||
         check.Refuse(field, absl::StrCat("is ", Quoted(name), ", but no bus has that name"));
}

bool CheckBus(const Field& field, const v1::Bus& bus, int periods, FieldCheck& check) {
  return check.Known(field, bus) &&
         (!bus.name().empty() || check.Refuse(field / "name", "is missing")) &&
         (bus.load_mw_size() <= 1 ||
          check.Sized(field / "load_mw", bus.load_mw_size(), periods, "period")) &&
         check.EachWithin(field / "load_mw", bus.load_mw(), -kLargestMw, kLargestMw) &&
         check.Mw(field / "load_share", bus.load_share());
}

bool CheckBranch(const Field& field, const v1::Branch& branch, const NameIndex& buses,
                 FieldCheck& check) {
  const double reactance = branch.reactance_pu();
  const bool angles_cross = branch.has_min_angle_degrees() && branch.has_max_angle_degrees() &&
                            branch.min_angle_degrees() > branch.max_angle_degrees();
  return check.Known(field, branch) &&
         CheckBusName(field / "from_bus", branch.from_bus(), buses, check) &&
         CheckBusName(field / "to_bus", branch.to_bus(), buses, check) &&
         (branch.from_bus() != branch.to_bus() ||
          check.Refuse(field / "to_bus", "must differ from from_bus")) &&
         check.Within(field / "reactance_pu", reactance, -1e9, 1e9) &&
         (std::abs(reactance) >= 1e-9 ||
          check.Refuse(field / "reactance_pu", reactance,
                       "a zero reactance gives no DC flow: merge the two buses, or give one of at "
                       "least 1e-9")) &&
         check.NotNegative(field / "limit_mw", branch.limit_mw()) &&
         check.Within(field / "phase_shift_degrees", branch.phase_shift_degrees(), -360, 360) &&
         check.Coefficient(field / "min_angle_degrees", branch.min_angle_degrees()) &&
         check.Coefficient(field / "max_angle_degrees", branch.max_angle_degrees()) &&
         (!angles_cross || check.Refuse(field / "max_angle_degrees", branch.max_angle_degrees(),
                                        "must be at least min_angle_degrees"));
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

bool CheckNetwork(const v1::Problem& problem, FieldCheck& check) {
  const v1::Network& network = problem.network();
  const Field field("network");
  const Field buses = field / "buses";
  const Field branches = field / "branches";
  const Field units("units");
  if (problem.has_losses()) {
    return check.Refuse(Field("losses"),
                        "cannot be combined with a network, whose DC flows are lossless: give one "
                        "or the other");
  }
  if (network.buses().empty()) return check.Refuse(buses, "is empty, but needs at least one bus");
  NameIndex bus_names;
  NameIndex branch_names;
  if (!check.Known(field, network) ||
      (network.base_mva() != 0 &&
       !check.Within(field / "base_mva", network.base_mva(), 1e-6, 1e6)) ||
      !CheckUniqueNames(buses, "bus", network.buses(), bus_names, check) ||
      !CheckUniqueNames(branches, "branch", network.branches(), branch_names, check)) {
    return false;
  }
  const int periods = PeriodCount(problem);
  for (int b = 0; b < network.buses_size(); ++b) {
    const v1::Bus& bus = network.buses(b);
    if (!CheckBus(buses[b].Of("bus", bus.name()), bus, periods, check)) return false;
  }
  for (int k = 0; k < network.branches_size(); ++k) {
    const v1::Branch& branch = network.branches(k);
    if (!CheckBranch(branches[k].Of("branch", branch.name()), branch, bus_names, check)) {
      return false;
    }
  }
  for (int i = 0; i < problem.units_size(); ++i) {
    const v1::Unit& unit = problem.units(i);
    if (!CheckBusName(units[i].Of("unit", unit.name()) / "bus", unit.bus(), bus_names, check)) {
      return false;
    }
  }
  return CheckLoads(problem, check);
}

}  // namespace merit
