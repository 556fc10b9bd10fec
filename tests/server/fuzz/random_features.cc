#include "tests/server/fuzz/random_features.h"

#include <algorithm>
#include <cmath>
#include <string>

namespace merit {
namespace {

// Every item goes by "#" and its position, but for storage, which shares the units' names.
std::string Name(int index) { return "#" + std::to_string(index + 1); }
std::string StoreName(int index) { return "s" + std::to_string(index + 1); }

class Features {
 public:
  Features(Choices& choose, v1::Problem& problem, v1::Schedule& witness)
      : choose_(choose),
        problem_(problem),
        witness_(witness),
        periods_(witness.periods_size()),
        hours_(problem.demand().period_minutes() == 0 ? 1
                                                      : problem.demand().period_minutes() / 60) {}

  void Add() {
    const bool commits = choose_.OneIn(3);
    for (int i = 0; i < problem_.units_size(); ++i) AddToUnit(i, commits);
    for (int count = Few(2); count > 0; --count) AddStorage();
    if (problem_.demand().reserve_mw().empty()) {
      for (int count = Few(3); count > 0; --count) AddProduct();
    }
    if (problem_.has_network()) AddToNetwork(*problem_.mutable_network());
    for (int count = Few(2); count > 0; --count) AddConstraint();
    if (choose_.OneIn(3)) {
      v1::Pollutant& pollutant = *problem_.add_pollutants();
      pollutant.set_name("CO2");
      if (choose_.OneIn(2)) pollutant.set_price(choose_.Between(0, 50));
      if (choose_.OneIn(2)) pollutant.set_max_tonnes(choose_.Between(0, 250));
    }
    if (choose_.OneIn(4)) AddRealTime();
    if (!choose_.OneIn(8)) return;
    for (int t = 0; t < periods_; ++t) problem_.mutable_demand()->add_period_labels(Name(t));
  }

 private:
  int Few(int most) { return choose_.OneIn(3) ? 1 + choose_.Below(most) : 0; }
  std::string AnyBus() { return std::to_string(choose_.Below(problem_.network().buses_size())); }

  void FillByPeriod(google::protobuf::RepeatedField<double>& values, double low, double high) {
    for (int count = choose_.OneIn(2) ? periods_ : 1; count > 0; --count) {
      values.Add(choose_.Between(low, high));
    }
  }

  void AddToUnit(int i, bool commits) {
    v1::Unit& unit = *problem_.mutable_units(i);
    if (choose_.OneIn(6)) FillByPeriod(*unit.mutable_added_price(), -50, 25);
    if (choose_.OneIn(2)) {
      v1::Emission& emission = *unit.add_emissions();
      emission.set_pollutant("CO2");
      emission.set_tonnes_per_mwh(choose_.Between(1, -0.25));
    }
    if (choose_.OneIn(8)) unit.set_initially_online(choose_.OneIn(2));
    const double low_mw = std::max(0.0, unit.min_mw() - 10);
    const double high_mw = std::max(0.0, unit.max_mw());
    if (choose_.OneIn(4)) unit.set_startup_limit_mw(choose_.Between(high_mw, low_mw));
    if (choose_.OneIn(4)) unit.set_shutdown_limit_mw(choose_.Between(high_mw, low_mw));
    if (!commits) return;
    if (!choose_.OneIn(4)) AddCommitment(*unit.mutable_commitment());
    for (int t = 0; t < periods_; ++t) {
      const auto& available = unit.availability().online();
      const bool rests = unit.has_commitment() && choose_.OneIn(3);
      witness_.mutable_periods(t)->add_online(!rests && (available.empty() || available[t]));
      if (rests) witness_.mutable_periods(t)->set_output_mw(i, 0);
    }
  }

  void AddCommitment(v1::Commitment& rules) {
    rules.set_min_up_hours(choose_.Below(7) * hours_ / 2);
    rules.set_min_down_hours(choose_.Below(7) * hours_ / 2);
    if (choose_.OneIn(2)) rules.set_hours_in_initial_state(choose_.Below(5) * hours_ / 2);
    if (choose_.OneIn(3)) rules.set_stop_cost(choose_.Between(0, 500));
    v1::StartCost start;
    for (int count = choose_.Below(4); count > 0; --count) {
      start.set_after_hours_off(start.after_hours_off() + choose_.Below(3) * hours_);
      start.set_cost(start.cost() + choose_.Between(0, 1000));
      *rules.add_start_costs() = start;
    }
    for (int count = choose_.OneIn(5) ? periods_ : 0; count > 0; --count) {
      rules.add_must_run(choose_.OneIn(2));
    }
  }

  void AddStorage() {
    v1::Storage& store = *problem_.add_storage();
    store.set_name(StoreName(problem_.storage_size() - 1));
    if (problem_.has_network()) store.set_bus(AnyBus());
    store.set_max_charge_mw(choose_.OneIn(8) ? 0 : choose_.Between(50, 0));
    store.set_max_discharge_mw(choose_.Between(50, 0));
    if (choose_.OneIn(3)) store.set_min_mwh(choose_.Between(0, 25));
    store.set_max_mwh(store.min_mwh() + choose_.Between(125, 0));
    if (choose_.OneIn(2)) store.set_charge_efficiency(choose_.Between(1, 0.5));
    if (choose_.OneIn(2)) store.set_discharge_efficiency(choose_.Between(1, 0.5));
    if (choose_.OneIn(4)) FillByPeriod(*store.mutable_inflow_mw(), 0, 50);
    if (choose_.OneIn(3)) store.set_final_value(choose_.Between(-10, 40));
    if (choose_.OneIn(4)) store.set_charge_price(choose_.Between(8, -2));
    if (choose_.OneIn(4)) store.set_discharge_price(choose_.Between(8, -2));
    double level_mwh = choose_.Between(store.min_mwh(), store.max_mwh());
    if (!choose_.OneIn(3)) store.set_initial_mwh(level_mwh);
    if (choose_.OneIn(5)) store.set_self_discharge_per_hour(choose_.Between(0, 0.25));
    for (v1::SchedulePeriod& period : *witness_.mutable_periods()) {
      const double target_mwh =
          store.has_initial_mwh() ? choose_.Between(store.min_mwh(), store.max_mwh()) : level_mwh;
      *period.add_storage() = Toward(store, level_mwh, target_mwh);
      level_mwh = period.storage().rbegin()->energy_mwh();
    }
    for (int t = 0; t < periods_ && !store.inflow_mw().empty(); ++t) {
      witness_.mutable_periods(t)->mutable_storage()->rbegin()->set_spill_mw(
          store.inflow_mw(std::min(t, store.inflow_mw_size() - 1)));
    }
    if (choose_.OneIn(3)) store.set_final_mwh(std::min(level_mwh, store.max_mwh()));
  }

  v1::StorageState Toward(const v1::Storage& store, double level_mwh, double target_mwh) const {
    const double into = store.has_charge_efficiency() ? store.charge_efficiency() : 1;
    const double out_of = store.has_discharge_efficiency() ? store.discharge_efficiency() : 1;
    const double kept_mwh = level_mwh * std::pow(1 - store.self_discharge_per_hour(), hours_);
    const double rise_mw = (target_mwh - kept_mwh) / hours_;
    v1::StorageState state;
    state.set_charge_mw(std::clamp(rise_mw / into, 0.0, store.max_charge_mw()));
    state.set_discharge_mw(std::clamp(-rise_mw * out_of, 0.0, store.max_discharge_mw()));
    state.set_energy_mwh(kept_mwh +
                         hours_ * (into * state.charge_mw() - state.discharge_mw() / out_of));
    return state;
  }

  void AddProduct() {
    v1::ReserveProduct& product = *problem_.add_reserves();
    product.set_name(Name(problem_.reserves_size() - 1));
    product.set_direction(static_cast<v1::Direction>(choose_.Below(3)));
    FillByPeriod(*product.mutable_required_mw(), 0, 50);
    for (const v1::ReserveProduct& other : problem_.reserves()) {
      const bool is_alike =
          (other.direction() == v1::DIRECTION_DOWN) == (product.direction() == v1::DIRECTION_DOWN);
      if (&other != &product && is_alike && choose_.OneIn(2)) product.add_also_met_by(other.name());
    }
    const int units = problem_.units_size();
    const int resources = units + problem_.storage_size();
    for (int r = choose_.OneIn(3) ? resources : 0; r < resources; r += 1 + choose_.Below(2)) {
      v1::ReserveOffer& offer = *product.add_offers();
      offer.set_resource(r < units ? Name(r) : StoreName(r - units));
      if (choose_.OneIn(2)) offer.set_price(choose_.Between(24, -1));
      if (choose_.OneIn(3)) offer.set_max_mw(choose_.Between(25, 0));
    }
    if (choose_.OneIn(3)) product.set_response_minutes(10 * choose_.Below(4));
    product.set_shares_ramp(choose_.OneIn(3));
    if (choose_.OneIn(2)) product.set_sustain_minutes(choose_.Between(0, 125));
    double price = 0;
    for (int count = Few(2); count > 0; --count) {
      v1::ShortageStep& step = *product.add_shortage_steps();
      step.set_price(price += choose_.Between(0, 50));
      if (count > 1 || choose_.OneIn(2)) step.set_mw(choose_.Between(0, 25));
    }
    for (v1::SchedulePeriod& period : *witness_.mutable_periods()) {
      v1::ReserveState& state = *period.add_reserves();
      for (int r = 0; r < resources; ++r) state.add_award_mw(choose_.Between(0, 25));
    }
  }

  void AddToBranch(v1::Branch& branch) {
    if (choose_.OneIn(10)) branch.set_reactance_pu(0);
    if (choose_.OneIn(8)) FillByPeriod(*branch.mutable_limit_by_period_mw(), 250, 0);
    if (choose_.OneIn(4)) branch.set_emergency_limit_mw(choose_.Between(250, 0));
    if (choose_.OneIn(8)) branch.set_overload_price(choose_.Between(250, 0));
    if (choose_.OneIn(12)) branch.set_min_angle_degrees(choose_.Between(-10, -2));
    for (int count = choose_.OneIn(6) ? periods_ : 0; count > 0; --count) {
      branch.add_online(!choose_.OneIn(2));
    }
  }

  void AddToNetwork(v1::Network& network) {
    for (v1::Branch& branch : *network.mutable_branches()) AddToBranch(branch);
    network.set_all_branch_outages(choose_.OneIn(3));
    for (int count = network.branches().empty() ? 0 : Few(2); count > 0; --count) {
      v1::Contingency& contingency = *network.add_contingencies();
      for (int k = choose_.Below(network.branches_size()); k >= 0; k -= 1 + choose_.Below(5)) {
        contingency.add_branches(Name(k));
      }
    }
    if (choose_.OneIn(4)) problem_.mutable_shortage_prices()->set_overload(choose_.Between(250, 0));
    for (int count = network.buses_size() > 1 ? Few(2) : 0; count > 0; --count) {
      v1::Link& link = *network.add_links();
      const int from = choose_.Below(network.buses_size() - 1);
      link.set_from_bus(std::to_string(from));
      link.set_to_bus(std::to_string(from + 1));
      link.set_min_mw(choose_.Between(-100, 25));
      link.set_max_mw(link.min_mw() + choose_.Between(250, 0));
      if (choose_.OneIn(2)) link.set_loss_fraction(choose_.Between(0, 0.25));
      if (choose_.OneIn(2)) link.set_price(choose_.Between(0, 5));
      for (v1::SchedulePeriod& period : *witness_.mutable_periods()) {
        period.add_link_mw(choose_.Between(link.min_mw(), link.max_mw()));
      }
    }
    if (!choose_.OneIn(4)) return;
    for (v1::Bus& bus : *network.mutable_buses()) {
      bus.set_loss_factor(choose_.Between(-0.05, 0.075));
      if (choose_.OneIn(3)) bus.set_loss_offset_mw(choose_.Between(-1, 4));
    }
  }

  void AddConstraint() {
    v1::Constraint& constraint = *problem_.add_constraints();
    constraint.set_name(Name(problem_.constraints_size() - 1));
    for (int count = 1 + choose_.Below(3); count > 0; --count) {
      v1::ConstraintTerm& term = *constraint.add_terms();
      term.set_weight(choose_.OneIn(2) ? choose_.Between(1.5, -1) : 1);
      term.set_unit(Name(choose_.Below(problem_.units_size())));
      const auto any = [&](int size) {
        return size > 0 && choose_.OneIn(4) ? choose_.Below(size) : -1;
      };
      if (const int k = any(problem_.storage_size()); k >= 0) term.set_storage(StoreName(k));
      if (const int k = any(problem_.network().branches_size()); k >= 0) term.set_branch(Name(k));
      if (const int k = any(problem_.network().links_size()); k >= 0) term.set_link(Name(k));
    }
    const int sides = choose_.Below(3);
    if (sides != 0) FillByPeriod(*constraint.mutable_min(), 100, -25);
    if (sides != 1) FillByPeriod(*constraint.mutable_max(), 100, 225);
    if (choose_.OneIn(3)) constraint.set_violation_price(choose_.Between(50, 0));
    if (!choose_.OneIn(3)) return;
    constraint.set_over_horizon(true);
    constraint.mutable_min()->Truncate(std::min(1, constraint.min_size()));
    constraint.mutable_max()->Truncate(std::min(1, constraint.max_size()));
  }

  void AddRealTime() {
    problem_.set_real_time(true);
    for (v1::Unit& unit : *problem_.mutable_units()) {
      if (choose_.OneIn(6)) unit.set_initial_mw(choose_.Between(-50, unit.max_mw() + 200));
      for (double& mw : *unit.mutable_availability()->mutable_max_mw()) {
        if (choose_.OneIn(4)) mw = choose_.Between(unit.min_mw(), unit.min_mw() - 125);
      }
      if (!choose_.OneIn(8)) continue;
      FillByPeriod(*unit.mutable_availability()->mutable_min_mw(), unit.min_mw(),
                   unit.max_mw() - 1);
      unit.mutable_availability()->mutable_min_mw()->Resize(periods_, unit.min_mw());
    }
    if (choose_.OneIn(2)) return;
    problem_.mutable_shortage_prices()->set_unserved(1000);
    problem_.mutable_shortage_prices()->set_surplus(100);
  }

  Choices& choose_;
  v1::Problem& problem_;
  v1::Schedule& witness_;
  const int periods_;
  const double hours_;
};

}  // namespace

void AddRandomFeatures(Choices& choose, v1::Problem& problem, v1::Schedule& witness) {
  Features(choose, problem, witness).Add();
}

}  // namespace merit
