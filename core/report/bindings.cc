#include "core/report/bindings.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace merit {
namespace {

bool Near(double a_mw, double b_mw) { return std::abs(a_mw - b_mw) <= kToleranceMw; }

// One period's outputs and states. A period outside the horizon has none.
struct Row {
  Row(const Model& model, const v1::Result& result, int t) {
    if (t < 0 || t >= result.periods_size()) return;
    const v1::Period& period = result.periods(t);
    mw = period.output_mw().data();
    available = model.online.row(t).data();
    if (!period.online().empty()) online = period.online().data();
  }

  bool exists() const { return mw != nullptr; }
  bool IsOn(int i) const { return exists() && (online != nullptr ? online[i] : available[i] != 0); }

  const double* mw = nullptr;
  const uint8_t* available = nullptr;
  const bool* online = nullptr;
};

struct Rows {
  int t;
  Row before;
  Row now;
  Row after;
};

v1::Binding RampBinding(const UnitModel& unit, double rise_mw) {
  if (Near(rise_mw, unit.ramp_up_mw)) return v1::BINDING_RAMP_UP;
  return Near(-rise_mw, unit.ramp_down_mw) ? v1::BINDING_RAMP_DOWN : v1::BINDING_NONE;
}

// The change of a running unit's output since the period before. NaN where no ramp applies to it.
double RiseOf(const UnitModel& unit, const Rows& rows, int i) {
  if (!rows.before.exists()) return rows.now.mw[i] - unit.initial_mw.value_or(NAN);
  return rows.before.IsOn(i) ? rows.now.mw[i] - rows.before.mw[i] : NAN;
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

// For a unit that is running, inside its limits, and not held by the ramp into the period.
v1::Binding InnerBinding(const v1::Problem& problem, const Compiled& compiled,
                         const v1::Period& period, const Rows& rows, int i) {
  const UnitModel& unit = compiled.model.units[i];
  const double mw = rows.now.mw[i];
  if (rows.after.IsOn(i)) {
    const v1::Binding ramp = RampBinding(unit, rows.after.mw[i] - mw);
    if (ramp != v1::BINDING_NONE) return ramp;
  }
  const v1::Binding curve = CurveBinding(CostOf(compiled, rows.t, i), mw);
  if (curve != v1::BINDING_NONE) return curve;
  const v1::Unit& source = problem.units(i);
  if (source.has_startup_limit_mw() && Near(mw, source.startup_limit_mw()) &&
      !(rows.before.exists() ? rows.before.IsOn(i) : IsInitiallyOnline(source)))
    return v1::BINDING_RAMP_UP;
  if (source.has_shutdown_limit_mw() && Near(mw, source.shutdown_limit_mw()) &&
      rows.after.exists() && !rows.after.IsOn(i))
    return v1::BINDING_RAMP_DOWN;
  return HoldsReserve(problem, unit, compiled.model.limits(rows.t, i), i, period)
             ? v1::BINDING_RESERVE
             : curve;
}

}  // namespace

void AddBindings(const v1::Problem& problem, const Compiled& compiled, v1::Result& result) {
  const Model& model = compiled.model;
  for (int t = 0; t < result.periods_size(); ++t) {
    const Rows rows = {t, {model, result, t - 1}, {model, result, t}, {model, result, t + 1}};
    v1::Period& period = *result.mutable_periods(t);
    period.mutable_binding()->Resize(model.generator_count, v1::BINDING_OFFLINE);
    int* bindings = period.mutable_binding()->mutable_data();
    for (int i = 0; i < model.generator_count; ++i) {
      if (!rows.now.IsOn(i)) continue;
      const Interval limits = model.limits(t, i);
      const double rise_mw = RiseOf(model.units[i], rows, i);
      const v1::Binding ramp = RampBinding(model.units[i], rise_mw);
      bindings[i] = limits.width() == 0                 ? v1::BINDING_FIXED
                    : Near(rows.now.mw[i], limits.low)  ? v1::BINDING_MIN
                    : Near(rows.now.mw[i], limits.high) ? v1::BINDING_MAX
                    : ramp != v1::BINDING_NONE          ? ramp
                                               : InnerBinding(problem, compiled, period, rows, i);
      if (ramp == v1::BINDING_NONE) continue;
      v1::BindingRamp& listed = *period.add_binding_ramps();
      listed.set_unit(model.units[i].name);
      listed.set_change_mw(rise_mw);
    }
  }
}

}  // namespace merit
