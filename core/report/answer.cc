#include "core/report/answer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/problem/schedule.h"
#include "core/report/bindings.h"
#include "core/report/causes.h"
#include "core/report/prices.h"
#include "core/solvers/fleet.h"
#include "core/solvers/general.h"

namespace merit {
namespace {

// The last audit must finish, however the solve ended.
v1::Evaluation Audit(const Instance& instance, const v1::Schedule& schedule,
                     const Control& control) {
  return *instance.auditor.Audit(
      schedule, kToleranceMw, {.parallel_for = control.parallel_for, .threads = control.threads});
}

double HighestPrice(const Compiled& compiled) {
  const Model& model = compiled.model;
  double price = model.missing_reserve_price.value_or(0);
  for (const UnitModel& unit : model.units) {
    for (const auto& [mw, curve] : unit.ranges) {
      price = std::max({price, std::abs(curve.PolynomialSlope(mw.low)),
                        std::abs(curve.PolynomialSlope(mw.high))});
    }
  }
  if (!compiled.program) return price;
  for (const Variable& variable : compiled.program->variables)
    price = std::max(price, std::abs(variable.price));
  if (!compiled.program->grid) return price;
  for (const Grid::Branch& branch : compiled.program->grid->branches) {
    if (branch.overload_price < kInfinity) price = std::max(price, branch.overload_price);
  }
  return price;
}

Claims ClaimsOf(Outcome& outcome) {
  return {
      .lower_bound = outcome.lower_bound,
      .infeasibility = std::move(outcome.infeasibility),
      .evaluations = outcome.evaluations,
      .nodes = outcome.nodes,
      .unproven = outcome.out_of_memory ? v1::STOP_REASON_MEMORY_LIMIT : v1::STOP_REASON_STALLED};
}

Claims ClaimsOf(const Instance& instance, const Solution& solution, const Control& control,
                v1::Result& result) {
  Outcome outcome = {.lower_bound = solution.lower_bound,
                     .evaluations = solution.evaluations,
                     .nodes = solution.nodes,
                     .out_of_memory = solution.out_of_memory};
  if (solution.is_infeasible) {
    Diagnosis diagnosis =
        FindCauses(instance.problem, instance.topology, instance.compiled, control);
    outcome.infeasibility = std::move(diagnosis.causes);
    if (diagnosis.is_partial) {
      Warn(v1::WARNING_KIND_CAUSES_PARTIAL,
           "The solve ended before it had found every cause of infeasibility.", result);
    }
  }
  Claims claims = ClaimsOf(outcome);
  if (solution.out_of_time) claims.unproven = v1::STOP_REASON_TIME_LIMIT;
  return claims;
}

ProgramControl ControlOfProgram(const Instance& instance, const Control& control) {
  ProgramControl own = {control};
  own.audit_values = [&instance](std::span<const double> values) -> std::optional<double> {
    const v1::Evaluation audit = instance.auditor.Audit(
        ScheduleOf(instance.problem, instance.compiled, values), kToleranceMw);
    return audit.feasible() ? std::optional(audit.cost()) : std::nullopt;
  };
  return own;
}

void AnswerFleet(const Instance& instance, Control control, std::optional<v1::Evaluation> standby,
                 v1::Result& result) {
  const Model& model = instance.compiled.model;
  if (standby) control.warm_start = DispatchOf(model, *standby);
  Outcome outcome = SolveFleet(model, control);
  Claims claims = ClaimsOf(outcome);
  if (!outcome.dispatch.empty())
    claims.audited = Audit(instance, ScheduleOf(model, outcome.dispatch), control);
  if (claims.audited && claims.lower_bound > claims.audited->cost())
    claims.highest_price = HighestPrice(instance.compiled);
  if (GiveVerdict(instance.problem, control, std::move(claims), std::move(standby), result)) {
    AddFleetPrices(model, outcome.prices, result);
  }
}

void AnswerProgram(const Instance& instance, const Control& given,
                   std::optional<v1::Evaluation> standby, v1::Result& result) {
  ProgramControl control = ControlOfProgram(instance, given);
  if (standby) control.start = ValuesOf(instance.compiled, *standby);
  const Solved answer = SolveProgram(*instance.compiled.program, control);
  Claims claims = ClaimsOf(instance, answer.solution, control, result);
  claims.highest_price = HighestPrice(instance.compiled);
  if (!answer.solution.values.empty()) {
    claims.audited = Audit(
        instance, ScheduleOf(instance.problem, instance.compiled, answer.solution.values), control);
  }
  if (GiveVerdict(instance.problem, control, std::move(claims), std::move(standby), result) &&
      answer.relaxation) {
    AddProgramPrices(instance.problem, instance.compiled, answer, result);
  }
}

}  // namespace

void AnswerExactly(const Instance& instance, Control control,
                   std::optional<v1::Evaluation> warm_start, v1::Result& result) {
  const Compiled& compiled = instance.compiled;
  if (!compiled.contradictions.empty() || compiled.is_stopped) {
    GiveVerdict(instance.problem, control, {.infeasibility = compiled.contradictions},
                std::move(warm_start), result);
  } else if (compiled.program) {
    AnswerProgram(instance, control, std::move(warm_start), result);
  } else {
    AnswerFleet(instance, std::move(control), std::move(warm_start), result);
  }
  AddBindings(instance.problem, compiled, result);
}

Claims FindBound(const Instance& instance, const Control& control) {
  const Compiled& compiled = instance.compiled;
  if (!compiled.contradictions.empty() || compiled.is_stopped)
    return {.infeasibility = compiled.contradictions};
  Claims claims;
  if (compiled.program) {
    v1::Result unused;
    claims = ClaimsOf(instance,
                      SolveProgram(*compiled.program, ControlOfProgram(instance, control)).solution,
                      control, unused);
  } else {
    Outcome outcome = SolveFleet(compiled.model, control);
    claims = ClaimsOf(outcome);
  }
  claims.highest_price = HighestPrice(compiled);
  return claims;
}

}  // namespace merit
