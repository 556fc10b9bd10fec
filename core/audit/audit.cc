#include "core/audit/audit.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/audit/balance.h"
#include "core/audit/constraints.h"
#include "core/audit/network.h"
#include "core/audit/resources.h"
#include "core/audit/warnings.h"

namespace merit {
namespace {

bool HasAllDecisions(const audit::System& system, const v1::SchedulePeriod& period) {
  const v1::Problem& problem = system.problem;
  return (!system.has_commitment || !period.online().empty()) &&
         period.storage_size() == problem.storage_size() &&
         period.link_mw_size() == problem.network().links_size() &&
         period.reserves_size() == problem.reserves_size();
}

v1::Schedule WithIdleDecisions(const audit::System& system, v1::Schedule schedule) {
  const v1::Problem& problem = system.problem;
  for (int t = 0; t < system.periods; ++t) {
    v1::SchedulePeriod& period = *schedule.mutable_periods(t);
    for (int i = period.online_size(); i < system.units(); ++i) {
      const v1::Unit& unit = problem.units(i);
      period.add_online(
          period.output_mw(i) != 0 ||
          (audit::IsAvailable(unit, t) && audit::InPeriod(unit.commitment().must_run(), t)));
    }
    for (int k = period.storage_size(); k < problem.storage_size(); ++k) {
      const v1::Storage& store = problem.storage(k);
      const double before_mwh = t > 0 ? schedule.periods(t - 1).storage(k).energy_mwh()
                                : store.has_initial_mwh()
                                    ? store.initial_mwh()
                                    : std::max(store.min_mwh(), store.final_mwh());
      v1::StorageState& state = *period.add_storage();
      state.set_spill_mw(audit::InPeriod(store.inflow_mw(), t));
      state.set_energy_mwh(before_mwh *
                           std::pow(1 - store.self_discharge_per_hour(), system.hours));
    }
    period.mutable_link_mw()->Resize(problem.network().links_size(), 0);
    while (period.reserves_size() < problem.reserves_size()) {
      period.add_reserves()->mutable_award_mw()->Resize(system.resources(), 0);
    }
  }
  return schedule;
}

}  // namespace

struct Auditor::State {
  explicit State(const v1::Problem& problem)
      : system(problem),
        forced(audit::FindForcedOutputs(system)),
        warnings(audit::UnitWarnings(system, forced)) {}

  const audit::System system;
  const std::vector<audit::ForcedOutputs> forced;
  std::vector<v1::Warning> warnings;
  std::optional<audit::NetworkAudit> network;
};

absl::StatusOr<Auditor> Auditor::Create(const v1::Problem& problem, const AuditControl& control) {
  auto state = std::make_shared<State>(problem);
  if (problem.has_network()) {
    absl::StatusOr<audit::NetworkAudit> network =
        audit::NetworkAudit::Create(state->system, state->forced, control, state->warnings);
    if (!network.ok()) return network.status();
    state->network = *std::move(network);
  }
  return Auditor(std::move(state));
}

v1::Evaluation Auditor::Audit(const v1::Schedule& schedule, double tolerance_mw) const {
  return *Audit(schedule, tolerance_mw, {});
}

absl::StatusOr<v1::Evaluation> Auditor::Audit(const v1::Schedule& schedule, double tolerance_mw,
                                              const AuditControl& control) const {
  const audit::System& system = state_->system;
  std::optional<v1::Schedule> completed;
  if (!std::ranges::all_of(schedule.periods(),
                           [&](const auto& period) { return HasAllDecisions(system, period); })) {
    completed = WithIdleDecisions(system, schedule);
  }
  const v1::Schedule& whole = completed ? *completed : schedule;
  audit::Findings findings(system, tolerance_mw);
  for (const v1::Warning& warning : state_->warnings)
    *findings.evaluation().add_warnings() = warning;
  for (int t = 0; t < system.periods; ++t) {
    if (control.Stopped()) return AuditControl::StoppedStatus();
    const std::vector<audit::Awards> awards = AuditProducts(system, whole.periods(t), t, findings);
    AuditUnits(system, state_->forced, whole, t, awards, findings);
    AuditStorage(system, whole, t, awards, findings);
    AuditSpinningReserve(system, t, findings);
    if (!state_->network) AuditSingleBus(system, whole.periods(t), t, findings);
  }
  AuditCommitment(system, whole, findings);
  if (state_->network && !state_->network->Run(whole, control, findings)) {
    return AuditControl::StoppedStatus();
  }
  AuditConstraints(system, findings);
  AuditEmissions(system, findings);
  WarnOfReserveBeyondRamps(system, findings);
  return std::move(findings).Finish();
}

const std::vector<v1::Warning>& Auditor::ProblemWarnings() const { return state_->warnings; }

}  // namespace merit
