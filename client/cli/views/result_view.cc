#include "client/cli/views/result_view.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/compare/ranking.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"
#include "client/cli/terminal/text.h"
#include "client/cli/views/facts.h"
#include "client/cli/views/names.h"
#include "core/solve.h"

namespace merit::cli {
namespace {

constexpr int kMostFaultsListed = 20;

std::string Title(const Scene& scene, int units, int periods) {
  std::string title = Counted(units, "unit");
  if (const int stores = scene.problem.storage_size(); stores > 0) {
    absl::StrAppend(&title, ", ", Counted(stores, "store"));
  }
  if (const v1::Network& network = scene.problem.network(); !network.buses().empty()) {
    absl::StrAppend(&title, ", ", Counted(network.buses_size(), "bus", "buses"), ", ",
                    Counted(network.branches_size(), "branch", "branches"));
    if (network.all_branch_outages()) absl::StrAppend(&title, ", N-1");
  }
  if (periods > 1 || scene.period_minutes() != 60) {
    absl::StrAppend(&title, ", ", Counted(periods, "period"));
    if (scene.has_problem())
      absl::StrAppend(&title, " of ", Amount(scene.period_minutes()), " min");
  }
  const std::string name = Shorten(Printable(scene.problem.name()), 60);
  return Paint(scene.screen, Style::kBold, name.empty() ? title : name + ": " + title) + "\n\n";
}

std::string Tables(const Scene& scene) {
  const auto& names = scene.result.unit_names();
  if (scene.focus.summary_only || scene.result.periods().empty()) return "";
  std::string text;
  const auto& stores = scene.result.storage_names();
  for (const std::string& name : scene.focus.units) {
    const auto unit = static_cast<int>(std::ranges::find(names, name) - names.begin());
    const auto store = static_cast<int>(std::ranges::find(stores, name) - stores.begin());
    text += unit < names.size() ? UnitView(scene, unit) : StorageView(scene, store);
  }
  if (!text.empty()) return text;
  const auto in_period = [&](int t) {
    return PeriodView(scene, t) + ResourcesView(scene, t) + NetworkView(scene, t) +
           ConstraintsView(scene);
  };
  if (scene.result.periods_size() == 1) return in_period(0) + CommitmentView(scene);
  if (!scene.focus.period) {
    return HorizonView(scene) + ResourcesOverTimeView(scene) + CongestionView(scene) +
           ConstraintsView(scene) + CommitmentView(scene);
  }
  const int t = *scene.focus.period - 1;
  const std::string label = scene.Label(t).empty() ? "" : ", " + scene.Label(t);
  return Paragraph(scene.screen, absl::StrCat("Period ", t + 1, label)) + in_period(t);
}

std::string Effort(const v1::Result& result) {
  std::string text = Elapsed(result.solve_seconds());
  if (result.has_trials()) return text + ", " + Counted(result.evaluations(), "evaluation");
  return result.nodes() > 1 ? text + ", " + Counted(result.nodes(), "node") : text;
}

std::string Reasons(const Scene& scene) {
  const v1::Result& result = scene.result;
  std::string text =
      Fact(scene.screen, result.periods().empty() ? "Why" : "Note", result.explanation());
  int listed = 0;
  for (const v1::InfeasibilityCause& cause : result.infeasibility()) {
    if (absl::StrContains(result.explanation(), cause.text())) continue;
    if (scene.Abridges(++listed, kMostFaultsListed)) {
      return text + Fact(scene.screen, "", "--all lists more causes.");
    }
    text += Fact(scene.screen, "", cause.text());
  }
  return text;
}

// The flags that would turn the causes of an infeasible problem into costs.
std::string ShortageHint(const Scene& scene) {
  const v1::ShortagePrices& prices = scene.problem.shortage_prices();
  std::set<std::string> flags;
  bool only_overloads = !prices.has_overload();
  for (const v1::InfeasibilityCause& cause : scene.result.infeasibility()) {
    // One unit's ramp or zone may contradict its own limits, which no price mends.
    const bool ramp_or_zone =
        cause.kind() == v1::CAUSE_KIND_RAMP || cause.kind() == v1::CAUSE_KIND_ZONE;
    if (ramp_or_zone && cause.units_size() == 1) return "";
    // Nor does one mend the user's constraints, caps, storage or commitment rules for certain.
    if (cause.kind() >= v1::CAUSE_KIND_CONSTRAINT) return "";
    only_overloads &= cause.overload_mw() > 0;
    if (cause.kind() == v1::CAUSE_KIND_RESERVE) {
      if (!prices.has_missing_reserve()) flags.insert("--missing-reserve-price");
      continue;
    }
    if (cause.shortfall_mw() > 0 && !prices.has_unserved()) flags.insert("--unserved-price");
    if (cause.surplus_mw() > 0 && !prices.has_surplus()) flags.insert("--surplus-price");
  }
  std::string choice = absl::StrJoin(flags, " and ");
  if (only_overloads && !scene.result.infeasibility().empty()) {
    choice = choice.empty() ? "--overload-price" : "--overload-price, or with " + choice;
  }
  return choice.empty() ? "" : absl::StrCat("To allow a miss at a price, solve with ", choice, ".");
}

std::string RoundingHint(const v1::Evaluation& evaluation) {
  constexpr double kRoundingMw = 0.01;
  if (evaluation.feasible() || evaluation.worst_violation_mw() > kRoundingMw) return "";
  return absl::StrCat("If the outputs were rounded, check with --tolerance ", kRoundingMw, ".");
}

const char* MeasureOf(const v1::Violation& violation) {
  switch (violation.kind()) {
    case v1::VIOLATION_KIND_EMISSION_CAP:
      return "t";
    case v1::VIOLATION_KIND_COMMITMENT:
      return "periods";
    case v1::VIOLATION_KIND_CONSTRAINT:
    case v1::VIOLATION_KIND_STORAGE:
      return "";  // Its text gives the measure.
    default:
      return "MW";
  }
}

std::string ViolationsView(const Scene& scene, const v1::Evaluation& evaluation) {
  const int count = evaluation.violations_size();
  if (count == 0) return "";
  const bool all_mw = std::ranges::all_of(evaluation.violations(), [](const v1::Violation& one) {
    return std::string_view(MeasureOf(one)) == "MW";
  });
  Table table{{{"Period"},
               {"Off by", all_mw ? "MW" : ""},
               {"", "", Column::Kind::kText},
               {"Constraint", "", Column::Kind::kText},
               {"Violation", "", Column::Kind::kText}}};
  const int shown = scene.Abridges(count, kMostFaultsListed) ? kMostFaultsListed : count;
  for (int i = 0; i < shown; ++i) {
    const v1::Violation& violation = evaluation.violations(i);
    const std::string period = violation.period() == 0 ? "all" : absl::StrCat(violation.period());
    table.rows.push_back({evaluation.periods_size() > 1 ? period : "", Fixed(violation.mw(), 6),
                          all_mw ? "" : MeasureOf(violation), EnumPhrase(violation.kind()),
                          violation.text()});
  }
  const std::string rest = absl::StrCat("The ", shown, " worst; --all lists every one.");
  return Render(table, scene.screen) + (shown < count ? Footnote(scene.screen, rest) : "") + "\n";
}

std::string ReferenceFacts(const Scene& scene, const v1::Evaluation& evaluation,
                           const v1::Result& exact) {
  const Screen& screen = scene.screen;
  if (exact.status() == v1::STATUS_UNSPECIFIED) return "";
  if (exact.status() == v1::STATUS_INFEASIBLE) {
    return Fact(screen, "Optimum", "none, since no schedule exists. " + exact.explanation());
  }
  const std::optional<double> reference = ReferenceCost(exact);
  if (!reference) return Fact(screen, "Bound", "none was found; --time-limit allows longer");
  const auto money = [&](double cost) { return absl::StrCat(Cost(cost), " ", scene.money_unit()); };
  const bool proven = exact.status() == v1::STATUS_OPTIMAL;
  const std::string found =
      exact.periods().empty() ? "" : "; the best found is " + money(exact.cost());
  const double gap = RelativeGap(evaluation.cost(), *reference);
  const double excess = evaluation.cost() - *reference;
  const std::string distance =
      gap < -exact.options().relative_gap()
          ? absl::StrCat("none: it costs ", money(-excess),
                         " less than any schedule that meets every constraint")
          : absl::StrCat(proven ? "" : "at most ", Percent(std::max(gap, 0.0)), ", or ",
                         money(std::max(excess, 0.0)),
                         evaluation.feasible() ? "" : ", if the violations are ignored");
  return Fact(screen, proven ? "Optimum" : "Bound",
              money(*reference) + (proven ? ", proven" : found)) +
         Fact(screen, "Gap", distance);
}

}  // namespace

std::string Verdict(const v1::Result& result) {
  std::string status = EnumPhrase(result.status());
  if (result.status() == v1::STATUS_OPTIMAL || result.status() == v1::STATUS_INFEASIBLE) {
    return status + ", proven";
  }
  switch (result.stop_reason()) {
    case v1::STOP_REASON_TIME_LIMIT:
      return status + ", stopped at the time limit";
    case v1::STOP_REASON_CANCELLED:
      return status + ", cancelled";
    case v1::STOP_REASON_BUDGET:
      return status + ", after its whole budget";
    case v1::STOP_REASON_STALLED:
      return status + ", and the gap could be narrowed no further";
    case v1::STOP_REASON_MEMORY_LIMIT:
      return status + ", stopped at the memory limit";
    default:
      return status;
  }
}

std::string ResultView(const Scene& scene) {
  const v1::Result& result = scene.result;
  const Screen& screen = scene.screen;
  const bool solved = !result.periods().empty();
  const bool healthy = result.status() == v1::STATUS_OPTIMAL && ShortageFacts(scene).empty();
  const Style mood = healthy ? Style::kGreen : (solved ? Style::kYellow : Style::kRed);
  const int periods = std::max({result.periods_size(), PeriodCount(scene.problem), 1});
  std::string text =
      Title(scene, std::max(result.unit_names_size(), scene.problem.units_size()), periods) +
      Tables(scene) + Fact(screen, "Status", Verdict(result), mood) + WarningFacts(scene);
  if (solved) text += CostFacts(scene);
  if (result.has_lower_bound() && result.status() != v1::STATUS_INFEASIBLE) {
    text += Fact(screen, "Bound",
                 absl::StrCat(Cost(result.lower_bound()), " ", scene.money_unit(),
                              result.has_gap() ? ", gap " + Percent(result.gap()) : ""));
  }
  return text + PeriodFacts(scene) + CommitmentFacts(scene) + ShortageFacts(scene) +
         Reasons(scene) + Fact(screen, "Hint", ShortageHint(scene)) + SearchFacts(scene) +
         Fact(screen, "Time", Effort(result));
}

std::string EvaluationView(const v1::Problem& problem, const v1::Evaluation& evaluation,
                           const v1::Result& exact, bool all, const Screen& screen) {
  v1::Result schedule;
  schedule.set_cost(evaluation.cost());
  schedule.set_shortage_cost(evaluation.shortage_cost());
  *schedule.mutable_cost_parts() = evaluation.cost_parts();
  *schedule.mutable_periods() = evaluation.periods();
  *schedule.mutable_warnings() = evaluation.warnings();
  *schedule.mutable_constraints() = evaluation.constraints();
  *schedule.mutable_pollutants() = evaluation.pollutants();
  for (const v1::Unit& unit : problem.units()) schedule.add_unit_names(unit.name());
  const Focus focus{.all = all};
  const Scene scene{problem, schedule, focus, screen};
  const std::string verdict =
      evaluation.feasible() ? "passed"
                            : "failed, with " + Counted(evaluation.violations_size(), "violation");
  const char* measure = evaluation.feasible() ? "MW" : MeasureOf(evaluation.violations(0));
  return Title(scene, problem.units_size(), evaluation.periods_size()) + ConstraintsView(scene) +
         ViolationsView(scene, evaluation) +
         Fact(screen, "Check", verdict, evaluation.feasible() ? Style::kGreen : Style::kRed) +
         WarningFacts(scene) + CostFacts(scene) + ReferenceFacts(scene, evaluation, exact) +
         Fact(screen, "Worst",
              absl::StrFormat("off by %s%s%s, against a tolerance of %g MW",
                              Amount(evaluation.worst_violation_mw()), *measure ? " " : "", measure,
                              evaluation.tolerance_mw())) +
         Fact(screen, "Hint", RoundingHint(evaluation)) + PeriodFacts(scene) +
         CommitmentFacts(scene) + ShortageFacts(scene);
}

}  // namespace merit::cli
