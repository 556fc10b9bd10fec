#include "tests/commitment/random_fleets.h"

#include <algorithm>
#include <string>

#include "core/solve.h"
#include "tests/commitment/draw.h"

namespace merit::commitment {
namespace {

void AddCost(Draw& draw, bool is_convex, v1::Unit& unit) {
  if (draw.Chance(0.4)) {
    double cost = draw.Real(100, 600);
    double slope = draw.Real(8, 25);
    for (int k = 0; k <= 3; ++k) {
      auto& point = *unit.mutable_piecewise_linear()->add_points();
      point.set_mw(unit.min_mw() + k * (unit.max_mw() - unit.min_mw()) / 3);
      point.set_cost(cost);
      cost += slope * (unit.max_mw() - unit.min_mw()) / 3;
      slope += draw.Real(is_convex ? 0.5 : -6, 6);
    }
    return;
  }
  v1::Polynomial& curve = *unit.mutable_polynomial();
  curve.set_constant(draw.Real(20, 400));
  curve.set_linear(draw.Real(8, 30));
  curve.set_quadratic(draw.Chance(0.5) ? draw.Real(0.002, 0.05) : 0);
  if (is_convex) return;
  if (draw.Chance(0.7)) {
    curve.mutable_valve_point()->set_amplitude(draw.Real(20, 150));
    curve.mutable_valve_point()->set_frequency(draw.Real(0.03, 0.09));
  }
  if (draw.Chance(0.3)) {
    auto& zone = *unit.add_prohibited_zones();
    zone.set_from_mw(unit.min_mw() + draw.Whole(5, 20));
    zone.set_to_mw(zone.from_mw() + draw.Whole(5, 25));
  }
}

void AddCommitment(Draw& draw, double hours, v1::Unit& unit) {
  v1::Commitment& commitment = *unit.mutable_commitment();
  commitment.set_min_up_hours(draw.Whole(0, 3) * hours);
  commitment.set_min_down_hours(draw.Whole(0, 3) * hours);
  if (draw.Chance(0.4)) commitment.set_hours_in_initial_state(draw.Whole(1, 3) * hours);
  if (draw.Chance(0.3)) commitment.set_stop_cost(draw.Whole(10, 100));
  double cost = 0;
  for (int k = 1, count = draw.Whole(0, 3); k <= count; ++k) {
    auto& start = *commitment.add_start_costs();
    start.set_after_hours_off((2 * k - 1) * hours);
    start.set_cost(cost += draw.Whole(20, 300));
  }
}

v1::Unit RandomUnit(Draw& draw, const Shape& shape, double hours) {
  v1::Unit unit;
  unit.set_min_mw(draw.Whole(5, 40));
  unit.set_max_mw(unit.min_mw() + draw.Whole(50, 120));
  AddCost(draw, shape.is_convex, unit);
  if (draw.Chance(0.6)) unit.set_ramp_up_mw_per_hour(draw.Whole(20, 70) / hours);
  if (draw.Chance(0.6)) unit.set_ramp_down_mw_per_hour(draw.Whole(20, 70) / hours);
  if (draw.Chance(0.4)) unit.set_startup_limit_mw(unit.min_mw() + draw.Whole(0, 60));
  if (draw.Chance(0.4)) unit.set_shutdown_limit_mw(unit.min_mw() + draw.Whole(0, 60));
  if (draw.Chance(0.6)) unit.set_initial_mw(unit.min_mw() + draw.Whole(0, 4));
  if (draw.Chance(0.9)) AddCommitment(draw, hours, unit);
  for (int t = 0, outage = draw.Whole(0, 8 * shape.periods); t < shape.periods; ++t) {
    unit.mutable_availability()->add_online(t != outage);
  }
  return unit;
}

void AddReserves(Draw& draw, double capacity_mw, v1::Problem& problem) {
  for (int k = 0, count = draw.Whole(0, 2); k < count; ++k) {
    v1::ReserveProduct& product = *problem.add_reserves();
    product.set_name("R" + std::to_string(k));
    product.set_direction(draw.Chance(0.3) ? v1::DIRECTION_DOWN : v1::DIRECTION_UP);
    product.add_required_mw(draw.Real(0.02, 0.08) * capacity_mw);
    product.set_shares_ramp(draw.Chance(0.6));
    if (draw.Chance(0.3)) product.set_response_minutes(draw.Whole(10, 40));
  }
  if (problem.reserves().empty() && draw.Chance(0.5)) {
    problem.mutable_demand()->mutable_reserve_mw()->Resize(PeriodCount(problem),
                                                           draw.Real(0.02, 0.1) * capacity_mw);
    problem.mutable_units(0)->set_max_reserve_mw(draw.Whole(5, 30));
  }
}

bool IsOn(int plan, int unit, int period, int period_count) {
  return ((plan >> (unit * period_count + period)) & 1) != 0;
}

// False if the plan cannot be feasible.
bool FixPlan(int plan, v1::Problem& problem) {
  const int count = PeriodCount(problem);
  for (int i = 0; i < problem.units_size(); ++i) {
    v1::Unit& unit = *problem.mutable_units(i);
    for (int t = 0; t < count; ++t) {
      const bool is_on = IsOn(plan, i, t, count);
      if (is_on != unit.availability().online(t) && (is_on || !unit.has_commitment())) return false;
      unit.mutable_availability()->set_online(t, is_on);
    }
    if (unit.has_commitment()) unit.set_initially_online(unit.has_initial_mw());
    unit.clear_commitment();
  }
  for (int t = 0; t < count; ++t) {
    double least_mw = 0;
    double most_mw = problem.shortage_prices().has_unserved() ? problem.demand().mw(t) : 0;
    for (const v1::Unit& unit : problem.units()) {
      least_mw += unit.availability().online(t) * unit.min_mw();
      most_mw += unit.availability().online(t) * unit.max_mw();
    }
    if (least_mw > problem.demand().mw(t) || most_mw < problem.demand().mw(t)) return false;
  }
  return true;
}

}  // namespace

v1::Problem RandomFleet(int seed, const Shape& shape) {
  Draw draw(seed);
  v1::Problem problem;
  const double hours = draw.Chance(0.3) ? 0.5 : 1;
  problem.mutable_demand()->set_period_minutes(60 * hours);
  double capacity_mw = 0;
  for (int i = 0; i < shape.units; ++i) {
    const bool is_twin = i > 0 && draw.Chance(0.25);
    const v1::Unit unit = is_twin ? problem.units(i - 1) : RandomUnit(draw, shape, hours);
    *problem.add_units() = unit;
    problem.mutable_units(i)->set_name("G" + std::to_string(i + 1));
    capacity_mw += unit.max_mw();
  }
  if (!problem.units(0).has_commitment()) AddCommitment(draw, hours, *problem.mutable_units(0));
  double share = draw.Real(0.25, 0.45);
  for (int t = 0; t < shape.periods; ++t) {
    problem.mutable_demand()->add_mw(share * capacity_mw);
    share = std::clamp(share + draw.Real(-0.15, 0.2), 0.15, 0.75);
  }
  AddReserves(draw, capacity_mw, problem);
  if (draw.Chance(0.2)) problem.mutable_shortage_prices()->set_unserved(200);
  return problem;
}

Interval CheapestOfAllPlans(const v1::Problem& problem) {
  const int count = PeriodCount(problem);
  v1::Options options;
  options.set_threads(1);
  options.mutable_time_limit()->set_seconds(600);
  Interval cheapest = {kInfinity, kInfinity};
  for (int plan = 0; plan < 1 << (problem.units_size() * count); ++plan) {
    v1::Problem fixed = problem;
    if (!FixPlan(plan, fixed)) continue;
    const v1::Result result = Solve(fixed, options).value();
    if (result.status() == v1::STATUS_INFEASIBLE) continue;
    v1::Schedule schedule = ScheduleOf(result);
    for (int t = 0; t < schedule.periods_size(); ++t) {
      schedule.mutable_periods(t)->clear_online();
      for (int i = 0; i < problem.units_size(); ++i) {
        schedule.mutable_periods(t)->add_online(IsOn(plan, i, t, count));
      }
    }
    const v1::Evaluation audit = Evaluate(problem, schedule).value();
    if (!audit.feasible()) continue;
    const double bound = audit.cost() - (result.cost() - result.lower_bound());
    cheapest = {std::min(cheapest.low, bound), std::min(cheapest.high, audit.cost())};
  }
  return cheapest;
}

}  // namespace merit::commitment
