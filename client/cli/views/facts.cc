#include "client/cli/views/facts.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/text.h"
#include "client/cli/views/names.h"

namespace merit::cli {
namespace {

constexpr int kMostWarningsOfAKind = 10;
constexpr int kMostParticipants = 8;

using Periods = google::protobuf::RepeatedPtrField<v1::Period>;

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

// "G1 60%, G2 40%".
std::string Participation(const Scene& scene, const v1::Period& period) {
  const std::vector<double> shares(period.participation().begin(), period.participation().end());
  std::vector<int> units = TopRows(shares, shares.size());
  std::erase_if(units, [&](int unit) { return shares[unit] == 0; });
  std::ranges::stable_sort(units, {}, [&](int unit) { return -shares[unit]; });
  const int count = static_cast<int>(units.size());
  const int shown = scene.Abridges(count, kMostParticipants) ? kMostParticipants : count;
  std::vector<std::string> parts;
  for (int k = 0; k < shown; ++k) {
    parts.push_back(absl::StrCat(Shorten(Printable(scene.result.unit_names(units[k])), 30), " ",
                                 Fixed(100 * shares[units[k]], 1), "%"));
  }
  if (shown < count) parts.push_back(absl::StrCat("and ", count - shown, " more"));
  return parts.empty() ? "" : "a rise in demand goes to " + absl::StrJoin(parts, ", ");
}

}  // namespace

std::string Fact(const Screen& screen, const char* label, const std::string& text,
                 std::optional<Style> style) {
  constexpr int kIndent = 10;
  std::string lines = Wrap(Printable(text), std::min(screen.columns, 100) - kIndent);
  if (lines.empty()) return "";
  lines.pop_back();
  lines = absl::StrReplaceAll(lines, {{"\n", "\n" + std::string(kIndent, ' ')}});
  return absl::StrFormat("%-*s%s\n", kIndent, label, style ? Paint(screen, *style, lines) : lines);
}

std::string WarningFacts(const Scene& scene) {
  std::string text;
  std::map<int, int> listed;
  int left_out = 0;
  for (const v1::Warning& warning : scene.result.warnings()) {
    if (scene.Abridges(++listed[warning.kind()], kMostWarningsOfAKind)) {
      ++left_out;
      continue;
    }
    text += Fact(scene.screen, "Warning", warning.text(), Style::kYellow);
  }
  if (left_out == 0) return text;
  return text + Fact(scene.screen, "", absl::StrCat("--all lists ", left_out, " more like these."));
}

std::string CostFacts(const Scene& scene) {
  const v1::Result& result = scene.result;
  const std::string penalty =
      result.shortage_cost() == 0
          ? ""
          : absl::StrCat(", of which ", Fixed(result.shortage_cost(), CostDecimals(result.cost())),
                         " at shortage prices");
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::CostParts::GetReflection()->ListFields(result.cost_parts(), &fields);
  std::vector<std::string> parts;
  for (const google::protobuf::FieldDescriptor* field : fields) {
    const double cost = v1::CostParts::GetReflection()->GetDouble(result.cost_parts(), field);
    if (cost == 0) continue;
    parts.push_back(
        absl::StrCat(absl::StrReplaceAll(field->name(), {{"_", " "}}), " ", Fixed(cost, 2)));
  }
  return Fact(scene.screen, "Cost",
              absl::StrCat(Cost(result.cost()), " ", scene.money_unit(), penalty), Style::kBold) +
         Fact(scene.screen, "", parts.size() > 1 ? absl::StrJoin(parts, ", ") : "");
}

std::string PeriodFacts(const Scene& scene) {
  const Periods& periods = scene.result.periods();
  bool unique = true;
  std::vector<double> hull_price;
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
    unique &= !period.price_not_unique();
    if (period.has_convex_hull()) hull_price.push_back(period.convex_hull().price());
    for (const double one : BusPrices(period)) bus_price.push_back(one);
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
         fact("Price", energy,
              (nodal == energy ? "" : remark("; at the buses ", nodal)) +
                  (unique               ? ""
                   : demand.size() == 1 ? "; not unique"
                                        : "; some not unique")) +
         fact("Hull", Span(hull_price, "$/MWh"), ", the convex hull price, which reflects starts") +
         (demand.size() == 1
              ? Fact(scene.screen, "AGC",
                     Participation(scene, periods[scene.focus.period.value_or(1) - 1]))
              : "") +
         fact("Reserve", Span(reserve, "MW held"),
              remark(", ", Span(required, "MW required")) +
                  remark(", priced at ", Span(reserve_price, "$/MWh")));
}

std::string CommitmentFacts(const Scene& scene) {
  const v1::Result& result = scene.result;
  if (result.periods().empty() || result.periods(0).online().empty()) return "";
  const int starts = CountStarts(scene);
  double uplift = 0;
  int owed = 0;
  for (const v1::Settlement& account : result.settlements()) {
    uplift += account.make_whole();
    owed += account.make_whole() >= 0.005 ? 1 : 0;
  }
  return Fact(scene.screen, "Starts",
              starts == 0 ? "none"
                          : absl::StrCat(Fixed(starts, 0), ", costing ",
                                         Fixed(result.cost_parts().starts(), 2), " $")) +
         Fact(scene.screen, "Uplift",
              owed == 0
                  ? ""
                  : absl::StrCat(Fixed(uplift, 2), " $ makes ", Counted(owed, "unit"), " whole"));
}

std::string ShortageFacts(const Scene& scene) {
  const Periods& periods = scene.result.periods();
  const auto fact = [&](const char* label, const std::string& text) {
    return Fact(scene.screen, label, text, Style::kRed);
  };
  const std::string reserve = Shortage(periods, &v1::Period::missing_reserve_mw);
  std::vector<std::string> broken;
  for (const v1::ConstraintResult& constraint : scene.result.constraints()) {
    const auto& amounts = constraint.violation();
    const double worst = amounts.empty() ? 0 : *std::max_element(amounts.begin(), amounts.end());
    if (worst > 1e-6) broken.push_back(absl::StrCat(constraint.name(), " by ", Amount(worst)));
  }
  return fact("Unserved", Shortage(periods, &v1::Period::unserved_mw)) +
         fact("Surplus", Shortage(periods, &v1::Period::surplus_mw)) +
         fact("Missing", reserve.empty() ? "" : "reserve of " + reserve) +
         fact("Overload", Shortage(periods, &v1::Period::overload_mw)) +
         fact("Broken", Shorten(Printable(absl::StrJoin(broken, ", ")), 260));
}

std::string SearchFacts(const Scene& scene) {
  const Screen& screen = scene.screen;
  const v1::Result& result = scene.result;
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
  const auto cut = std::ranges::count_if(trials.each(), &v1::Trial::cut_short);
  const int not_begun = std::max(0, trials.requested() - trials.each_size());
  if (trials.requested() > 1 && cut + not_begun > 0) {
    text += Fact(screen, "Stopped",
                 absl::StrCat("of ", Counted(trials.requested(), "trial"), ", ", cut,
                              " cut short and ", not_begun, " not begun"),
                 Style::kYellow);
  }
  if (trials.has_polished_best()) {
    text +=
        Fact(screen, "Polish",
             absl::StrCat(
                 "from ", Cost(trials.best()), " to ", Cost(trials.polished_best()),
                 trials.feasible() > 1 ? " at best; mean " + Cost(trials.polished_mean()) : ""));
  }
  return text;
}

}  // namespace merit::cli
