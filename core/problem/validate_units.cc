#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/problem/topology.h"
#include "core/problem/validate_parts.h"

namespace merit {
namespace {

std::string Bound(const char* rule, double value) {
  return absl::StrCat(rule, " (", NumberText(value), ")");
}

double ValvePointCount(const v1::Polynomial& polynomial, double width_mw) {
  const v1::ValvePoint& valve = polynomial.valve_point();
  if (valve.amplitude() == 0) return 0;
  return std::floor(width_mw * std::abs(valve.frequency()) / std::numbers::pi);
}

bool CheckPolynomial(const Field& field, const v1::Polynomial& polynomial, FieldCheck& check) {
  const Field valve = field / "valve_point";
  return check.Known(field, polynomial) &&
         check.Coefficient(field / "constant", polynomial.constant()) &&
         check.Coefficient(field / "linear", polynomial.linear()) &&
         check.Coefficient(field / "quadratic", polynomial.quadratic()) &&
         check.Coefficient(field / "cubic", polynomial.cubic()) &&
         (!polynomial.has_valve_point() ||
          (check.Known(valve, polynomial.valve_point()) &&
           check.Coefficient(valve / "amplitude", polynomial.valve_point().amplitude()) &&
           check.Within(valve / "frequency", polynomial.valve_point().frequency(), -1e6, 1e6)));
}

bool CheckFuels(const Field& field, const v1::Unit& unit, const v1::MultiFuel& cost,
                FieldCheck& check, double& breakpoints) {
  const auto& fuels = cost.fuels();
  const Field list = field / "fuels";
  if (!check.Known(field, cost)) return false;
  if (fuels.empty()) return check.Refuse(list, "is empty, but needs at least one fuel");
  double low = unit.min_mw();
  for (int k = 0; k < fuels.size(); ++k) {
    const Field fuel = list[k];
    const double high = fuels[k].max_mw();
    if (!check.Known(fuel, fuels[k]) || !check.Mw(fuel / "max_mw", high)) return false;
    if (k == 0 ? high < low : high <= low) {
      return check.Refuse(fuel / "max_mw", high,
                          Bound(k == 0 ? "must be at least the unit's min_mw"
                                       : "fuels must be in rising order: above the one before",
                                low));
    }
    if (!fuels[k].has_polynomial()) return check.Refuse(fuel / "polynomial", "is missing");
    if (!CheckPolynomial(fuel / "polynomial", fuels[k].polynomial(), check)) return false;
    const double width = std::max(0.0, std::min(high, unit.max_mw()) - low);
    breakpoints += 1 + ValvePointCount(fuels[k].polynomial(), width);
    low = high;
  }
  return low >= unit.max_mw() ||
         check.Refuse(list[fuels.size() - 1] / "max_mw", low,
                      Bound("the last fuel must reach the unit's max_mw", unit.max_mw()));
}

bool CheckPoints(const Field& field, const v1::Unit& unit, const v1::PiecewiseLinear& cost,
                 FieldCheck& check) {
  const auto& points = cost.points();
  const Field list = field / "points";
  if (!check.Known(field, cost)) return false;
  if (points.size() < (unit.min_mw() == unit.max_mw() ? 1 : 2)) {
    return check.Refuse(list, "needs at least two points, or one where min_mw equals max_mw");
  }
  for (int k = 0; k < points.size(); ++k) {
    const Field point = list[k];
    if (!check.Known(point, points[k]) || !check.Mw(point / "mw", points[k].mw()) ||
        !check.Coefficient(point / "cost", points[k].cost())) {
      return false;
    }
    if (k == 0) continue;
    const double step_mw = points[k].mw() - points[k - 1].mw();
    if (step_mw <= 0) {
      return check.Refuse(
          point / "mw", points[k].mw(),
          Bound("points must be in rising order: above the one before", points[k - 1].mw()));
    }
    if (std::abs(points[k].cost() - points[k - 1].cost()) > kLargestCoefficient * step_mw) {
      return check.Refuse(point / "cost", points[k].cost(),
                          Bound("the slope from the point before is too steep: over this, in $/MWh",
                                kLargestCoefficient));
    }
  }
  return true;
}

// `holder` is the unit itself or one of its `period_costs`.
template <typename Holder>
bool CheckCost(const Field& field, const v1::Unit& unit, const Holder& holder, FieldCheck& check,
               double& breakpoints) {
  switch (holder.cost_case()) {
    case Holder::kPolynomial:
      breakpoints += ValvePointCount(holder.polynomial(), unit.max_mw() - unit.min_mw());
      return CheckPolynomial(field / "polynomial", holder.polynomial(), check);
    case Holder::kMultiFuel:
      return CheckFuels(field / "multi_fuel", unit, holder.multi_fuel(), check, breakpoints);
    case Holder::kPiecewiseLinear:
      breakpoints += holder.piecewise_linear().points_size();
      return CheckPoints(field / "piecewise_linear", unit, holder.piecewise_linear(), check);
    case Holder::COST_NOT_SET:
      break;
  }
  return check.Refuse(field / "cost",
                      "is missing: give one of polynomial, multi_fuel and piecewise_linear");
}

// Valve points, offer points, fuels and zones.
struct Breakpoints {
  double at_once = 0;  // The most in any one period.
  double in_all = 0;
};

bool CheckCosts(const Field& field, const v1::Unit& unit, int periods, FieldCheck& check,
                Breakpoints& breakpoints) {
  const Field list = field / "period_costs";
  const bool is_replaced =
      unit.cost_case() == v1::Unit::COST_NOT_SET && !unit.period_costs().empty();
  if ((!is_replaced && !CheckCost(field, unit, unit, check, breakpoints.at_once)) ||
      !check.EmptyOrSized(list, unit.period_costs_size(), periods, "period")) {
    return false;
  }
  breakpoints.in_all = breakpoints.at_once;
  for (int t = 0; t < unit.period_costs_size(); ++t) {
    double count = 0;
    if (!check.Known(list[t], unit.period_costs(t)) ||
        !CheckCost(list[t], unit, unit.period_costs(t), check, count)) {
      return false;
    }
    breakpoints.at_once = std::max(breakpoints.at_once, count);
    breakpoints.in_all += count;
  }
  breakpoints.at_once += unit.prohibited_zones_size();
  breakpoints.in_all += unit.prohibited_zones_size();
  return check.ByPeriod(field / "added_price", unit.added_price(), periods, -kLargestPrice,
                        kLargestPrice);
}

bool CheckEmissions(const Field& field, const v1::Unit& unit, FieldCheck& check) {
  NameIndex seen;
  for (int k = 0; k < unit.emissions_size(); ++k) {
    const v1::Emission& emission = unit.emissions(k);
    const Field at = field[k];
    const Field name = at / "pollutant";
    const bool valid = check.Known(at, emission) && CheckNamed(name, emission.pollutant(), check) &&
                       CheckNameLength(name, emission.pollutant(), check) &&
                       (seen.emplace(emission.pollutant(), k).second ||
                        RefuseRepeat(name, emission.pollutant(), check)) &&
                       check.Within(at / "tonnes_per_mwh", emission.tonnes_per_mwh(), -1e6, 1e6);
    if (!valid) return false;
  }
  return true;
}

bool CheckCommitment(const Field& field, const v1::Commitment& rules, int periods,
                     FieldCheck& check) {
  const Field starts = field / "start_costs";
  for (int k = 0; k < rules.start_costs_size(); ++k) {
    const v1::StartCost& start = rules.start_costs(k);
    const v1::StartCost& before = rules.start_costs(std::max(k - 1, 0));
    const Field at = starts[k];
    const bool valid =
        check.Known(at, start) &&
        check.NotNegative(at / "after_hours_off", start.after_hours_off()) &&
        check.Within(at / "cost", start.cost(), 0, kLargestCoefficient) &&
        check.AtLeast(at / "after_hours_off", start.after_hours_off(),
                      "the one before, in rising order", before.after_hours_off()) &&
        check.AtLeast(at / "cost", start.cost(), "the one before, in rising order", before.cost());
    if (!valid) return false;
  }
  return check.Known(field, rules) &&
         check.Capacity(field / "min_up_hours", rules.min_up_hours()) &&
         check.Capacity(field / "min_down_hours", rules.min_down_hours()) &&
         check.NotNegative(field / "hours_in_initial_state", rules.hours_in_initial_state()) &&
         check.Within(field / "stop_cost", rules.stop_cost(), 0, kLargestCoefficient) &&
         check.ByPeriod(field / "must_run", rules.must_run_size(), periods);
}

bool CheckZones(const Field& field, const v1::Unit& unit, FieldCheck& check) {
  for (int k = 0; k < unit.prohibited_zones_size(); ++k) {
    const v1::ProhibitedZone& zone = unit.prohibited_zones(k);
    const Field at = field[k];
    if (!check.Known(at, zone) || !check.Finite(at / "from_mw", zone.from_mw()) ||
        !check.Finite(at / "to_mw", zone.to_mw())) {
      return false;
    }
    if (zone.to_mw() < zone.from_mw()) {
      return check.Refuse(at / "to_mw", zone.to_mw(),
                          Bound("must be at least from_mw", zone.from_mw()));
    }
  }
  return true;
}

bool CheckAvailability(const Field& field, const v1::Unit& unit, int periods, bool real_time,
                       FieldCheck& check) {
  const v1::Availability& plan = unit.availability();
  const Field lows = field / "min_mw";
  const Field highs = field / "max_mw";
  if (!check.Known(field, plan) ||
      !check.EmptyOrSized(lows, plan.min_mw_size(), periods, "period") ||
      !check.EmptyOrSized(highs, plan.max_mw_size(), periods, "period") ||
      !check.EmptyOrSized(field / "online", plan.online_size(), periods, "period") ||
      !check.EachWithin(lows, plan.min_mw(), -kLargestMw, kLargestMw) ||
      !check.EachWithin(highs, plan.max_mw(), -kLargestMw, kLargestMw)) {
    return false;
  }
  for (int t = 0; t < std::max(plan.min_mw_size(), plan.max_mw_size()); ++t) {
    if (!plan.online().empty() && !plan.online(t)) continue;
    const double low =
        std::max(unit.min_mw(), plan.min_mw().empty() ? -kLargestMw : plan.min_mw(t));
    if (low > unit.max_mw()) {
      return check.Refuse(lows[t], low, Bound("must be at most the unit's max_mw", unit.max_mw()));
    }
    if (!real_time && !plan.max_mw().empty() && plan.max_mw(t) < low) {
      return check.Refuse(
          highs[t], plan.max_mw(t),
          Bound("unless the unit is offline it must be at least its minimum in that period", low) +
              "; set real_time to let it lower the minimum");
    }
  }
  return true;
}

// Only a unit that can consume may be held to a negative output.
bool CheckSwitchingLimit(const Field& field, const v1::Unit& unit, double mw, FieldCheck& check) {
  return unit.min_mw() < 0 ? check.Mw(field, mw) : check.NotNegative(field, mw);
}

bool CheckUnit(const Field& field, const v1::Unit& unit, int periods, bool real_time,
               FieldCheck& check, Breakpoints& breakpoints) {
  return check.Known(field, unit) && check.Mw(field / "min_mw", unit.min_mw()) &&
         check.Mw(field / "max_mw", unit.max_mw()) &&
         check.AtLeast(field / "max_mw", unit.max_mw(), "min_mw", unit.min_mw()) &&
         CheckCosts(field, unit, periods, check, breakpoints) &&
         CheckZones(field / "prohibited_zones", unit, check) &&
         check.Mw(field / "initial_mw", unit.initial_mw()) &&
         check.NotNegative(field / "ramp_up_mw_per_hour", unit.ramp_up_mw_per_hour()) &&
         check.NotNegative(field / "ramp_down_mw_per_hour", unit.ramp_down_mw_per_hour()) &&
         check.NotNegative(field / "max_reserve_mw", unit.max_reserve_mw()) &&
         CheckSwitchingLimit(field / "startup_limit_mw", unit, unit.startup_limit_mw(), check) &&
         CheckSwitchingLimit(field / "shutdown_limit_mw", unit, unit.shutdown_limit_mw(), check) &&
         (unit.emissions().empty() || CheckEmissions(field / "emissions", unit, check)) &&
         (!unit.has_commitment() ||
          CheckCommitment(field / "commitment", unit.commitment(), periods, check)) &&
         (!unit.has_availability() ||
          CheckAvailability(field / "availability", unit, periods, real_time, check));
}

}  // namespace

bool CheckUnits(const v1::Problem& problem, const Limits& limits, ProblemNames& names,
                FieldCheck& check) {
  constexpr const char* kCounted = "valve points, offer points, fuels and zones";
  const Field units("units");
  const int periods = PeriodCount(problem);
  double all_breakpoints = 0;
  // The audit reads each of these in every period, even after the time limit.
  constexpr int64_t kScannedPerCell = 20;
  double zones_and_fuels = 0;
  for (int i = 0; i < problem.units_size(); ++i) {
    const v1::Unit& unit = problem.units(i);
    const Field field = units[i].Of("unit", unit.name());
    Breakpoints breakpoints;
    if (!CheckUnit(field, unit, periods, problem.real_time(), check, breakpoints) ||
        !check.UnderLimit(field, breakpoints.at_once, kCounted, "max_unit_breakpoints",
                          limits.max_unit_breakpoints)) {
      return false;
    }
    if (!unit.bus().empty() && !problem.has_network()) {
      return check.Refuse(field / "bus", "is set, but the problem has no network");
    }
    all_breakpoints += breakpoints.in_all;
    zones_and_fuels += unit.prohibited_zones_size() + unit.multi_fuel().fuels_size();
  }
  return check.UnderLimit(units, all_breakpoints, kCounted, "max_breakpoints",
                          limits.max_breakpoints) &&
         check.UnderLimit(units, zones_and_fuels * periods, "zones and fuels x periods",
                          "20 x max_unit_periods", kScannedPerCell * limits.max_unit_periods) &&
         CheckUniqueNames(units, "unit", problem.units(), names.units, check);
}

}  // namespace merit
