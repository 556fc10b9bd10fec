#include "tests/server/fuzz/random_request.h"

#include <algorithm>
#include <array>
#include <random>
#include <string>
#include <vector>

#include "tests/server/fuzz/choices.h"
#include "tests/server/fuzz/fit_to_witness.h"
#include "tests/server/fuzz/random_features.h"

namespace merit {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

void FillPolynomial(Choices& choose, v1::Polynomial& cost) {
  cost.set_constant(choose.Between(0, 500));
  cost.set_linear(choose.Between(20, -5));
  cost.set_quadratic(choose.Between(0, 0.05) * (choose.OneIn(6) ? -1 : 1));
  if (choose.OneIn(6)) cost.set_cubic(choose.Between(-1e-4, 1e-4));
  if (!choose.OneIn(3)) return;
  cost.mutable_valve_point()->set_amplitude(choose.Between(300, -10));
  cost.mutable_valve_point()->set_frequency(choose.Between(0.2, -0.05));
}

void FillCost(Choices& choose, v1::Unit& unit) {
  const int kind = choose.Below(5);
  if (kind < 3) return FillPolynomial(choose, *unit.mutable_polynomial());
  const int pieces = 1 + choose.Below(4);
  const auto edge = [&](int k) {
    return unit.min_mw() + (unit.max_mw() - unit.min_mw()) * k / pieces;
  };
  for (int k = 1; kind == 3 && k <= pieces; ++k) {
    v1::Fuel& fuel = *unit.mutable_multi_fuel()->add_fuels();
    fuel.set_max_mw(k == pieces ? unit.max_mw() : edge(k));
    FillPolynomial(choose, *fuel.mutable_polynomial());
  }
  double cost = 0;
  for (int k = 0; kind == 4 && k <= pieces; ++k) {
    v1::CostPoint& point = *unit.mutable_piecewise_linear()->add_points();
    point.set_mw(edge(k));
    point.set_cost(cost += choose.Between(1000, -250));
  }
}

void FillPeriodCosts(Choices& choose, int periods, v1::Unit& unit) {
  for (int t = 0; t < periods; ++t) {
    unit.clear_cost();
    FillCost(choose, unit);
    v1::PeriodCost& cost = *unit.add_period_costs();
    if (unit.has_polynomial()) *cost.mutable_polynomial() = unit.polynomial();
    if (unit.has_multi_fuel()) *cost.mutable_multi_fuel() = unit.multi_fuel();
    if (unit.has_piecewise_linear()) *cost.mutable_piecewise_linear() = unit.piecewise_linear();
  }
  if (choose.OneIn(2)) unit.clear_cost();
}

void FillUnit(Choices& choose, int periods, v1::Unit& unit) {
  unit.set_min_mw(choose.OneIn(8) ? choose.Between(0, -125) : choose.Between(0, 125));
  unit.set_max_mw(unit.min_mw() + choose.Between(250, 0));
  FillCost(choose, unit);
  if (choose.OneIn(12)) FillPeriodCosts(choose, periods, unit);
  while (choose.OneIn(5) && unit.prohibited_zones_size() < 4) {
    v1::ProhibitedZone& zone = *unit.add_prohibited_zones();
    zone.set_from_mw(choose.Between(unit.min_mw() - 10, unit.max_mw()));
    zone.set_to_mw(zone.from_mw() + choose.Between(0, 50));
  }
  if (choose.OneIn(3)) unit.set_initial_mw(choose.Between(unit.min_mw() - 10, unit.max_mw() + 10));
  if (choose.OneIn(3)) unit.set_ramp_up_mw_per_hour(choose.Between(250, 0));
  if (choose.OneIn(3)) unit.set_ramp_down_mw_per_hour(choose.Between(250, 0));
  if (choose.OneIn(6)) unit.set_max_reserve_mw(choose.Between(0, 50));
  if (!choose.OneIn(6)) return;
  for (int t = 0; t < periods; ++t) {
    unit.mutable_availability()->add_online(!choose.OneIn(4));
    unit.mutable_availability()->add_max_mw(choose.Between(unit.max_mw(), unit.min_mw()));
  }
}

void FillLosses(Choices& choose, int units, v1::Losses& losses) {
  const double coupling = choose.OneIn(3) ? 2e-4 : 1e-5;
  for (int i = 0; i < units; ++i) {
    v1::LossRow& row = *losses.add_b();
    for (int j = 0; j < units; ++j) {
      row.add_row(i == j ? choose.Between(2e-4, -5e-5) : choose.Between(coupling, -coupling));
    }
    losses.add_b0(choose.Between(0, 0.01));
  }
  losses.set_b00(choose.Between(0, 1));
}

void FillNetwork(Choices& choose, v1::Problem& problem) {
  v1::Network& network = *problem.mutable_network();
  const int buses = 1 + choose.Below(5);
  for (int b = 0; b < buses; ++b) {
    v1::Bus& bus = *network.add_buses();
    bus.set_name(std::to_string(b));
    bus.set_load_share(choose.Between(1, 0));
    if (choose.OneIn(3)) bus.add_load_mw(choose.Between(-25, 100));
  }
  for (v1::Unit& unit : *problem.mutable_units()) unit.set_bus(std::to_string(choose.Below(buses)));
  for (int k = buses == 1 ? 0 : 6 - choose.Below(7); k > 0; --k) {
    v1::Branch& branch = *network.add_branches();
    branch.set_from_bus(std::to_string(k % buses));
    branch.set_to_bus(std::to_string((k + 1 + choose.Below(buses - 1)) % buses));
    branch.set_reactance_pu(choose.Between(0.2, -0.05));
    if (choose.OneIn(2)) branch.set_limit_mw(choose.Between(250, 0));
    if (choose.OneIn(6)) branch.set_phase_shift_degrees(choose.Between(-5, 5));
    if (choose.OneIn(6)) branch.set_max_angle_degrees(choose.Between(10, -2));
  }
}

// Draws each unit's outputs within its limits and ramps, and asks for what they deliver.
void FillDemand(Choices& choose, int periods, v1::Problem& problem, v1::Schedule& witness) {
  const v1::Losses& losses = problem.losses();
  const bool reserve = choose.OneIn(6);
  if (choose.OneIn(4)) {
    problem.mutable_demand()->set_period_minutes(choose.OneIn(2) ? 5 : choose.Between(10, 260));
  }
  for (int t = 0; t < periods; ++t) {
    auto& outputs = *witness.add_periods()->mutable_output_mw();
    for (const v1::Unit& unit : problem.units()) {
      const v1::Availability& plan = unit.availability();
      double mw =
          choose.Between(unit.min_mw(), plan.max_mw().empty() ? unit.max_mw() : plan.max_mw(t));
      const double before = t > 0 ? witness.periods(t - 1).output_mw(outputs.size())
                            : unit.has_initial_mw() ? unit.initial_mw()
                                                    : mw;
      if (unit.has_ramp_up_mw_per_hour()) mw = std::min(mw, before + unit.ramp_up_mw_per_hour());
      if (unit.has_ramp_down_mw_per_hour())
        mw = std::max(mw, before - unit.ramp_down_mw_per_hour());
      outputs.Add(plan.online().empty() || plan.online(t) ? mw : 0);
    }
    double demand = -losses.b00();
    for (int i = 0; i < outputs.size(); ++i) {
      demand += outputs[i] * (1 - (losses.b0().empty() ? 0 : losses.b0(i)));
      for (int j = 0; j < losses.b_size(); ++j)
        demand -= outputs[i] * losses.b(i).row(j) * outputs[j];
    }
    problem.mutable_demand()->add_mw(demand);
    if (reserve) problem.mutable_demand()->add_reserve_mw(choose.Between(0, 100));
  }
}

void FillOptions(Choices& choose, const v1::Schedule& witness, v1::Options& options) {
  options.set_seed(choose.Below(256));
  if (!choose.OneIn(4)) {
    if (choose.OneIn(6)) *options.mutable_warm_start() = witness;
    return;
  }
  options.set_algorithm(static_cast<v1::Algorithm>(v1::ALGORITHM_PSO + choose.Below(5)));
  options.set_constraint_handling(static_cast<v1::ConstraintHandling>(choose.Below(5)));
  options.set_trials(choose.Below(4));
  options.set_population(choose.Below(20));
  options.set_iterations(1 + choose.Below(12));
}

void SpoilNumber(Choices& choose, Message& message, const FieldDescriptor* field, int index) {
  const Reflection& access = *message.GetReflection();
  if (!field->is_repeated()) {
    access.SetDouble(&message, field, choose.OddNumber(access.GetDouble(message, field)));
  } else if (index < 0) {
    access.AddDouble(&message, field, choose.OddNumber(100));
  } else {
    access.SetRepeatedDouble(&message, field, index,
                             choose.OddNumber(access.GetRepeatedDouble(message, field, index)));
  }
}

// Walks down to any one field, found by reflection so that new fields are covered, and spoils it.
void Spoil(Choices& choose, Message& message) {
  const Reflection& access = *message.GetReflection();
  const int field_count = message.GetDescriptor()->field_count();
  if (field_count == 0) return;
  const FieldDescriptor* field = message.GetDescriptor()->field(choose.Below(field_count));
  if (choose.OneIn(16)) return access.ClearField(&message, field);
  const int size = field->is_repeated() ? access.FieldSize(message, field) : 0;
  const int index = size == 0 || choose.OneIn(16) ? -1 : choose.Below(size);
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      if (!field->is_repeated()) return Spoil(choose, *access.MutableMessage(&message, field));
      return Spoil(choose, index < 0 ? *access.AddMessage(&message, field)
                                     : *access.MutableRepeatedMessage(&message, field, index));
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return SpoilNumber(choose, message, field, index);
    case FieldDescriptor::CPPTYPE_INT32:
      return access.SetInt32(&message, field, choose.OddInteger());
    case FieldDescriptor::CPPTYPE_INT64:
      return access.SetInt64(&message, field, int64_t{choose.OddInteger()} * choose.OddInteger());
    case FieldDescriptor::CPPTYPE_ENUM:
      return access.SetEnumValue(&message, field, choose.OddInteger());
    case FieldDescriptor::CPPTYPE_BOOL:
      if (field->is_repeated()) return access.AddBool(&message, field, choose.OneIn(2));
      return access.SetBool(&message, field, choose.OneIn(2));
    case FieldDescriptor::CPPTYPE_STRING: {
      const char* text = std::array{"0", "#2", "%s%n\n\x1b[2J", "\xc3\xa9", ""}[choose.Below(5)];
      if (field->is_repeated()) return access.AddString(&message, field, text);
      return access.SetString(&message, field, text);
    }
    default:
      return;
  }
}

RandomRequest PlausibleRequest(Choices& choose) {
  RandomRequest request;
  v1::Problem& problem = *request.solve.mutable_problem();
  const int units = 1 + choose.Below(7);
  const int periods = choose.OneIn(3) ? 2 + choose.Below(3) : 1;
  for (int i = 0; i < units; ++i) {
    v1::Unit& unit = *problem.add_units();
    if (i > 0 && choose.OneIn(6)) {
      unit = problem.units(i - 1);
    } else {
      FillUnit(choose, periods, unit);
    }
  }
  const int coupling = choose.Below(4);
  if (coupling == 2) FillLosses(choose, units, *problem.mutable_losses());
  if (coupling == 3) FillNetwork(choose, problem);
  FillDemand(choose, periods, problem, request.witness);
  if (choose.OneIn(8)) problem.mutable_shortage_prices()->set_unserved(choose.Between(1000, 0));
  if (choose.OneIn(8)) problem.mutable_shortage_prices()->set_surplus(choose.Between(1000, 0));
  if (choose.OneIn(8))
    problem.mutable_shortage_prices()->set_missing_reserve(choose.Between(50, 0));
  if (!choose.OneIn(4)) AddRandomFeatures(choose, problem, request.witness);
  if (!choose.OneIn(5)) FitToWitness(problem, request.witness);
  FillOptions(choose, request.witness, *request.solve.mutable_options());
  return request;
}

}  // namespace

RandomRequest RequestFromBytes(const uint8_t* data, size_t size) {
  Choices choose(data, size);
  if (choose.OneIn(32)) {
    RandomRequest request{.is_spoilt = true};
    request.solve.ParseFromArray(data + 1, static_cast<int>(size - 1));
    return request;
  }
  const int spoilt_fields = choose.Below(4);
  RandomRequest request = PlausibleRequest(choose);
  request.is_spoilt = spoilt_fields > 0;
  for (int count = spoilt_fields; count > 0; --count) {
    // An earlier round may have cleared the problem.
    v1::Problem& left = *request.solve.mutable_problem();
    const std::array<Message*, 5> targets = {
        &left, left.units().empty() ? nullptr : left.mutable_units(0),
        request.solve.mutable_options(), &request.solve, &request.witness};
    if (Message* target = targets[choose.Below(targets.size())]) Spoil(choose, *target);
  }
  return request;
}

RandomRequest RequestFromSeed(int seed, bool may_be_spoilt) {
  std::mt19937 random(seed);
  std::vector<uint8_t> bytes(4000);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
  if (!may_be_spoilt) bytes[0] = bytes[1] = 0;
  return RequestFromBytes(bytes.data(), bytes.size());
}

}  // namespace merit
