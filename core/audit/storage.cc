#include <algorithm>
#include <cmath>

#include "core/audit/resources.h"

namespace merit::audit {
namespace {

void AuditStore(const System& system, const v1::Schedule& schedule, int t, int k,
                const Awards& awards, Findings& findings) {
  const v1::Storage& store = system.problem.storage(k);
  const v1::StorageState& state = schedule.periods(t).storage(k);
  const auto note = [&](double excess, const char* fault, const char* measure = " MW") {
    findings.Note(v1::VIOLATION_KIND_STORAGE, t, {Subject::kStorage, k}, excess, fault, measure);
  };
  const auto note_award = [&](double award, double excess, const char* fault, const char* measure) {
    if (award <= 0) return;
    findings.Note(v1::VIOLATION_KIND_RESERVE_AWARD, t, {Subject::kStorage, k}, excess + award,
                  fault, measure);
  };
  const double into = store.has_charge_efficiency() ? store.charge_efficiency() : 1;
  const double out_of = store.has_discharge_efficiency() ? store.discharge_efficiency() : 1;
  const double charge_mw = state.charge_mw();
  const double discharge_mw = state.discharge_mw();
  const double inflow_mw = InPeriod(store.inflow_mw(), t);
  const double level_mwh = state.energy_mwh();
  // Without an initial level, the first period follows the last.
  const double before_mwh =
      t == 0 && store.has_initial_mwh()
          ? store.initial_mwh()
          : schedule.periods((t == 0 ? system.periods : t) - 1).storage(k).energy_mwh();
  const double due_mwh =
      before_mwh * std::pow(1 - store.self_discharge_per_hour(), system.hours) +
      system.hours * (into * charge_mw - discharge_mw / out_of + inflow_mw - state.spill_mw());
  note(std::abs(due_mwh - level_mwh), "has a level that differs from what its flows give", " MWh");
  note(-std::min({charge_mw, discharge_mw, state.spill_mw()}), "has a flow below zero");
  note(std::min(charge_mw, discharge_mw), "charges and discharges at once");
  note(state.spill_mw() - inflow_mw, "spills more than flows in");

  const double over_discharge_mw = discharge_mw - charge_mw - store.max_discharge_mw();
  const double over_charge_mw = charge_mw - discharge_mw - store.max_charge_mw();
  note(over_discharge_mw, "exceeds its greatest discharge");
  note(over_charge_mw, "exceeds its greatest charge");
  note(store.min_mwh() - level_mwh, "is below its least level", " MWh");
  note(level_mwh - store.max_mwh(), "is above its greatest level", " MWh");
  note_award(awards.up.mw, over_discharge_mw, "lacks power for its upward awards", " MW");
  note_award(awards.down.mw, over_charge_mw, "lacks power for its downward awards", " MW");
  note_award(awards.up.sustained_mwh / out_of, store.min_mwh() - level_mwh,
             "lacks energy to sustain its upward awards", " MWh");
  note_award(awards.down.sustained_mwh * into, level_mwh - store.max_mwh(),
             "lacks room to sustain its downward awards", " MWh");

  findings.costs().storage +=
      system.hours * (charge_mw * store.charge_price() + discharge_mw * store.discharge_price());
  if (t + 1 < system.periods) return;
  if (store.has_final_mwh())
    note(store.final_mwh() - level_mwh, "is below its final level", " MWh");
  findings.costs().storage -= store.final_value() * level_mwh;
}

}  // namespace

void AuditStorage(const System& system, const v1::Schedule& schedule, int t,
                  std::span<const Awards> awards, Findings& findings) {
  for (int k = 0; k < system.problem.storage_size(); ++k) {
    AuditStore(system, schedule, t, k, awards.empty() ? Awards() : awards[system.units() + k],
               findings);
    v1::StorageState& state = *findings.period(t).add_storage() = schedule.periods(t).storage(k);
    state.clear_value();
  }
}

}  // namespace merit::audit
