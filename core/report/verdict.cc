#include "core/report/verdict.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"
#include "core/problem/schedule.h"
#include "core/report/annotate.h"

namespace merit {
namespace {

void Explain(const std::string& sentence, v1::Result& result) {
  absl::StrAppend(result.mutable_explanation(), result.explanation().empty() ? "" : " ", sentence);
}

// How far under a valid bound a schedule can come by using up the audit's tolerance.
double ToleranceWorth(const Model& model, double cost) {
  double price = model.missing_reserve_price.value_or(0);
  for (int i = model.generator_count; i < model.unit_count(); ++i) {
    price = std::max(price, std::abs(model.units[i].ranges[0].curve.linear));
  }
  constexpr double kOrdinaryPrice = 1e3;
  return 1e-6 * std::abs(cost) +
         2 * kToleranceMw * (price + kOrdinaryPrice) * model.period_hours * model.period_count();
}

void ExplainShortages(v1::Result& result) {
  const auto explain = [&](double (v1::Period::*amount)() const, const char* what) {
    int count = 0;
    int worst = 0;
    const auto mw = [&](int t) { return (result.periods(t).*amount)(); };
    for (int t = 0; t < result.periods_size(); ++t) {
      count += mw(t) > kToleranceMw ? 1 : 0;
      if (mw(t) > mw(worst)) worst = t;
    }
    if (count == 0) return;
    Explain(
        absl::StrCat("In period ", worst + 1, ", ", MwText(mw(worst)), " ", what,
                     count == 1 ? "." : absl::StrCat(", the most of ", count, " such periods.")),
        result);
  };
  explain(&v1::Period::unserved_mw, "of demand is unserved");
  explain(&v1::Period::surplus_mw, "of output is surplus");
  explain(&v1::Period::missing_reserve_mw, "of reserve is missing");
}

void Accept(const Model& model, const Control& control, const Outcome& outcome,
            v1::Evaluation& audited, v1::Result& result) {
  const double cost = audited.cost();
  result.set_status(v1::STATUS_FEASIBLE);
  result.set_cost(cost);
  result.set_shortage_cost(audited.shortage_cost());
  result.set_worst_violation_mw(audited.worst_violation_mw());
  result.mutable_periods()->Swap(audited.mutable_periods());
  result.mutable_warnings()->MergeFrom(audited.warnings());
  result.mutable_constraints()->Swap(audited.mutable_constraints());
  result.mutable_pollutants()->Swap(audited.mutable_pollutants());
  result.mutable_cost_parts()->Swap(audited.mutable_cost_parts());
  AddPricesAndBindings(model, outcome.prices, result);
  ExplainShortages(result);
  if (!std::isfinite(outcome.lower_bound)) return;
  if (outcome.lower_bound > cost + ToleranceWorth(model, cost)) {
    Explain("The bound lay above this schedule's audited cost, so it is withheld.", result);
    return;
  }
  result.set_lower_bound(std::min(outcome.lower_bound, cost));
  result.set_gap((cost - result.lower_bound()) / std::max(1.0, std::abs(cost)));
  if (cost - result.lower_bound() <= control.AllowedGap(cost)) {
    result.set_status(v1::STATUS_OPTIMAL);
  }
}

v1::StopReason StopReasonOf(const Control& control, v1::Status status, v1::StopReason unproven) {
  const bool is_proven = status == v1::STATUS_OPTIMAL || status == v1::STATUS_INFEASIBLE;
  // A search runs on after it has hit the optimum, so a proof is never what stops it.
  if (is_proven && unproven != v1::STOP_REASON_BUDGET) return v1::STOP_REASON_PROVEN;
  if (control.stop.stop_requested()) return v1::STOP_REASON_CANCELLED;
  return control.ShouldStop() ? v1::STOP_REASON_TIME_LIMIT : unproven;
}

std::string WhyNothing(v1::StopReason reason) {
  const char* why = reason == v1::STOP_REASON_CANCELLED    ? "before the solve was cancelled"
                    : reason == v1::STOP_REASON_TIME_LIMIT ? "in the time allowed"
                    : reason == v1::STOP_REASON_BUDGET     ? "by the search or its final repair"
                                                           : "within the solver's precision";
  return absl::StrCat("No feasible schedule was found ", why, ", but one may exist.");
}

}  // namespace

void Judge(const Model& model, const Auditor& auditor, const Control& control, Outcome outcome,
           std::optional<v1::Evaluation> warm_start, v1::StopReason unproven, v1::Result& result) {
  result.set_evaluations(outcome.evaluations);
  result.set_nodes(outcome.nodes);
  std::optional<v1::Evaluation> best;
  if (!outcome.dispatch.empty()) {
    best = auditor.Audit(ScheduleOf(model, outcome.dispatch), kToleranceMw);
    if (!best->feasible()) {
      Explain("The solver's schedule failed the audit. " + best->violations(0).text(), result);
      best.reset();
    }
  }
  if (warm_start && warm_start->feasible() && (!best || warm_start->cost() < best->cost())) {
    if (!best || best->cost() - warm_start->cost() > control.AllowedGap(best->cost())) {
      outcome.prices.clear();
    }
    best = std::move(warm_start);
  }

  if (best) {
    Accept(model, control, outcome, *best, result);
  } else if (!outcome.infeasibility.empty()) {
    result.set_status(v1::STATUS_INFEASIBLE);
    AddInfeasibility(model, outcome.infeasibility, result);
  } else {
    result.set_status(v1::STATUS_NO_SOLUTION_FOUND);
    if (std::isfinite(outcome.lower_bound)) result.set_lower_bound(outcome.lower_bound);
  }
  result.set_stop_reason(StopReasonOf(control, result.status(), unproven));
  if (result.status() == v1::STATUS_NO_SOLUTION_FOUND) {
    Explain(WhyNothing(result.stop_reason()), result);
  }
}

}  // namespace merit
