#include "tests/server/fuzz/fit_to_witness.h"

#include <algorithm>
#include <string>

#include "core/solve.h"

namespace merit {
namespace {

int Position(const std::string& name) { return std::stoi(name.substr(1)) - 1; }

// Moves a by-period list's value in period `t`, counted from 1.
void Move(google::protobuf::RepeatedField<double>& values, int t, double change) {
  values[values.size() > 1 ? t - 1 : 0] += change;
}

bool Says(const v1::Violation& violation, const char* words) {
  return violation.text().find(words) != std::string::npos;
}

void MendBalance(const v1::Violation& violation, int periods, v1::Problem& problem) {
  const double change_mw = Says(violation, "exceeds") ? violation.mw() : -violation.mw();
  Move(*problem.mutable_demand()->mutable_mw(), violation.period(), change_mw);
  if (violation.bus().empty()) return;
  auto& load_mw =
      *problem.mutable_network()->mutable_buses(std::stoi(violation.bus()))->mutable_load_mw();
  const double first_mw = load_mw.empty() ? 0 : load_mw[0];
  load_mw.Resize(periods, first_mw);
  Move(load_mw, violation.period(), change_mw);
}

void MendUnit(const v1::Violation& violation, double hours, v1::Unit& unit, double& mw) {
  if (violation.kind() == v1::VIOLATION_KIND_LIMIT) {
    mw += Says(violation, "below") ? violation.mw() : -violation.mw();
  } else if (violation.kind() == v1::VIOLATION_KIND_ZONE) {
    mw += violation.mw();
  } else if (Says(violation, "ramp up")) {
    unit.set_ramp_up_mw_per_hour(unit.ramp_up_mw_per_hour() + violation.mw() / hours);
  } else if (Says(violation, "ramp down")) {
    unit.set_ramp_down_mw_per_hour(unit.ramp_down_mw_per_hour() + violation.mw() / hours);
  } else if (Says(violation, "start-up")) {
    unit.set_startup_limit_mw(unit.startup_limit_mw() + violation.mw());
  } else if (Says(violation, "shut-down")) {
    unit.set_shutdown_limit_mw(unit.shutdown_limit_mw() + violation.mw());
  } else if (Says(violation, "up time")) {
    unit.mutable_commitment()->clear_min_up_hours();
  } else if (Says(violation, "down time")) {
    unit.mutable_commitment()->clear_min_down_hours();
  } else if (Says(violation, "must_run")) {
    unit.mutable_commitment()->set_must_run(violation.period() - 1, false);
  }
}

void MendBranch(const v1::Violation& violation, v1::Branch& branch) {
  if (violation.kind() == v1::VIOLATION_KIND_BRANCH_ANGLE) {
    branch.clear_min_angle_degrees();
    branch.clear_max_angle_degrees();
  } else if (!violation.contingency().empty() && branch.has_emergency_limit_mw()) {
    branch.set_emergency_limit_mw(branch.emergency_limit_mw() + violation.mw());
  } else if (branch.limit_by_period_mw().empty()) {
    branch.set_limit_mw(branch.limit_mw() + violation.mw());
  } else {
    Move(*branch.mutable_limit_by_period_mw(), violation.period(), violation.mw());
  }
}

void Mend(const v1::Violation& violation, v1::Problem& problem, v1::Schedule& witness) {
  const int t = violation.period();
  const double mw = violation.mw();
  if (violation.kind() == v1::VIOLATION_KIND_BALANCE) {
    MendBalance(violation, witness.periods_size(), problem);
  } else if (violation.kind() == v1::VIOLATION_KIND_RESERVE_AWARD) {
    const int resource = violation.unit().empty()
                             ? problem.units_size() + Position(violation.name())
                             : Position(violation.unit());
    for (v1::ReserveState& state : *witness.mutable_periods(t - 1)->mutable_reserves()) {
      state.set_award_mw(resource, std::max(0.0, state.award_mw(resource) - mw));
    }
  } else if (violation.kind() == v1::VIOLATION_KIND_RESERVE) {
    auto& required_mw =
        violation.name().empty()
            ? *problem.mutable_demand()->mutable_reserve_mw()
            : *problem.mutable_reserves(Position(violation.name()))->mutable_required_mw();
    Move(required_mw, t, -mw);
    for (double& value : required_mw) value = std::max(0.0, value);
  } else if (violation.kind() == v1::VIOLATION_KIND_EMISSION_CAP) {
    problem.mutable_pollutants(0)->set_max_tonnes(problem.pollutants(0).max_tonnes() + mw);
  } else if (violation.kind() == v1::VIOLATION_KIND_CONSTRAINT) {
    v1::Constraint& constraint = *problem.mutable_constraints(Position(violation.name()));
    const bool is_low = Says(violation, "below");
    Move(is_low ? *constraint.mutable_min() : *constraint.mutable_max(), t, is_low ? -mw : mw);
  } else if (!violation.branch().empty()) {
    MendBranch(violation,
               *problem.mutable_network()->mutable_branches(Position(violation.branch())));
  } else if (!violation.unit().empty()) {
    const int i = Position(violation.unit());
    const double minutes = problem.demand().period_minutes();
    MendUnit(violation, minutes == 0 ? 1 : minutes / 60, *problem.mutable_units(i),
             (*witness.mutable_periods(t - 1)->mutable_output_mw())[i]);
  }
}

// Takes the kinds of violation in an order in which mending one seldom disturbs those before it.
int Rank(const v1::Violation& violation) {
  if (violation.kind() == v1::VIOLATION_KIND_RESERVE_AWARD) return 1;
  if (!violation.unit().empty()) return 0;
  return violation.kind() == v1::VIOLATION_KIND_BALANCE ? 1 : 2;
}

}  // namespace

void FitToWitness(v1::Problem& problem, v1::Schedule& witness) {
  constexpr int kMostMends = 150;
  for (int mends = 0; mends < kMostMends; ++mends) {
    const absl::StatusOr<v1::Evaluation> audit = Evaluate(problem, witness, 1e-11);
    if (!audit.ok() || audit->feasible()) return;
    Mend(*std::ranges::min_element(audit->violations(), {}, Rank), problem, witness);
  }
}

}  // namespace merit
