#include "tests/sensitivity/round_problems.h"

#include <algorithm>
#include <string>

namespace merit {
namespace {

class Drawer {
 public:
  explicit Drawer(std::mt19937& random) : random_(random), periods_(Among(1, 3)) {}

  v1::Problem Draw(RoundFeatures features) {
    const int buses = features.network ? Among(2, 5) : 0;
    for (int i = Among(2, 5); i > 0; --i) AddUnit(buses);
    if (OneIn(2)) problem_.mutable_shortage_prices()->set_unserved(OneIn(3) ? 45 : 1000);
    if (OneIn(2)) problem_.mutable_shortage_prices()->set_surplus(OneIn(3) ? 0 : 100);
    if (OneIn(3)) problem_.mutable_demand()->set_period_minutes(30);
    if (features.network) AddNetwork(buses);
    for (int t = 0; t < periods_ && !features.network; ++t)
      problem_.mutable_demand()->add_mw(Tens(3, 14));
    if (features.resources) {
      AddResources(buses);
    } else if (OneIn(3)) {
      for (int t = 0; t < periods_; ++t) problem_.mutable_demand()->add_reserve_mw(Tens(1, 6));
      if (OneIn(2)) problem_.mutable_shortage_prices()->set_missing_reserve(25);
    }
    return problem_;
  }

 private:
  int Among(int low, int high) { return std::uniform_int_distribution(low, high)(random_); }
  bool OneIn(int count) { return Among(1, count) == 1; }
  double Tens(int low, int high) { return 10.0 * Among(low, high); }
  static std::string Bus(int index) { return "b" + std::to_string(index); }

  void AddUnit(int buses) {
    v1::Unit& unit = *problem_.add_units();
    unit.set_name("u" + std::to_string(problem_.units_size()));
    unit.set_min_mw(OneIn(4) ? 10 : 0);
    unit.set_max_mw(Tens(4, 9));
    if (buses > 0) unit.set_bus(Bus(Among(0, buses - 1)));
    const double price = Tens(1, 5);
    if (OneIn(4)) {
      for (const auto& [mw, cost] :
           {std::pair(0.0, 0.0), {20, 20 * price}, {40, 40 * price + 200}}) {
        v1::CostPoint& point = *unit.mutable_piecewise_linear()->add_points();
        point.set_mw(mw);
        point.set_cost(cost);
      }
    } else {
      unit.mutable_polynomial()->set_linear(price);
      if (OneIn(4)) unit.mutable_polynomial()->set_quadratic(0.125 * Among(1, 2));
    }
    if (OneIn(3)) {
      unit.set_ramp_up_mw_per_hour(Tens(2, 4));
      unit.set_ramp_down_mw_per_hour(Tens(2, 4));
      if (OneIn(2)) unit.set_initial_mw(Tens(1, 4));
    }
    if (OneIn(3)) unit.set_max_reserve_mw(Tens(0, 3));
  }

  void AddNetwork(int buses) {
    v1::Network& network = *problem_.mutable_network();
    for (int b = 0; b < buses; ++b) {
      v1::Bus& bus = *network.add_buses();
      bus.set_name(Bus(b));
      const bool is_loaded = b == 0 || !OneIn(3);
      for (int t = 0; t < periods_; ++t) bus.add_load_mw(is_loaded ? Tens(1, 5) : 0);
    }
    for (int k = Among(buses - 1, buses + 2); k > 0; --k) {
      v1::Branch& branch = *network.add_branches();
      const int from = k < buses ? k : Among(1, buses - 1);
      branch.set_name("l" + std::to_string(k));
      branch.set_from_bus(Bus(from));
      branch.set_to_bus(Bus(Among(0, from - 1)));
      branch.set_reactance_pu(0.1);
      if (OneIn(4)) continue;
      for (int t = 0; t < periods_; ++t) branch.add_limit_by_period_mw(Tens(1, 5));
      branch.set_emergency_limit_mw(Tens(3, 7));
    }
    network.set_all_branch_outages(OneIn(3));
    if (OneIn(4)) problem_.mutable_shortage_prices()->set_overload(35);
  }

  void AddResources(int buses) {
    v1::Storage& store = *problem_.add_storage();
    store.set_name("store");
    if (buses > 0) store.set_bus(Bus(0));
    store.set_max_charge_mw(20);
    store.set_max_discharge_mw(20);
    store.set_max_mwh(Tens(2, 4));
    store.set_initial_mwh(Tens(0, 2));
    store.set_discharge_price(1);
    for (const char* name : {"fast", "slow", "down"}) {
      v1::ReserveProduct& product = *problem_.add_reserves();
      product.set_name(name);
      for (int t = 0; t < periods_; ++t) product.add_required_mw(Tens(0, 2));
      if (OneIn(2)) product.add_shortage_steps()->set_price(55);
      product.set_shares_ramp(OneIn(3));
    }
    problem_.mutable_reserves(0)->set_response_minutes(30);
    problem_.mutable_reserves(1)->add_also_met_by("fast");
    problem_.mutable_reserves(2)->set_direction(v1::DIRECTION_DOWN);
    v1::Constraint& constraint = *problem_.add_constraints();
    constraint.set_name("plant");
    for (int t = 0; t < periods_; ++t) constraint.add_max(Tens(4, 9));
    for (const char* name : {"u1", "u2"}) {
      v1::ConstraintTerm& term = *constraint.add_terms();
      term.set_unit(name);
      term.set_weight(1);
    }
  }

  std::mt19937& random_;
  const int periods_;
  v1::Problem problem_;
};

}  // namespace

v1::Problem RoundProblem(std::mt19937& random, RoundFeatures features) {
  return Drawer(random).Draw(features);
}

v1::Problem Shuffled(v1::Problem problem, std::mt19937& random) {
  const auto shuffle = [&](auto* list) {
    std::shuffle(list->pointer_begin(), list->pointer_end(), random);
  };
  shuffle(problem.mutable_units());
  if (!problem.has_network()) return problem;
  shuffle(problem.mutable_network()->mutable_buses());
  shuffle(problem.mutable_network()->mutable_branches());
  return problem;
}

}  // namespace merit
