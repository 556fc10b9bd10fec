// The on/off plan and the settlement.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/views/schedule_view.h"

namespace merit::cli {
namespace {

constexpr int kMostUnitsInFull = 30;
constexpr int kPeriodsInAChart = 72;
constexpr int kPeriodsBetweenTicks = 6;

// Without the problem, a start in the first period shows only by its cost.
bool WasOnline(const Scene& scene, int unit, int t) {
  if (t > 0) return scene.result.periods(t - 1).online(unit);
  if (!scene.has_problem()) {
    const v1::Period& first = scene.result.periods(0);
    return first.online(unit) == (first.transition_cost(unit) == 0);
  }
  const v1::Unit& spec = scene.problem.units(unit);
  if (spec.has_initially_online()) return spec.initially_online();
  return !spec.has_commitment() || spec.initial_mw() != 0;
}

bool Starts(const Scene& scene, int unit, int t) {
  return scene.result.periods(t).online(unit) && !WasOnline(scene, unit, t);
}

bool IsCommitted(const Scene& scene, int unit) {
  return !scene.has_problem() || scene.problem.units(unit).has_commitment();
}

struct Plan {
  int unit = 0;
  int first_on = 0;  // The number of periods if it never runs.
  int periods_on = 0;
  int starts = 0;
  int stops = 0;
  double start_cost = 0;
  double stop_cost = 0;
};

Plan PlanOf(const Scene& scene, int unit) {
  Plan plan{.unit = unit, .first_on = scene.result.periods_size()};
  for (int t = 0; t < scene.result.periods_size(); ++t) {
    const v1::Period& period = scene.result.periods(t);
    const bool online = period.online(unit);
    if (online && plan.periods_on++ == 0) plan.first_on = t;
    if (online == WasOnline(scene, unit, t)) continue;
    ++(online ? plan.starts : plan.stops);
    (online ? plan.start_cost : plan.stop_cost) += period.transition_cost(unit);
  }
  return plan;
}

struct Marks {
  const char* start;
  const char* on;
  const char* off;
};

Marks MarksFor(const Screen& screen) {
  return screen.unicode ? Marks{"▶", "■", "·"} : Marks{">", "#", "."};
}

// The periods from `first` up to `end`.
std::string Chart(const Scene& scene, const std::vector<Plan>& plans, int first, int end,
                  const std::string& legend) {
  std::string ruler;
  for (int t = first; t < end; t += kPeriodsBetweenTicks) {
    const std::string tick = absl::StrCat(t + 1);
    if (t == first || t + std::ssize(tick) <= end)
      ruler.append(t - first - ruler.size(), ' ') += tick;
  }
  const bool with_totals = first == 0;
  Table table{{{"Unit", "", Column::Kind::kName},
               {"Starts"},
               {"Start cost", "$"},
               {"Stop cost", "$"},
               {"Period", ruler, Column::Kind::kText}}};
  const Marks marks = MarksFor(scene.screen);
  std::vector<double> scores;
  for (const Plan& plan : plans) {
    std::string strip;
    for (int t = first; t < end; ++t) {
      const bool online = scene.result.periods(t).online(plan.unit);
      strip += Starts(scene, plan.unit, t) ? marks.start : (online ? marks.on : marks.off);
    }
    table.rows.push_back({scene.result.unit_names(plan.unit),
                          UnlessZero(with_totals ? plan.starts : 0, 0),
                          FixedIf(with_totals && plan.starts > 0, plan.start_cost, 2),
                          UnlessZero(with_totals ? plan.stop_cost : 0, 2), strip});
    scores.push_back(plan.start_cost);
  }
  return RenderTop(scene, table, scores, "with the dearest starts", legend);
}

std::string PlanView(const Scene& scene) {
  std::vector<Plan> plans;
  for (int unit = 0; unit < scene.result.unit_names_size(); ++unit) {
    if (IsCommitted(scene, unit)) plans.push_back(PlanOf(scene, unit));
  }
  std::ranges::stable_sort(plans, {}, &Plan::first_on);
  const Marks marks = MarksFor(scene.screen);
  std::string legend =
      absl::StrCat(marks.start, " starts, ", marks.on, " runs, ", marks.off, " is off.");
  const int periods = scene.result.periods_size();
  if (scene.Abridges(static_cast<int>(plans.size()), kMostUnitsInFull)) {
    const auto drop_steady = [&](int periods_on) {
      return static_cast<int64_t>(std::erase_if(plans, [&](const Plan& plan) {
        return plan.starts + plan.stops == 0 && plan.periods_on == periods_on;
      }));
    };
    const int64_t always = drop_steady(periods);
    const int64_t never = drop_steady(0);
    const std::string steady =
        absl::StrCat("On throughout: ", Counted(always, "unit"),
                     ". Off throughout: ", Counted(never, "unit"), ". --all charts those too.");
    if (plans.empty()) return Paragraph(scene.screen, steady) + "\n";
    if (always + never > 0) absl::StrAppend(&legend, " ", steady);
  }
  const int shown = scene.PeriodsShown();
  if (shown < periods) absl::StrAppend(&legend, " The first ", shown, " periods are drawn.");
  std::string text;
  for (int first = 0; first < shown; first += kPeriodsInAChart) {
    const int end = std::min(shown, first + kPeriodsInAChart);
    text += Chart(scene, plans, first, end, end == shown ? legend : "");
  }
  return text;
}

std::string SettlementView(const Scene& scene) {
  Table table{{{"Settlement", "", Column::Kind::kName},
               {"Revenue", "$"},
               {"Cost", "$"},
               {"Profit", "$"},
               {"Make-whole", "$"}}};
  std::vector<double> payments;
  for (const v1::Settlement& account : scene.result.settlements()) {
    if (!scene.focus.all && account.revenue() == 0 && account.cost() == 0) continue;
    table.rows.push_back({account.unit(), Fixed(account.revenue(), 2), Fixed(account.cost(), 2),
                          Signed(account.revenue() - account.cost(), 2),
                          UnlessZero(account.make_whole(), 2)});
    payments.push_back(account.make_whole());
  }
  return RenderTop(scene, table, payments, "that are owed most",
                   "At the prices with the plan fixed. Make-whole is what revenue falls short by.");
}

}  // namespace

int CountStarts(const Scene& scene) {
  if (scene.result.periods().empty()) return 0;
  int starts = 0;
  for (int unit = 0; unit < scene.result.periods(0).online_size(); ++unit) {
    if (IsCommitted(scene, unit)) starts += PlanOf(scene, unit).starts;
  }
  return starts;
}

std::string CommitmentView(const Scene& scene) {
  if (scene.result.periods(0).online().empty()) return "";
  return SettlementView(scene) + PlanView(scene);
}

}  // namespace merit::cli
