#include "core/problem/schedule.h"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

// A switched unit's output is a sum, whose rounding must not miss the point where two fuels meet.
double OnFuelBoundary(const v1::Unit& unit, int period, double mw) {
  constexpr double kRoundingMw = 1e-8;
  const v1::MultiFuel& own =
      unit.period_costs().empty() ? unit.multi_fuel() : unit.period_costs(period).multi_fuel();
  for (const v1::Fuel& fuel : own.fuels()) {
    if (std::abs(mw - fuel.max_mw()) <= kRoundingMw) return fuel.max_mw();
  }
  return mw;
}

void AddUnits(const v1::Problem& problem, const Compiled& compiled, std::span<const double> values,
              int t, v1::SchedulePeriod& period) {
  const Layout& layout = compiled.layout;
  period.mutable_output_mw()->Reserve(problem.units_size());
  for (int i = 0; i < problem.units_size(); ++i) {
    double mw = layout.output(t, i) == kNone ? 0 : values[layout.output(t, i)];
    if (!layout.on.empty()) {
      const int on = layout.on(t, i);
      period.add_online(on == kNone ? compiled.model.online(t, i) != 0 : values[on] > 0.5);
      if (on != kNone) mw = period.online(i) ? OnFuelBoundary(problem.units(i), t, mw) : 0;
    }
    // Adding 0 turns −0 into 0.
    period.add_output_mw(mw + 0.0);
  }
}

}  // namespace

v1::Schedule ScheduleOf(const Model& model, const Dispatch& dispatch) {
  v1::Schedule schedule;
  for (int t = 0; t < dispatch.rows(); ++t) {
    v1::SchedulePeriod& period = *schedule.add_periods();
    const std::span<const double> outputs = dispatch.row(t).first(model.generator_count);
    period.mutable_output_mw()->Add(outputs.begin(), outputs.end());
    for (double& mw : *period.mutable_output_mw()) mw += 0.0;
  }
  return schedule;
}

Dispatch DispatchOf(const Model& model, const v1::Evaluation& evaluation) {
  Dispatch dispatch(model.period_count(), model.unit_count());
  for (int t = 0; t < model.period_count(); ++t) {
    const v1::Period& period = evaluation.periods(t);
    std::copy(period.output_mw().begin(), period.output_mw().end(), dispatch.row(t).begin());
    for (int i = model.generator_count; i < model.unit_count(); ++i) {
      dispatch(t, i) =
          model.units[i].role == UnitRole::kUnserved ? period.unserved_mw() : -period.surplus_mw();
    }
  }
  return dispatch;
}

v1::Schedule ScheduleOf(const v1::Problem& problem, const Compiled& compiled,
                        std::span<const double> values) {
  const Layout& layout = compiled.layout;
  const auto value = [&](int variable) { return variable == kNone ? 0 : values[variable] + 0.0; };
  v1::Schedule schedule;
  for (int t = 0; t < layout.output.rows(); ++t) {
    v1::SchedulePeriod& period = *schedule.add_periods();
    AddUnits(problem, compiled, values, t, period);
    for (int k = 0; k < problem.storage_size(); ++k) {
      const Layout::Storage own = layout.storage(t, k);
      v1::StorageState& state = *period.add_storage();
      state.set_charge_mw(value(own.charge));
      state.set_discharge_mw(value(own.discharge));
      state.set_spill_mw(value(own.spill));
      state.set_energy_mwh(value(own.level));
    }
    for (int k = 0; k < problem.reserves_size(); ++k) {
      period.add_reserves()->mutable_award_mw()->Resize(
          problem.units_size() + problem.storage_size(), 0);
    }
    if (!problem.has_network()) continue;
    for (const Layout::Link own : layout.links.row(t))
      period.add_link_mw(value(own.forth) - value(own.back));
    for (int bus = 0; bus < layout.unserved.columns(); ++bus)
      period.add_bus_unserved_mw(value(layout.unserved(t, bus)));
    for (int bus = 0; bus < layout.surplus.columns(); ++bus)
      period.add_bus_surplus_mw(value(layout.surplus(t, bus)));
  }
  for (const auto& [t, product, resource, variable] : layout.awards) {
    schedule.mutable_periods(t)->mutable_reserves(product)->set_award_mw(resource, value(variable));
  }
  return schedule;
}

std::vector<double> ValuesOf(const Compiled& compiled, const v1::Evaluation& evaluation) {
  const Layout& layout = compiled.layout;
  std::vector<double> values(compiled.program->variables.size(), NAN);
  const auto set = [&](int variable, double value) {
    if (variable != kNone) values[variable] = value;
  };
  for (int t = 0; t < layout.output.rows(); ++t) {
    const v1::Period& period = evaluation.periods(t);
    for (int i = 0; i < layout.output.columns(); ++i) {
      set(layout.output(t, i), period.output_mw(i));
      if (!layout.on.empty()) set(layout.on(t, i), period.online(i) ? 1 : 0);
    }
    for (int k = 0; k < layout.storage.columns(); ++k) {
      const Layout::Storage own = layout.storage(t, k);
      set(own.charge, period.storage(k).charge_mw());
      set(own.discharge, period.storage(k).discharge_mw());
      set(own.spill, period.storage(k).spill_mw());
      set(own.level, period.storage(k).energy_mwh());
    }
    for (int k = 0; k < layout.links.columns(); ++k) {
      const auto [forth, back] = layout.links(t, k);
      if (forth != kNone)
        set(forth, compiled.program->variables[forth].range.Clamp(period.link_mw(k)));
      set(back, std::max(0.0, -period.link_mw(k)));
    }
    const bool has_grid = compiled.program->grid != nullptr;
    for (int bus = 0; bus < layout.unserved.columns(); ++bus) {
      set(layout.unserved(t, bus),
          has_grid ? ValueIn(period.bus_unserved_mw(), bus, 0.0) : period.unserved_mw());
    }
    for (int bus = 0; bus < layout.surplus.columns(); ++bus) {
      set(layout.surplus(t, bus),
          has_grid ? ValueIn(period.bus_surplus_mw(), bus, 0.0) : period.surplus_mw());
    }
  }
  for (const auto& [t, product, resource, variable] : layout.awards) {
    set(variable, evaluation.periods(t).reserves(product).award_mw(resource));
  }
  return values;
}

}  // namespace merit
