#include "core/report/verdict.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/model/model.h"
#include "core/model/wording.h"
#include "core/problem/topology.h"

namespace merit {
namespace {

constexpr double kRoundingMw = 1e-9;

void Explain(const std::string& sentence, v1::Result& result) {
  absl::StrAppend(result.mutable_explanation(), result.explanation().empty() ? "" : " ", sentence);
}

void WithholdProof(const std::string& text, v1::Result& result) {
  Explain(text, result);
  Warn(v1::WARNING_KIND_PROOF_WITHHELD, text, result);
}

// How far under a valid bound a schedule can come: by rounding, and by using the audit's tolerance.
double MostUnderBound(const v1::Problem& problem, const Claims& claims, const v1::Result& result) {
  double gross = std::max(1.0, std::abs(result.shortage_cost()));
  for (const v1::Period& period : result.periods()) {
    for (const double cost : period.unit_cost()) gross += std::abs(cost);
  }
  constexpr double kOrdinaryPrice = 1e3;
  // Each unit can miss its limits, and its cost is steeper than the price where it is held there.
  const double misses = (2.0 + problem.units_size()) * result.periods_size();
  const double worst_mw = result.worst_violation_mw();
  const double saved_per_hour =
      misses * std::max(worst_mw, kRoundingMw) * (claims.highest_price + kOrdinaryPrice) +
      worst_mw * claims.row_prices;
  return 1e-9 * gross + saved_per_hour * PeriodHours(problem);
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
  explain(&v1::Period::overload_mw, "of flow is over the branches' limits");
}

void Accept(v1::Evaluation& audited, v1::Result& result) {
  result.set_status(v1::STATUS_FEASIBLE);
  result.set_cost(audited.cost());
  result.set_shortage_cost(audited.shortage_cost());
  result.set_worst_violation_mw(audited.worst_violation_mw());
  result.mutable_periods()->Swap(audited.mutable_periods());
  result.mutable_warnings()->MergeFrom(audited.warnings());
  result.mutable_constraints()->Swap(audited.mutable_constraints());
  result.mutable_pollutants()->Swap(audited.mutable_pollutants());
  result.mutable_cost_parts()->Swap(audited.mutable_cost_parts());
  ExplainShortages(result);
}

void CompareWithBound(const v1::Problem& problem, const Control& control, const Claims& claims,
                      v1::Result& result) {
  const double cost = result.cost();
  if (!claims.infeasibility.empty()) {
    // A schedule that uses the tolerance on many limits at once can pass where none is exact.
    if (result.worst_violation_mw() > kRoundingMw) return;
    return WithholdProof(
        "The solver found no schedule possible, yet this one passes the audit, so no bound is "
        "given.",
        result);
  }
  if (!(claims.lower_bound > -kInfinity)) return;
  if (claims.lower_bound > cost &&
      claims.lower_bound > cost + MostUnderBound(problem, claims, result)) {
    return WithholdProof("The bound lay above this schedule's audited cost, so it is withheld.",
                         result);
  }
  // A cost that lies under a valid bound is itself one.
  result.set_lower_bound(std::min(claims.lower_bound, cost));
  result.set_gap((cost - result.lower_bound()) / std::max(1.0, std::abs(cost)));
  if (cost - result.lower_bound() <= control.AllowedGap(cost))
    result.set_status(v1::STATUS_OPTIMAL);
}

v1::CauseKind KindOf(Cause::Kind kind) {
  switch (kind) {
    case Cause::Kind::kCapacity:
      return v1::CAUSE_KIND_CAPACITY;
    case Cause::Kind::kMinimumOutput:
      return v1::CAUSE_KIND_MINIMUM_OUTPUT;
    case Cause::Kind::kRamp:
      return v1::CAUSE_KIND_RAMP;
    case Cause::Kind::kZone:
      return v1::CAUSE_KIND_ZONE;
    case Cause::Kind::kReserve:
      return v1::CAUSE_KIND_RESERVE;
    case Cause::Kind::kBranchLimit:
      return v1::CAUSE_KIND_BRANCH_LIMIT;
    case Cause::Kind::kIsland:
      return v1::CAUSE_KIND_ISLAND;
    case Cause::Kind::kConstraint:
      return v1::CAUSE_KIND_CONSTRAINT;
    case Cause::Kind::kEmissionCap:
      return v1::CAUSE_KIND_EMISSION_CAP;
    case Cause::Kind::kStorage:
      return v1::CAUSE_KIND_STORAGE;
    case Cause::Kind::kCommitment:
      return v1::CAUSE_KIND_COMMITMENT;
  }
  return v1::CAUSE_KIND_UNSPECIFIED;
}

void AddInfeasibility(const v1::Problem& problem, const std::vector<Cause>& causes,
                      v1::Result& result) {
  constexpr size_t kMostSentences = 8;
  const v1::Network& network = problem.network();
  result.set_status(v1::STATUS_INFEASIBLE);
  for (size_t c = 0; c < causes.size(); ++c) {
    const Cause& cause = causes[c];
    v1::InfeasibilityCause& out = *result.add_infeasibility();
    out.set_kind(KindOf(cause.kind));
    out.set_period(cause.period ? *cause.period + 1 : 0);
    out.set_shortfall_mw(cause.shortfall_mw);
    out.set_surplus_mw(cause.surplus_mw);
    out.set_overload_mw(cause.overload_mw);
    for (const int i : cause.units)
      out.add_units(i < problem.units_size() ? NameOrPosition(problem.units(i).name(), i) : "");
    for (const int k : cause.branches)
      out.add_branches(NameOrPosition(network.branches(k).name(), k));
    for (const int bus : cause.buses) out.add_buses(network.buses(bus).name());
    for (const std::string& name : cause.contingencies) out.add_contingencies(name);
    for (const std::string& name : cause.names) out.add_names(name);
    out.set_text(cause.text);
    if (c < kMostSentences) Explain(cause.text, result);
  }
  if (causes.size() > kMostSentences) {
    Explain(absl::StrCat("There are ", causes.size() - kMostSentences, " more causes."), result);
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
  const char* why = reason == v1::STOP_REASON_CANCELLED      ? "before the solve was cancelled"
                    : reason == v1::STOP_REASON_TIME_LIMIT   ? "in the time allowed"
                    : reason == v1::STOP_REASON_MEMORY_LIMIT ? "in the memory allowed"
                    : reason == v1::STOP_REASON_BUDGET       ? "by the search or its final repair"
                                                             : "within the solver's precision";
  return absl::StrCat("No feasible schedule was found ", why, ", but one may exist.");
}

}  // namespace

v1::Warning& Warn(v1::WarningKind kind, const std::string& text, v1::Result& result) {
  v1::Warning& warning = *result.add_warnings();
  warning.set_kind(kind);
  warning.set_text(text);
  return warning;
}

bool GiveVerdict(const v1::Problem& problem, const Control& control, Claims claims,
                 std::optional<v1::Evaluation> standby, v1::Result& result) {
  result.set_evaluations(claims.evaluations);
  result.set_nodes(claims.nodes);
  std::optional<v1::Evaluation>& best = claims.audited;
  if (best && !best->feasible()) {
    Explain("The solver's schedule failed the audit. " + best->violations(0).text(), result);
    best.reset();
  }
  bool prices_apply = best.has_value();
  if (standby && standby->feasible() && (!best || standby->cost() < best->cost())) {
    prices_apply = best && best->cost() - standby->cost() <= control.AllowedGap(best->cost());
    best = std::move(standby);
  }

  if (best) {
    Accept(*best, result);
    // A cap's share of the price is not known yet.
    for (int k = 0; k < problem.pollutants_size(); ++k) {
      if (problem.pollutants(k).has_max_tonnes()) result.mutable_pollutants(k)->clear_price();
    }
    CompareWithBound(problem, control, claims, result);
  } else if (!claims.infeasibility.empty()) {
    AddInfeasibility(problem, claims.infeasibility, result);
  } else {
    result.set_status(v1::STATUS_NO_SOLUTION_FOUND);
    if (std::isfinite(claims.lower_bound)) result.set_lower_bound(claims.lower_bound);
  }
  result.set_stop_reason(StopReasonOf(control, result.status(), claims.unproven));
  if (result.status() == v1::STATUS_NO_SOLUTION_FOUND)
    Explain(WhyNothing(result.stop_reason()), result);
  return prices_apply;
}

}  // namespace merit
