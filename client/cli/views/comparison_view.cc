#include "client/cli/views/comparison_view.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/compare/ranking.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"

namespace merit::cli {
namespace {

constexpr double kSignificance = 0.05;

std::string PValue(const Contender& contender) {
  if (!contender.p_value) return "";
  const double p = *contender.p_value;
  return (p < 0.001 ? "<0.001" : absl::StrFormat("%.3f", p)) + (p < kSignificance ? "*" : " ");
}

std::string NameOf(const Contender& contender) {
  if (contender.is_external) return contender.algorithm + " (external)";
  return contender.algorithm + (contender.constraints.empty() ? "" : ":") + contender.constraints;
}

std::vector<std::string> Row(const Contender& contender, bool with_counts) {
  const v1::TrialSummary& trials = contender.result.trials();
  const auto cost = [&](double value) { return trials.feasible() > 0 ? Fixed(value, 2) : "-"; };
  const auto gap = [](std::optional<double> value) { return value ? Fixed(100 * *value, 4) : "-"; };
  return {NameOf(contender),
          with_counts ? absl::StrCat(trials.feasible(), "/", trials.each_size()) : "",
          cost(trials.best()),
          cost(trials.mean()),
          cost(trials.stddev()),
          gap(contender.best_gap),
          gap(contender.mean_gap),
          FixedIf(trials.mean_seconds() > 0, 1000 * trials.mean_seconds(), 1),
          PValue(contender),
          FixedIf(trials.has_polished_best(), trials.polished_best(), 2),
          FixedIf(trials.has_polished_mean(), trials.polished_mean(), 2)};
}

std::string Reference(const Comparison& comparison) {
  if (!comparison.reference_cost) return "The exact solver found no bound, so there are no gaps.";
  const std::string cost = Cost(*comparison.reference_cost);
  if (comparison.exact.status() == v1::STATUS_OPTIMAL) {
    return absl::StrCat("Gaps are to the proven optimum, ", cost, " $.");
  }
  const std::string found =
      comparison.exact.periods().empty()
          ? ""
          : "; the exact solver's best is " + Cost(comparison.exact.cost()) + " $";
  return absl::StrCat("No optimum was proven. Gaps are to the lower bound, ", cost, " $", found,
                      ".");
}

}  // namespace

std::string ComparisonView(const Comparison& comparison, const Screen& screen) {
  if (comparison.exact.status() == v1::STATUS_INFEASIBLE) {
    return Paragraph(screen, "There is nothing to compare: the problem is infeasible. " +
                                 comparison.exact.explanation());
  }
  bool all_feasible = true;
  bool all_ran = true;
  bool cut_short = false;
  std::string notes;
  for (const Contender& contender : comparison.contenders) {
    if (!contender.refusal.empty()) {
      notes += Paragraph(screen, NameOf(contender) + " was refused: " + contender.refusal);
      continue;
    }
    if (!contender.note.empty())
      notes += Paragraph(screen, NameOf(contender) + ": " + contender.note);
    const v1::TrialSummary& trials = contender.result.trials();
    all_feasible &= trials.feasible() == trials.each_size();
    all_ran &= trials.each_size() == comparison.trials;
    cut_short |= IsCutShort(contender);
  }
  if (cut_short) {
    notes = Paint(screen, Style::kYellow,
                  Paragraph(screen, "The race was cut short; --time-limit allows longer.")) +
            notes;
  }
  Table table{{{"Pairing", "", Column::Kind::kText},
               {"Feasible", "trials"},
               {"Best", "$"},
               {"Mean", "$"},
               {"Std dev", "$"},
               {"Best", "gap %"},
               {"Mean", "gap %"},
               {"Trial", "ms"},
               {"p "},
               {"Polished", "best $"},
               {"Polished", "mean $"}}};
  for (const Contender& contender : comparison.contenders) {
    if (contender.refusal.empty()) table.rows.push_back(Row(contender, !all_feasible || !all_ran));
  }
  const std::string title =
      absl::StrCat(comparison.problem_name, comparison.problem_name.empty() ? "" : ": ",
                   Counted(comparison.trials, "trial"), " of ",
                   Counted(comparison.max_evaluations, "evaluation"), ", seed ", comparison.seed);
  const std::string legend = "p: two-sided rank-sum test against the first row; * marks p < 0.05.";
  return Paragraph(screen, title) + "\n" + Render(table, screen) +
         (table.rows.size() > 1 ? Footnote(screen, legend) : "") + "\n" +
         Paragraph(screen, Reference(comparison) +
                               (all_feasible && !cut_short ? " Every trial was feasible." : "")) +
         notes;
}

}  // namespace merit::cli
