#include "core/report/answer.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "core/problem/fallback.h"
#include "core/problem/schedule.h"
#include "core/report/bindings.h"
#include "core/report/causes.h"
#include "core/report/prices.h"
#include "core/report/settlement.h"
#include "core/solvers/fleet.h"
#include "core/solvers/general.h"
#include "core/solvers/sensitivity/fleet_sensitivity.h"

namespace merit {
namespace {

bool IsLarge(const Model& model) { return model.limits.cells().size() > 200'000; }

// The last audit must finish, however the solve ended.
v1::Evaluation Audit(const Instance& instance, const v1::Schedule& schedule,
                     const Control& control) {
  return *instance.auditor.Audit(
      schedule, kToleranceMw, {.parallel_for = control.parallel_for, .threads = control.threads});
}

// A small problem gets its prices even after a stop.
Control WithGrace(Control control) {
  constexpr auto kGrace = std::chrono::milliseconds(20);
  if (control.stop.stop_requested()) control = {.deadline = {}, .audit = control.audit};
  control.deadline = std::max(control.deadline, Clock::now() + kGrace);
  return control;
}

// With a shortage price there are set-points however soon the solve ends.
void FallBack(const Instance& instance, const Control& control,
              std::optional<v1::Evaluation>& standby) {
  const v1::Problem& problem = instance.problem;
  if (standby && standby->feasible()) return;
  if (!problem.shortage_prices().has_unserved() && !problem.shortage_prices().has_surplus()) return;
  const Model& model = instance.compiled.model;
  // A large problem has time for one audit only, so it tries the schedule that is likelier to pass.
  const bool may_pool = !problem.has_network() ||
                        (problem.network().branches_size() + 1 >= problem.network().buses_size() &&
                         (!IsLarge(model) || problem.shortage_prices().has_overload()));
  for (const Pooling pooling : {Pooling::kWholeSystem, Pooling::kEachBus}) {
    if (pooling == Pooling::kWholeSystem ? !may_pool : !problem.has_network()) continue;
    standby =
        Audit(instance, FallbackSchedule(problem, instance.topology, model, pooling), control);
    if (!standby->feasible()) continue;
    control.report({.best_cost = standby->cost()});
    return;
  }
}

bool LacksSchedule(const Claims& claims) {
  return claims.infeasibility.empty() && !(claims.audited && claims.audited->feasible());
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
           "There may be further causes of infeasibility than those listed.", result);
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

// Keeps the last audit, since the schedule that a solver checks last is usually the final one.
class FleetAudits {
 public:
  explicit FleetAudits(const Instance& instance) : instance_(instance) {}

  std::optional<double> CostOf(const Dispatch& dispatch) {
    const std::lock_guard lock(mutex_);
    if (!IsLast(dispatch)) {
      last_ = Run(dispatch);
      dispatch_ = dispatch;
    }
    return last_->feasible() ? std::optional(last_->cost()) : std::nullopt;
  }

  v1::Evaluation Take(const Dispatch& dispatch) && {
    if (IsLast(dispatch)) return *std::move(last_);
    last_.reset();
    return Run(dispatch);
  }

 private:
  bool IsLast(const Dispatch& dispatch) const {
    return last_ && std::ranges::equal(dispatch.cells(), dispatch_.cells());
  }
  v1::Evaluation Run(const Dispatch& dispatch) const {
    return instance_.auditor.Audit(ScheduleOf(instance_.compiled.model, dispatch), kToleranceMw);
  }

  const Instance& instance_;
  std::mutex mutex_;
  Dispatch dispatch_;
  std::optional<v1::Evaluation> last_;
};

void AnswerFleet(const Instance& instance, Control control, std::optional<v1::Evaluation> standby,
                 v1::Result& result) {
  const Model& model = instance.compiled.model;
  if (standby) control.warm_start = DispatchOf(model, *standby);
  FleetAudits audits(instance);
  control.audit = [&](const Dispatch& dispatch) { return audits.CostOf(dispatch); };
  Outcome outcome = SolveFleet(model, control, [&](Outcome& found) {
    SettleTiesAndPrices(model, WithGrace(control), found);
  });
  Claims claims = ClaimsOf(outcome);
  if (!outcome.dispatch.empty()) claims.audited = std::move(audits).Take(outcome.dispatch);
  if (claims.audited && claims.lower_bound > claims.audited->cost()) {
    claims.highest_price = HighestPrice(instance.compiled);
    // A unit's ramp can be worth as much as its period's rows.
    for (const PeriodPrices& prices : outcome.prices) {
      claims.row_prices += (1 + model.unit_count()) *
                           (std::abs(prices.energy.value_or(0)) + prices.reserve.value_or(0));
    }
  }
  if (LacksSchedule(claims)) FallBack(instance, control, standby);
  if (GiveVerdict(instance.problem, control, std::move(claims), std::move(standby), result)) {
    AddFleetPrices(model, outcome.prices, result);
    if (outcome.prices_are_estimates && !outcome.prices.empty()) {
      Warn(v1::WARNING_KIND_NO_PRICES,
           "The solve ended before it had priced this schedule, so the prices are estimates.",
           result);
    }
  }
}

void AnswerProgram(const Instance& instance, const Control& given,
                   std::optional<v1::Evaluation> standby, v1::Result& result) {
  ProgramControl control = ControlOfProgram(instance, given);
  if (standby) control.start = ValuesOf(instance.compiled, *standby);
  // After a stop, a large problem would have no time for it.
  const bool is_large = IsLarge(instance.compiled.model);
  if (is_large) FallBack(instance, control, standby);
  const Solved answer = SolveProgram(*instance.compiled.program, control);
  Claims claims = ClaimsOf(instance, answer.solution, control, result);
  claims.highest_price = HighestPrice(instance.compiled);
  if (answer.relaxation) {
    for (const double multiplier : answer.relaxation->last().multipliers)
      claims.row_prices += std::abs(multiplier);
  }
  if (!answer.solution.values.empty()) {
    claims.audited = Audit(
        instance, ScheduleOf(instance.problem, instance.compiled, answer.solution.values), control);
  }
  if (!is_large && LacksSchedule(claims)) FallBack(instance, control, standby);
  if (GiveVerdict(instance.problem, control, std::move(claims), std::move(standby), result) &&
      answer.relaxation) {
    AddProgramPrices(instance.problem, instance.compiled, answer, WithGrace(control), result);
    AddSettlements(instance.problem, instance.topology, result);
  }
  if (answer.solution.hull_multipliers) {
    AddHullPrices(instance.problem, instance.compiled, *answer.solution.hull_multipliers, result);
  }
}

}  // namespace

void AnswerExactly(const Instance& instance, Control control,
                   std::optional<v1::Evaluation> warm_start, v1::Result& result) {
  const Compiled& compiled = instance.compiled;
  if (!compiled.contradictions.empty() || compiled.is_stopped) {
    if (compiled.contradictions.empty()) FallBack(instance, control, warm_start);
    GiveVerdict(instance.problem, control, {.infeasibility = compiled.contradictions},
                std::move(warm_start), result);
  } else if (compiled.program) {
    AnswerProgram(instance, control, std::move(warm_start), result);
  } else {
    AnswerFleet(instance, std::move(control), std::move(warm_start), result);
  }
  AddBindings(instance.problem, compiled, result);
  WarnOfPrices(result);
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
