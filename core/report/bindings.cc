#include "core/report/bindings.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

namespace merit {
namespace {

bool Near(double a_mw, double b_mw) { return std::abs(a_mw - b_mw) <= kToleranceMw; }

bool IsOn(const Model& model, const v1::Result& result, int t, int i) {
  const v1::Period& period = result.periods(t);
  return period.online().empty() ? model.online(t, i) != 0 : period.online(i);
}

// The unit's change of output into period `t`, where a ramp limit applies to it.
std::optional<double> RiseInto(const Model& model, const v1::Result& result, int t, int i) {
  if (t >= model.period_count()) return std::nullopt;
  const double mw = result.periods(t).output_mw(i);
  if (!IsOn(model, result, t, i)) return std::nullopt;
  if (t > 0 && IsOn(model, result, t - 1, i)) return mw - result.periods(t - 1).output_mw(i);
  const std::optional<double>& initial_mw = model.units[i].initial_mw;
  if (t == 0 && initial_mw) return mw - *initial_mw;
  return std::nullopt;
}

v1::Binding RampBinding(const UnitModel& unit, std::optional<double> rise_mw) {
  if (rise_mw && Near(*rise_mw, unit.ramp_up_mw)) return v1::BINDING_RAMP_UP;
  if (rise_mw && Near(-*rise_mw, unit.ramp_down_mw)) return v1::BINDING_RAMP_DOWN;
  return v1::BINDING_NONE;
}

v1::Binding CurveBinding(const CostFunction& unit, double mw) {
  for (const Interval& zone : unit.zones) {
    if (Near(mw, zone.low) || Near(mw, zone.high)) return v1::BINDING_ZONE_EDGE;
  }
  const auto range = std::partition_point(unit.ranges.begin(), unit.ranges.end() - 1,
                                          [mw](const CostRange& r) { return r.mw.high < mw; });
  if (Near(mw, range->mw.low) || Near(mw, range->mw.high)) return v1::BINDING_BREAKPOINT;
  const Curve& curve = range->curve;
  if (curve.has_ripple() &&
      Near(std::remainder(mw - curve.origin_mw, std::numbers::pi / curve.frequency), 0)) {
    return v1::BINDING_VALVE_POINT;
  }
  return v1::BINDING_NONE;
}

const CostFunction& CostOf(const Compiled& compiled, int t, int i) {
  const bool has_variables = compiled.program && !compiled.is_stopped;
  const int curve =
      has_variables ? compiled.program->variables[compiled.layout.output(t, i)].curve : kNone;
  return curve == kNone ? compiled.model.CostIn(t, i) : compiled.program->curves[curve];
}

// Whether reserve that has a price takes up all the unit's room in one direction.
bool HoldsReserve(const v1::Problem& problem, const UnitModel& unit, Interval limits, int i,
                  const v1::Period& period) {
  constexpr double kLeastPrice = 1e-6;
  const double mw = period.output_mw(i);
  if (period.reserve_price() > kLeastPrice)
    return limits.high - mw <= unit.max_reserve_mw + kToleranceMw;
  Interval held = {mw, mw};
  bool is_paid = false;
  for (int k = 0; k < period.reserves_size(); ++k) {
    const double award_mw = period.reserves(k).award_mw(i);
    is_paid =
        is_paid || (award_mw > kToleranceMw && period.reserves(k).award_price() > kLeastPrice);
    if (problem.reserves(k).direction() == v1::DIRECTION_DOWN) {
      held.low -= award_mw;
    } else {
      held.high += award_mw;
    }
  }
  return is_paid && (Near(held.low, limits.low) || Near(held.high, limits.high));
}

v1::Binding BindingOf(const v1::Problem& problem, const Compiled& compiled,
                      const v1::Result& result, int t, int i) {
  const Model& model = compiled.model;
  const UnitModel& unit = model.units[i];
  const Interval limits = model.limits(t, i);
  const double mw = result.periods(t).output_mw(i);
  if (!IsOn(model, result, t, i)) return v1::BINDING_OFFLINE;
  if (limits.width() == 0) return v1::BINDING_FIXED;
  if (Near(mw, limits.low)) return v1::BINDING_MIN;
  if (Near(mw, limits.high)) return v1::BINDING_MAX;
  for (const int period : {t, t + 1}) {
    const v1::Binding ramp = RampBinding(unit, RiseInto(model, result, period, i));
    if (ramp != v1::BINDING_NONE) return ramp;
  }
  const v1::Binding curve = CurveBinding(CostOf(compiled, t, i), mw);
  if (curve != v1::BINDING_NONE) return curve;
  const v1::Unit& source = problem.units(i);
  const bool starts = t == 0 ? !IsInitiallyOnline(source) : !IsOn(model, result, t - 1, i);
  const bool stops = t + 1 < model.period_count() && !IsOn(model, result, t + 1, i);
  if (starts && source.has_startup_limit_mw() && Near(mw, source.startup_limit_mw()))
    return v1::BINDING_RAMP_UP;
  if (stops && source.has_shutdown_limit_mw() && Near(mw, source.shutdown_limit_mw()))
    return v1::BINDING_RAMP_DOWN;
  return HoldsReserve(problem, unit, limits, i, result.periods(t)) ? v1::BINDING_RESERVE : curve;
}

}  // namespace

void AddBindings(const v1::Problem& problem, const Compiled& compiled, v1::Result& result) {
  const Model& model = compiled.model;
  for (int t = 0; t < result.periods_size(); ++t) {
    v1::Period& period = *result.mutable_periods(t);
    period.mutable_binding()->Reserve(model.generator_count);
    for (int i = 0; i < model.generator_count; ++i) {
      period.add_binding(BindingOf(problem, compiled, result, t, i));
      const std::optional<double> rise_mw = RiseInto(model, result, t, i);
      if (RampBinding(model.units[i], rise_mw) == v1::BINDING_NONE) continue;
      v1::BindingRamp& ramp = *period.add_binding_ramps();
      ramp.set_unit(model.units[i].name);
      ramp.set_change_mw(*rise_mw);
    }
  }
}

}  // namespace merit
