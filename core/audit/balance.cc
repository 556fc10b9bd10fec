#include "core/audit/balance.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/audit/costs.h"
#include "core/model/wording.h"

namespace merit::audit {
namespace {

void PayForImbalance(const System& system, const v1::Period& period, Costs& costs) {
  const v1::ShortagePrices& prices = system.problem.shortage_prices();
  costs.unserved += system.hours * prices.unserved() * period.unserved_mw();
  costs.surplus += system.hours * prices.surplus() * period.surplus_mw();
}

void AuditLinks(const System& system, const v1::SchedulePeriod& given, int t,
                std::vector<long double>& injection_mw, Findings& findings) {
  *findings.period(t).mutable_link_mw() = given.link_mw();
  for (int k = 0; k < given.link_mw_size(); ++k) {
    const v1::Link& link = system.problem.network().links(k);
    const double mw = given.link_mw(k);
    const Subject subject{Subject::kLink, k};
    findings.Note(v1::VIOLATION_KIND_LINK, t, subject, link.min_mw() - mw, "is below its minimum");
    findings.Note(v1::VIOLATION_KIND_LINK, t, subject, mw - link.max_mw(), "is above its maximum");
    const auto [from, to] = system.link_ends[k];
    injection_mw[mw > 0 ? from : to] -= std::abs(mw);
    injection_mw[mw > 0 ? to : from] += std::abs(mw) * (1 - link.loss_fraction());
    findings.costs().links += system.hours * std::abs(mw) * link.price();
  }
}

std::vector<double> PositiveLoads(const Forest& islands, std::span<const double> load_mw) {
  std::vector<double> by_island(islands.tree_count());
  for (size_t bus = 0; bus < load_mw.size(); ++bus) {
    by_island[islands.tree[bus]] += std::max(0.0, load_mw[bus]);
  }
  return by_island;
}

// Draws each island's loss from its buses, and returns the total. One without load loses nothing.
double DrawLosses(const System& system, const Forest& islands, std::span<const double> load_mw,
                  std::vector<long double>& injection_mw) {
  std::vector<long double> loss_mw(islands.tree_count());
  for (int bus = 0; bus < system.circuit.buses; ++bus) {
    const v1::Bus& data = system.problem.network().buses(bus);
    loss_mw[islands.tree[bus]] += data.loss_factor() * injection_mw[bus] + data.loss_offset_mw();
  }
  const std::vector<double> island_load_mw = PositiveLoads(islands, load_mw);
  long double total_mw = 0;
  for (int bus = 0; bus < system.circuit.buses; ++bus) {
    if (load_mw[bus] <= 0) continue;
    const int island = islands.tree[bus];
    const long double drawn_mw = loss_mw[island] * load_mw[bus] / island_load_mw[island];
    injection_mw[bus] -= drawn_mw;
    total_mw += drawn_mw;
  }
  return static_cast<double>(total_mw);
}

}  // namespace

void AuditSingleBus(const System& system, const v1::SchedulePeriod& given, int t,
                    Findings& findings) {
  const auto& outputs = given.output_mw();
  v1::Period& period = findings.period(t);
  period.set_demand_mw(system.problem.demand().mw(t));
  period.set_loss_mw(
      KronLossMw(system.problem.losses(), {outputs.data(), static_cast<size_t>(outputs.size())}));
  long double total_mw = 0;
  for (const double mw : outputs) total_mw += mw;
  for (const v1::StorageState& state : given.storage()) {
    total_mw += state.discharge_mw() - state.charge_mw();
  }
  const auto excess_mw = static_cast<double>(total_mw - period.loss_mw() - period.demand_mw());
  const v1::ShortagePrices& prices = system.problem.shortage_prices();
  period.set_unserved_mw(findings.PayOrNote(v1::VIOLATION_KIND_BALANCE, t, {}, -excess_mw,
                                            prices.has_unserved(),
                                            "falls short of demand and losses"));
  period.set_surplus_mw(findings.PayOrNote(v1::VIOLATION_KIND_BALANCE, t, {}, excess_mw,
                                           prices.has_surplus(), "exceeds demand and losses"));
  PayForImbalance(system, period, findings.costs());
}

std::vector<BusCapacity> BusCapacities(const System& system,
                                       std::span<const ForcedOutputs> forced) {
  const v1::Problem& problem = system.problem;
  std::vector<BusCapacity> buses(system.circuit.buses);
  for (int i = 0; i < system.units(); ++i) {
    const v1::Unit& unit = problem.units(i);
    Range range{std::min(0.0, unit.min_mw()), std::max(0.0, unit.max_mw())};
    for (int t = 0; problem.real_time() && t < system.periods; ++t) {
      const double low_mw = LimitsOf(unit, t).low;
      const double mw = forced[i].empty() ? low_mw : forced[i][t].value_or(low_mw);
      range = {std::min(range.low, mw), std::max(range.high, mw)};
    }
    buses[system.bus_of_resource[i]].consumption_mw -= range.low;
    buses[system.bus_of_resource[i]].production_mw += range.high;
  }
  for (int k = 0; k < problem.storage_size(); ++k) {
    buses[system.bus_of_resource[system.units() + k]].production_mw +=
        problem.storage(k).max_discharge_mw();
  }
  for (int k = 0; k < problem.network().links_size(); ++k) {
    const v1::Link& link = problem.network().links(k);
    buses[system.link_ends[k].to].production_mw += std::max(0.0, link.max_mw());
    buses[system.link_ends[k].from].production_mw += std::max(0.0, -link.min_mw());
  }
  return buses;
}

std::vector<double> AuditBuses(const System& system, std::span<const BusCapacity> capacities,
                               const Forest& islands, const v1::SchedulePeriod& given, int t,
                               Findings& findings) {
  v1::Period& period = findings.period(t);
  std::vector<double> load_mw;
  period.set_demand_mw(system.Loads(t, load_mw));
  std::vector<long double> injection_mw(system.circuit.buses);
  for (int i = 0; i < system.units(); ++i) {
    injection_mw[system.bus_of_resource[i]] += given.output_mw(i);
  }
  for (int k = 0; k < given.storage_size(); ++k) {
    injection_mw[system.bus_of_resource[system.units() + k]] +=
        given.storage(k).discharge_mw() - given.storage(k).charge_mw();
  }
  AuditLinks(system, given, t, injection_mw, findings);
  *period.mutable_bus_unserved_mw() = given.bus_unserved_mw();
  *period.mutable_bus_surplus_mw() = given.bus_surplus_mw();
  for (int bus = 0; bus < system.circuit.buses; ++bus) {
    const double shed = given.bus_unserved_mw().empty() ? 0 : given.bus_unserved_mw(bus);
    const double spilt = given.bus_surplus_mw().empty() ? 0 : given.bus_surplus_mw(bus);
    const double sheddable_mw = std::max(0.0, load_mw[bus]) + capacities[bus].consumption_mw;
    const double spillable_mw = std::max(0.0, -load_mw[bus]) + capacities[bus].production_mw;
    findings.Note(v1::VIOLATION_KIND_BUS_SHORTAGE, t, {Subject::kBus, bus},
                  std::max(-shed, shed - sheddable_mw), "sheds an impossible amount, off");
    findings.Note(v1::VIOLATION_KIND_BUS_SHORTAGE, t, {Subject::kBus, bus},
                  std::max(-spilt, spilt - spillable_mw), "spills an impossible amount, off");
    period.set_unserved_mw(period.unserved_mw() + shed);
    period.set_surplus_mw(period.surplus_mw() + spilt);
    injection_mw[bus] += shed - spilt - load_mw[bus];
  }
  PayForImbalance(system, period, findings.costs());
  if (system.has_loss_factors)
    period.set_loss_mw(DrawLosses(system, islands, load_mw, injection_mw));
  std::vector<long double> excess_mw(islands.tree_count());
  for (int bus = 0; bus < system.circuit.buses; ++bus) {
    excess_mw[islands.tree[bus]] += injection_mw[bus];
  }
  for (int island = 0; island < islands.tree_count(); ++island) {
    findings.Note(v1::VIOLATION_KIND_BALANCE, t, {Subject::kIsland, islands.roots[island]},
                  std::abs(static_cast<double>(excess_mw[island])),
                  excess_mw[island] < 0 ? "falls short of its load" : "exceeds its load");
  }
  return {injection_mw.begin(), injection_mw.end()};
}

void StrandedReserve::Check(const System& system, const Forest& islands, int t,
                            Findings& findings) {
  const v1::Problem& problem = system.problem;
  const v1::Period& period = findings.period(t);
  if (islands.tree_count() == 1 || (period.reserve_mw().empty() && period.reserves().empty()))
    return;
  std::vector<double> load_mw;
  system.Loads(t, load_mw);
  std::vector<double> usable_up_mw = PositiveLoads(islands, load_mw);
  std::vector<double> usable_down_mw = usable_up_mw;
  for (int k = 0; k < period.link_mw_size(); ++k) {
    const int from = islands.tree[system.link_ends[k].from];
    const int to = islands.tree[system.link_ends[k].to];
    if (from == to) continue;
    const double forward_mw = problem.network().links(k).max_mw() - period.link_mw(k);
    const double backward_mw = period.link_mw(k) - problem.network().links(k).min_mw();
    usable_up_mw[from] += forward_mw;
    usable_up_mw[to] += backward_mw;
    usable_down_mw[from] += backward_mw;
    usable_down_mw[to] += forward_mw;
  }
  std::vector<double> held_mw(islands.tree_count());
  const auto hold = [&](const google::protobuf::RepeatedField<double>& mw) {
    for (int r = 0; r < mw.size(); ++r) held_mw[islands.tree[system.bus_of_resource[r]]] += mw[r];
  };
  hold(period.reserve_mw());
  CheckRequirement(islands, t, InPeriod(problem.demand().reserve_mw(), t), held_mw, usable_up_mw,
                   findings.tolerance_mw());
  for (int p = 0; p < problem.reserves_size(); ++p) {
    std::ranges::fill(held_mw, 0);
    hold(period.reserves(p).award_mw());
    for (const int other : system.products[p].also_met_by) hold(period.reserves(other).award_mw());
    const v1::ReserveProduct& product = problem.reserves(p);
    CheckRequirement(islands, t, InPeriod(product.required_mw(), t), held_mw,
                     IsDown(product) ? usable_down_mw : usable_up_mw, findings.tolerance_mw());
  }
}

void StrandedReserve::CheckRequirement(const Forest& islands, int t, double required_mw,
                                       std::span<const double> held_mw,
                                       std::span<const double> usable_mw, double tolerance_mw) {
  double counted_mw = 0;
  double deliverable_mw = 0;
  for (int island = 0; island < islands.tree_count(); ++island) {
    counted_mw += held_mw[island];
    deliverable_mw += std::min(held_mw[island], usable_mw[island]);
  }
  if (!(std::min(counted_mw, required_mw) - deliverable_mw > tolerance_mw)) return;
  if (periods_.empty() || periods_.back() != t) periods_.push_back(t);
  is_stranded_.resize(islands.tree.size());
  for (int island = 0; island < islands.tree_count(); ++island) {
    if (held_mw[island] > usable_mw[island]) is_stranded_[islands.roots[island]] = true;
  }
}

void StrandedReserve::Warn(const System& system, Findings& findings) {
  if (periods_.empty()) return;
  std::ranges::sort(periods_);
  std::vector<std::string> buses;
  for (int bus = 0; bus < system.circuit.buses; ++bus) {
    if (is_stranded_[bus]) buses.push_back(system.problem.network().buses(bus).name());
  }
  *findings.evaluation().add_warnings() = MakeWarning(
      v1::WARNING_KIND_RESERVE_STRANDED, buses, periods_,
      absl::StrCat("In ", PeriodsText(periods_), ", reserve is counted on the ",
                   buses.size() == 1 ? "island of bus " : "islands of buses ", QuotedList(buses),
                   ", from where it cannot reach the load. Give each island a reserve product "
                   "with only its own offers."));
}

}  // namespace merit::audit
