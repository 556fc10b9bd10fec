#include "core/problem/schedule.h"

#include <algorithm>

namespace merit {

v1::Schedule ScheduleOf(const Model& model, const Dispatch& dispatch) {
  v1::Schedule schedule;
  for (int t = 0; t < dispatch.rows(); ++t) {
    v1::SchedulePeriod& period = *schedule.add_periods();
    period.mutable_output_mw()->Reserve(model.generator_count);
    // Adding 0 turns −0 into 0.
    for (int i = 0; i < model.generator_count; ++i) period.add_output_mw(dispatch(t, i) + 0.0);
    if (!model.network) continue;
    for (int i = model.generator_count; i < model.unit_count(); ++i) {
      const bool is_unserved = model.units[i].role == UnitRole::kUnserved;
      auto& by_bus =
          is_unserved ? *period.mutable_bus_unserved_mw() : *period.mutable_bus_surplus_mw();
      by_bus.Resize(model.network->load_mw.columns(), 0);
      by_bus[model.units[i].bus] += is_unserved ? dispatch(t, i) : -dispatch(t, i);
    }
  }
  return schedule;
}

Dispatch DispatchOf(const Model& model, const v1::Evaluation& evaluation) {
  Dispatch dispatch(model.period_count(), model.unit_count());
  for (int t = 0; t < model.period_count(); ++t) {
    const v1::Period& period = evaluation.periods(t);
    std::copy(period.output_mw().begin(), period.output_mw().end(), dispatch.row(t).begin());
    for (int i = model.generator_count; i < model.unit_count(); ++i) {
      const bool is_unserved = model.units[i].role == UnitRole::kUnserved;
      const auto& by_bus = is_unserved ? period.bus_unserved_mw() : period.bus_surplus_mw();
      const double total_mw = is_unserved ? period.unserved_mw() : period.surplus_mw();
      const double mw = by_bus.empty() ? total_mw : by_bus[model.units[i].bus];
      dispatch(t, i) = is_unserved ? mw : -mw;
    }
  }
  return dispatch;
}

}  // namespace merit
