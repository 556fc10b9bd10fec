#include "tests/nonconvex/random_horizons.h"

#include <algorithm>
#include <random>
#include <string>

namespace merit {
namespace {

class Draw {
 public:
  explicit Draw(uint64_t seed) : engine_(seed) {}

  double Real(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  int Whole(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }
  bool Chance(double share) { return Real(0, 1) < share; }

 private:
  std::mt19937_64 engine_;
};

void FillPolynomial(Draw& draw, v1::Polynomial& curve) {
  curve.set_constant(draw.Real(0, 100));
  curve.set_linear(draw.Real(-8, 30));
  curve.set_quadratic(draw.Real(-0.04, 0.12));
  if (draw.Chance(0.3)) curve.set_cubic(draw.Real(-1e-3, 1e-3));
  if (draw.Chance(0.5)) {
    curve.mutable_valve_point()->set_amplitude(draw.Real(2, 80));
    curve.mutable_valve_point()->set_frequency(draw.Real(0.08, 0.3));
  }
}

void FillCost(Draw& draw, bool whole_offers, int low, int high, v1::Unit& unit) {
  const int kind = whole_offers ? 0 : draw.Whole(0, 3);
  const int middle = (low + high) / 2;
  if (kind == 0) {
    double cost = draw.Real(0, 100);
    int last = low;
    for (const int mw :
         {low, draw.Whole(low + 1, middle), draw.Whole(middle + 1, high - 1), high}) {
      cost += (mw - last) * draw.Real(-8, 30);
      v1::CostPoint& point = *unit.mutable_piecewise_linear()->add_points();
      point.set_mw(last = mw);
      point.set_cost(cost);
    }
  } else if (kind == 1) {
    for (const int top : {draw.Whole(low + 2, high - 2), high}) {
      v1::Fuel& fuel = *unit.mutable_multi_fuel()->add_fuels();
      fuel.set_max_mw(top);
      FillPolynomial(draw, *fuel.mutable_polynomial());
    }
  } else {
    FillPolynomial(draw, *unit.mutable_polynomial());
  }
}

v1::Unit RandomUnit(Draw& draw, const HorizonShape& shape) {
  v1::Unit unit;
  const int low = draw.Whole(-5, 15);
  const int high = low + draw.Whole(20, 45);
  unit.set_min_mw(low);
  unit.set_max_mw(high);
  FillCost(draw, shape.whole_offers, low, high, unit);
  if (draw.Chance(0.6)) {
    v1::ProhibitedZone& zone = *unit.add_prohibited_zones();
    zone.set_from_mw(draw.Whole(low, high - 8));
    zone.set_to_mw(zone.from_mw() + draw.Whole(2, 14));
  }
  if (draw.Chance(0.9)) unit.set_ramp_up_mw_per_hour(draw.Whole(3, 16));
  if (draw.Chance(0.9)) unit.set_ramp_down_mw_per_hour(draw.Whole(3, 16));
  if (draw.Chance(0.2)) unit.set_initial_mw(draw.Whole(low + 6, high - 6));
  if (draw.Chance(0.4)) unit.set_max_reserve_mw(draw.Whole(4, 15));
  for (int period = draw.Chance(0.15) ? 0 : shape.periods; period < shape.periods; ++period) {
    unit.mutable_availability()->add_online(draw.Chance(0.8));
    unit.mutable_availability()->add_min_mw(low + draw.Whole(0, 4));
    unit.mutable_availability()->add_max_mw(high - draw.Whole(0, 8));
  }
  return unit;
}

void AddLosses(Draw& draw, const HorizonShape& shape, v1::Losses& losses) {
  const bool convex = shape.losses == HorizonShape::Losses::kConvex;
  for (int i = 0; i < shape.units; ++i) {
    v1::LossRow& row = *losses.add_b();
    for (int j = 0; j < shape.units; ++j) {
      row.add_row(!convex  ? draw.Real(-4e-4, 5e-4)
                  : i == j ? draw.Real(3e-4, 6e-4)
                           : draw.Real(0, 1e-4));
    }
    losses.add_b0(draw.Real(-0.01, 0.01));
  }
}

void AddTriangle(Draw& draw, v1::Problem& problem) {
  const auto name = [](int bus) { return std::string(1, static_cast<char>('A' + bus % 3)); };
  for (int index = 0; index < 3; ++index) {
    v1::Bus& bus = *problem.mutable_network()->add_buses();
    bus.set_name(name(index));
    bus.set_load_share(draw.Real(0.2, 1));
    v1::Branch& branch = *problem.mutable_network()->add_branches();
    branch.set_from_bus(name(index));
    branch.set_to_bus(name(index + 1));
    branch.set_reactance_pu(draw.Real(0.05, 0.2));
    branch.set_limit_mw(draw.Real(6, 25));
    if (draw.Chance(0.2)) branch.set_phase_shift_degrees(draw.Real(-0.5, 0.5));
  }
  for (int unit = 0; unit < problem.units_size(); ++unit) {
    problem.mutable_units(unit)->set_bus(name(unit));
  }
}

}  // namespace

v1::Problem RandomHorizon(const HorizonShape& shape, uint64_t seed) {
  Draw draw(seed);
  v1::Problem problem;
  double low = 0;
  double high = 0;
  for (int index = 0; index < shape.units; ++index) {
    const v1::Unit unit =
        index > 0 && draw.Chance(shape.twin_chance) ? problem.units(0) : RandomUnit(draw, shape);
    *problem.add_units() = unit;
    low += unit.min_mw();
    high += unit.max_mw();
  }
  double share = draw.Real(0.25, 0.7);
  for (int period = 0; period < shape.periods; ++period) {
    const int demand_mw = std::max(1, static_cast<int>(low + share * (high - low)));
    problem.mutable_demand()->add_mw(demand_mw);
    if (shape.reserve) {
      problem.mutable_demand()->add_reserve_mw(
          static_cast<int>(draw.Real(0.3, 0.9) * (high - demand_mw)));
    }
    share = std::clamp(share + draw.Real(-0.22, 0.22), 0.1, 0.85);
  }
  if (!shape.whole_offers && draw.Chance(0.3)) problem.mutable_demand()->set_period_minutes(120);
  if (shape.losses != HorizonShape::Losses::kLossless)
    AddLosses(draw, shape, *problem.mutable_losses());
  if (shape.network) AddTriangle(draw, problem);
  if (shape.shortage_prices) {
    problem.mutable_shortage_prices()->set_unserved(draw.Real(20, 300));
    problem.mutable_shortage_prices()->set_surplus(draw.Real(0, 50));
    problem.mutable_shortage_prices()->set_missing_reserve(draw.Real(1, 50));
  }
  return problem;
}

}  // namespace merit
