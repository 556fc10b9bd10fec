#include "client/cli/views/result_view.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"
#include "client/cli/terminal/text.h"
#include "client/cli/views/names.h"
#include "core/solve.h"

namespace merit::cli {
namespace {

constexpr int kMostFaultsListed = 20;

using Periods = google::protobuf::RepeatedPtrField<v1::Period>;

// A labelled line of the summary. Without text there is none.
std::string Fact(const Screen& screen, const char* label, const std::string& text,
                 std::optional<Style> style = std::nullopt) {
  constexpr int kIndent = 10;
  std::string lines = Wrap(Printable(text), std::min(screen.columns, 100) - kIndent);
  if (lines.empty()) return "";
  lines.pop_back();
  lines = absl::StrReplaceAll(lines, {{"\n", "\n" + std::string(kIndent, ' ')}});
  return absl::StrFormat("%-*s%s\n", kIndent, label, style ? Paint(screen, *style, lines) : lines);
}

std::string Title(const Scene& scene, int units, int periods) {
  std::string title = Counted(units, "unit");
  if (const v1::Network& network = scene.problem.network(); !network.buses().empty()) {
    absl::StrAppend(&title, ", ", Counted(network.buses_size(), "bus", "buses"), ", ",
                    Counted(network.branches_size(), "branch", "branches"));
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
  for (const std::string& unit : scene.focus.units) {
    const auto position = std::find(names.begin(), names.end(), unit) - names.begin();
    text += UnitView(scene, static_cast<int>(position));
  }
  if (!text.empty()) return text;
  if (scene.result.periods_size() == 1) return PeriodView(scene, 0) + NetworkView(scene, 0);
  if (!scene.focus.period) return HorizonView(scene) + CongestionView(scene);
  const int period = *scene.focus.period - 1;
  return absl::StrCat("Period ", period + 1, "\n", PeriodView(scene, period),
                      NetworkView(scene, period));
}

// One value, or the range of several, with its unit. Empty without values.
std::string Span(const std::vector<double>& values, const char* unit) {
  if (values.empty()) return "";
  const std::string low = Amount(*std::min_element(values.begin(), values.end()));
  const std::string high = Amount(*std::max_element(values.begin(), values.end()));
  return absl::StrCat(low, low == high ? "" : " to " + high, " ", unit);
}

// "12 MW", or "up to 12 MW, in periods 3-5". Empty if the amount is always 0.
std::string Shortage(const Periods& periods, double (v1::Period::*amount_mw)() const) {
  std::vector<int> when;
  double most = 0;
  for (int t = 0; t < periods.size(); ++t) {
    const double mw = (periods[t].*amount_mw)();
    if (mw > 0) when.push_back(t + 1);
    most = std::max(most, mw);
  }
  if (when.empty()) return "";
  if (periods.size() == 1) return Amount(most) + " MW";
  if (when.size() == 1) return absl::StrCat(Amount(most), " MW in period ", when[0]);
  return absl::StrCat("up to ", Amount(most), " MW, in periods ", Shorten(Ranges(when), 60));
}

std::string ShortageFacts(const Screen& screen, const Periods& periods) {
  const std::string reserve = Shortage(periods, &v1::Period::missing_reserve_mw);
  return Fact(screen, "Unserved", Shortage(periods, &v1::Period::unserved_mw), Style::kRed) +
         Fact(screen, "Surplus", Shortage(periods, &v1::Period::surplus_mw), Style::kRed) +
         Fact(screen, "Missing", reserve.empty() ? "" : "reserve of " + reserve, Style::kRed);
}

// The figures of all periods, or of the one in focus.
std::string PeriodFacts(const Scene& scene, const Periods& periods) {
  std::vector<double> demand;
  std::vector<double> loss;
  std::vector<double> price;
  std::vector<double> bus_price;
  std::vector<double> reserve;
  std::vector<double> required;
  std::vector<double> reserve_price;
  for (int t = 0; t < periods.size(); ++t) {
    if (scene.focus.period.value_or(t + 1) != t + 1) continue;
    const v1::Period& period = periods[t];
    demand.push_back(period.demand_mw());
    if (period.loss_mw() != 0) loss.push_back(period.loss_mw());
    if (period.has_price()) price.push_back(period.price());
    for (const v1::BusPrice& bus : period.bus_prices()) bus_price.push_back(bus.price());
    if (const v1::Demand& asked = scene.problem.demand(); t < asked.reserve_mw_size()) {
      required.push_back(asked.reserve_mw(t));
    }
    const auto& held = period.reserve_mw();
    if (!held.empty()) reserve.push_back(std::accumulate(held.begin(), held.end(), 0.0));
    if (period.has_reserve_price()) reserve_price.push_back(period.reserve_price());
  }
  const auto remark = [](const char* lead, const std::string& text) {
    return text.empty() ? "" : lead + text;
  };
  const std::string when = scene.focus.period && periods.size() > 1
                               ? absl::StrCat(" in period ", *scene.focus.period)
                               : "";
  const auto fact = [&](const char* label, const std::string& main, const std::string& more) {
    return main.empty() ? "" : Fact(scene.screen, label, main + when + more);
  };
  const std::string energy = Span(price, "$/MWh");
  const std::string nodal = Span(bus_price, "$/MWh");
  return fact("Demand", Span(demand, "MW"), remark(", plus losses of ", Span(loss, "MW"))) +
         fact("Price", energy, nodal == energy ? "" : remark("; at the buses ", nodal)) +
         fact("Reserve", Span(reserve, "MW held"),
              remark(", ", Span(required, "MW required")) +
                  remark(", priced at ", Span(reserve_price, "$/MWh")));
}

std::string CostFact(const Screen& screen, double cost, double shortage_cost,
                     const std::string& unit) {
  const std::string penalty =
      shortage_cost == 0 ? ""
                         : absl::StrCat(", of which ", Fixed(shortage_cost, CostDecimals(cost)),
                                        " at shortage prices");
  return Fact(screen, "Cost", absl::StrCat(Cost(cost), " ", unit, penalty), Style::kBold);
}

std::string SearchFacts(const Screen& screen, const v1::Result& result) {
  if (!result.has_trials()) return "";
  const v1::Options& options = result.options();
  const v1::TrialSummary& trials = result.trials();
  std::string text = Fact(
      screen, "Search",
      absl::StrCat(EnumWord(options.algorithm()), " with ", EnumWord(options.constraint_handling()),
                   ", population ", options.population(), ", seed ", options.seed()));
  if (trials.each_size() > 1) {
    std::string spread = absl::StrCat(trials.feasible(), " of ", trials.each_size(), " feasible");
    if (trials.feasible() > 0) {
      absl::StrAppend(&spread, "; mean ", Cost(trials.mean()), ", worst ", Cost(trials.worst()),
                      ", deviation ", Amount(trials.stddev()));
    }
    text += Fact(screen, "Trials", spread);
  }
  return text;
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
  for (const v1::InfeasibilityCause& cause : scene.result.infeasibility()) {
    // One unit's ramp or zone may contradict its own limits, which no price mends.
    const bool ramp_or_zone =
        cause.kind() == v1::CAUSE_KIND_RAMP || cause.kind() == v1::CAUSE_KIND_ZONE;
    if (ramp_or_zone && cause.units_size() == 1) return "";
    if (cause.kind() == v1::CAUSE_KIND_RESERVE) {
      if (!prices.has_missing_reserve()) flags.insert("--missing-reserve-price");
      continue;
    }
    if (cause.shortfall_mw() > 0 && !prices.has_unserved()) flags.insert("--unserved-price");
    if (cause.surplus_mw() > 0 && !prices.has_surplus()) flags.insert("--surplus-price");
  }
  if (flags.empty()) return "";
  return "To allow a miss at a price, solve with " + absl::StrJoin(flags, " and ") + ".";
}

std::string RoundingHint(const v1::Evaluation& evaluation) {
  constexpr double kRoundingMw = 0.01;
  if (evaluation.feasible() || evaluation.worst_violation_mw() > kRoundingMw) return "";
  return absl::StrCat("If the outputs were rounded, check with --tolerance ", kRoundingMw, ".");
}

std::string ViolationsView(const Scene& scene, const v1::Evaluation& evaluation) {
  const int count = evaluation.violations_size();
  if (count == 0) return "";
  Table table{{{"Period"},
               {"Off by", "MW"},
               {"Constraint", "", Column::Kind::kText},
               {"Violation", "", Column::Kind::kText}}};
  const int shown = scene.Abridges(count, kMostFaultsListed) ? kMostFaultsListed : count;
  for (int i = 0; i < shown; ++i) {
    const v1::Violation& violation = evaluation.violations(i);
    table.rows.push_back({evaluation.periods_size() > 1 ? absl::StrCat(violation.period()) : "",
                          Fixed(violation.mw(), 6), EnumPhrase(violation.kind()),
                          violation.text()});
  }
  const std::string rest = absl::StrCat("The ", shown, " worst; --all lists every one.");
  return Render(table, scene.screen) + (shown < count ? Footnote(scene.screen, rest) : "") + "\n";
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
    default:
      return status;
  }
}

std::string ResultView(const Scene& scene) {
  const v1::Result& result = scene.result;
  const Screen& screen = scene.screen;
  const bool solved = !result.periods().empty();
  const Style mood = result.status() == v1::STATUS_OPTIMAL ? Style::kGreen
                     : solved                              ? Style::kYellow
                                                           : Style::kRed;
  const int periods = std::max({result.periods_size(), PeriodCount(scene.problem), 1});
  std::string text =
      Title(scene, std::max(result.unit_names_size(), scene.problem.units_size()), periods) +
      Tables(scene) + Fact(screen, "Status", Verdict(result), mood);
  if (solved) text += CostFact(screen, result.cost(), result.shortage_cost(), scene.money_unit());
  if (result.has_lower_bound() && result.status() != v1::STATUS_INFEASIBLE) {
    text += Fact(screen, "Bound",
                 absl::StrCat(Cost(result.lower_bound()), " ", scene.money_unit(),
                              result.has_gap() ? ", gap " + Percent(result.gap()) : ""));
  }
  return text + PeriodFacts(scene, result.periods()) + ShortageFacts(screen, result.periods()) +
         Reasons(scene) + Fact(screen, "Hint", ShortageHint(scene)) + SearchFacts(screen, result) +
         Fact(screen, "Time", Effort(result));
}

std::string EvaluationView(const v1::Problem& problem, const v1::Evaluation& evaluation, bool all,
                           const Screen& screen) {
  v1::Result schedule;
  *schedule.mutable_periods() = evaluation.periods();
  for (const v1::Unit& unit : problem.units()) schedule.add_unit_names(unit.name());
  const Focus focus{.all = all};
  const Scene scene{problem, schedule, focus, screen};
  const std::string verdict =
      evaluation.feasible() ? "passed"
                            : "failed, with " + Counted(evaluation.violations_size(), "violation");
  return Title(scene, problem.units_size(), evaluation.periods_size()) +
         ViolationsView(scene, evaluation) +
         Fact(screen, "Check", verdict, evaluation.feasible() ? Style::kGreen : Style::kRed) +
         CostFact(screen, evaluation.cost(), evaluation.shortage_cost(), scene.money_unit()) +
         Fact(screen, "Worst",
              absl::StrFormat("off by %s MW, against a tolerance of %g MW",
                              Amount(evaluation.worst_violation_mw()), evaluation.tolerance_mw())) +
         Fact(screen, "Hint", RoundingHint(evaluation)) + PeriodFacts(scene, evaluation.periods()) +
         ShortageFacts(screen, evaluation.periods());
}

}  // namespace merit::cli
