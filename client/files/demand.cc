#include "client/files/demand.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/refusal.h"

namespace merit::files {
namespace {

int PeriodsOfLoads(const v1::Network& network) {
  int periods = 1;
  for (const v1::Bus& bus : network.buses()) periods = std::max(periods, bus.load_mw_size());
  return periods;
}

double LoadMw(const v1::Bus& bus, int period) {
  if (bus.load_mw_size() == 1) return bus.load_mw(0);
  return period < bus.load_mw_size() ? bus.load_mw(period) : 0;
}

double TotalLoadMw(const v1::Network& network, int period) {
  double total_mw = 0;
  for (const v1::Bus& bus : network.buses()) total_mw += LoadMw(bus, period);
  return total_mw;
}

void RefuseListsThatDoNotFit(const std::string& file, const v1::Problem& problem, int periods) {
  const auto check = [&](int size, const std::string& list, const char* remedy) {
    if (size == 0 || size == periods) return;
    Refuse(file, 0,
           absl::StrCat("--demand gives ", Counted(periods, "period"), ", but ", list, " has ",
                        Counted(size, "value"), "; give a demand of that length, or ", remedy));
  };
  for (int i = 0; i < problem.units_size(); ++i) {
    if (!problem.units(i).has_availability()) continue;
    const v1::Availability& availability = problem.units(i).availability();
    const std::string unit = " of unit " + Quoted(NameOrPosition(problem.units(i).name(), i));
    check(availability.min_mw_size(), "availability.min_mw" + unit, "change the list");
    check(availability.max_mw_size(), "availability.max_mw" + unit, "change the list");
    check(availability.online_size(), "availability.online" + unit, "change the list");
  }
  for (const v1::Bus& bus : problem.network().buses()) {
    if (bus.load_mw_size() < 2) continue;
    check(bus.load_mw_size(), "load_mw of bus " + Quoted(bus.name()), "change the list");
  }
  check(problem.demand().reserve_mw_size(), "demand.reserve_mw", "replace the list with --reserve");
}

// A load shape is often given as shares of its peak.
void RefuseShares(const std::string& file, const std::vector<double>& demand_mw,
                  const v1::Problem& problem) {
  const double peak = *std::max_element(demand_mw.begin(), demand_mw.end());
  double capacity_mw = 0;
  for (const v1::Unit& unit : problem.units()) capacity_mw += unit.max_mw();
  if (peak <= 0 || peak > 1.5 || capacity_mw < 50 * peak) return;
  Refuse(file, 0,
         absl::StrCat("the demand peaks at ", peak, " for units of ", capacity_mw,
                      " MW, so it looks like shares of a peak; multiply it by that peak, or if it "
                      "is meant so, write (MW) or (GW) in its heading"));
}

void ScaleLoads(const std::string& file, const std::vector<double>& demand_mw,
                v1::Network& network) {
  auto& buses = *network.mutable_buses();
  const auto has_share = [](const v1::Bus& bus) { return bus.load_share() != 0; };
  if (std::any_of(buses.begin(), buses.end(), has_share)) return;
  if (buses.size() == 1) {
    buses[0].set_load_share(1);
    return;
  }
  const int periods = PeriodsOfLoads(network);
  std::vector<double> total_mw(periods);
  for (int t = 0; t < periods; ++t) {
    total_mw[t] = TotalLoadMw(network, t);
    if (total_mw[t] > 0) continue;
    Refuse(file, 0,
           "--demand scales the buses' loads, but their sum is not positive; give the buses a "
           "load or a load_share");
  }
  for (v1::Bus& bus : buses) {
    if (periods == 1) {
      bus.set_load_share(LoadMw(bus, 0));
    } else if (bus.load_mw_size() > 0) {  // One share cannot follow a pattern that changes.
      bus.mutable_load_mw()->Resize(periods, LoadMw(bus, 0));
      for (int t = 0; t < periods; ++t) {
        bus.set_load_mw(t, bus.load_mw(t) * demand_mw[t] / total_mw[t]);
      }
    }
  }
}

}  // namespace

void ApplySeries(const std::string& file, const Series& series, v1::Problem& problem) {
  if (series.period_minutes) problem.mutable_demand()->set_period_minutes(*series.period_minutes);
  if (!series.reserve_mw.empty()) problem.mutable_demand()->clear_reserve_mw();
  if (!series.demand_mw.empty()) {
    RefuseListsThatDoNotFit(file, problem, static_cast<int>(series.demand_mw.size()));
    problem.mutable_demand()->mutable_mw()->Assign(series.demand_mw.begin(),
                                                   series.demand_mw.end());
    if (!series.labels.empty() ||
        problem.demand().period_labels_size() != problem.demand().mw_size()) {
      problem.mutable_demand()->mutable_period_labels()->Assign(series.labels.begin(),
                                                                series.labels.end());
    }
    if (series.has_no_unit) RefuseShares(file, series.demand_mw, problem);
    if (problem.has_network()) ScaleLoads(file, series.demand_mw, *problem.mutable_network());
  }
  if (series.reserve_mw.empty()) return;

  const size_t periods = PeriodsOf(problem);
  if (series.reserve_mw.size() != 1 && series.reserve_mw.size() != periods) {
    Refuse(file, 0,
           absl::StrCat("--reserve gives ", Counted(series.reserve_mw.size(), "value"),
                        ", but the problem has ", Counted(periods, "period"),
                        "; give one value, or one for each period"));
  }
  for (size_t t = 0; t < periods; ++t) {
    problem.mutable_demand()->add_reserve_mw(series.reserve_mw[t % series.reserve_mw.size()]);
  }
}

void DropNetwork(const std::string& file, v1::Problem& problem, Warnings& warnings) {
  if (!problem.has_network()) return;
  if (problem.demand().mw().empty()) {
    const int periods = PeriodsOfLoads(problem.network());
    for (int t = 0; t < periods; ++t) {
      problem.mutable_demand()->add_mw(TotalLoadMw(problem.network(), t));
    }
  }
  problem.clear_network();
  for (v1::Unit& unit : *problem.mutable_units()) unit.clear_bus();
  for (v1::Storage& storage : *problem.mutable_storage()) storage.clear_bus();
  const auto is_flow = [](const v1::ConstraintTerm& term) {
    return term.has_branch() || term.has_link();
  };
  const auto constraints = std::exchange(*problem.mutable_constraints(), {});
  for (const v1::Constraint& constraint : constraints) {
    if (std::none_of(constraint.terms().begin(), constraint.terms().end(), is_flow)) {
      *problem.add_constraints() = constraint;
      continue;
    }
    warnings.push_back(Located(
        file, 0, "constraint " + Quoted(constraint.name()) + " is left out with the network"));
  }
}

int PeriodsOf(const v1::Problem& problem) {
  return problem.demand().mw().empty() ? PeriodsOfLoads(problem.network())
                                       : problem.demand().mw_size();
}

}  // namespace merit::files
