#include "client/files/tables/unit_commitment.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_cat.h"

namespace merit::files {
namespace {

using enum UnitField;

bool IsCommitted(const UnitCells& cells, const Row& row) {
  if (cells.Has(kCommittable)) return cells.YesOrNo(row, kCommittable).value_or(false);
  const auto fields = {kMustRun, kMinUp, kMinDown, kStartCost, kWarmCost, kColdCost, kStopCost};
  return std::any_of(fields.begin(), fields.end(), [&](UnitField field) {
    return cells.Has(field) && !SaysNothing(row[cells.columns.Find(field)->index]);
  });
}

void ReadStartCosts(const UnitCells& cells, const Row& row, v1::Commitment& commitment) {
  const auto add = [&](UnitField field, std::optional<double> hours) {
    const std::optional<double> cost = cells.Limit(row, field);
    if (!cost) return;
    auto& steps = *commitment.mutable_start_costs();
    if (!steps.empty() && *cost == steps.rbegin()->cost()) return;
    if (!steps.empty() && !hours) {
      cells.At(row, *cells.columns.Find(field))
          .RefuseValue(absl::StrCat("needs the hours off after which it is paid; name their column "
                                    "with --column ",
                                    field == kWarmCost ? "warm" : "cold", "_after_hours=HEADING"));
    }
    if (!steps.empty() && *hours <= steps.rbegin()->after_hours_off()) steps.RemoveLast();
    v1::StartCost& step = *steps.Add();
    step.set_after_hours_off(hours.value_or(0));
    step.set_cost(*cost);
  };
  std::optional<double> cold_hours = cells.Limit(row, kColdAfter);
  if (const std::optional<double> more = cells.Limit(row, kHotHoursPastMinDown)) {
    cold_hours = commitment.min_down_hours() + *more + 1;
  }
  add(kStartCost, 0);
  add(kWarmCost, cells.Limit(row, kWarmAfter));
  add(kColdCost, cold_hours);
}

// Positive for hours on and negative for hours off.
std::optional<double> SignedHours(const UnitCells& cells, const Row& row) {
  if (const auto hours = cells.Optional(row, kSignedHours)) return hours;
  const std::optional<double> on = cells.Limit(row, kHoursOn);
  const std::optional<double> off = cells.Limit(row, kHoursOff);
  if (on.value_or(0) > 0) return on;
  return off.value_or(0) > 0 ? -*off : on;
}

void ReadInitialState(const UnitCells& cells, const Row& row, v1::Unit& unit) {
  std::optional<bool> is_on = cells.YesOrNo(row, kInitiallyOnline);
  std::optional<double> hours = cells.Limit(row, kHoursInState);
  if (const std::optional<double> signed_hours = SignedHours(cells, row)) {
    if (!is_on) is_on = *signed_hours > 0;
    if (*signed_hours != 0) hours = std::abs(*signed_hours);
  }
  if (!is_on && cells.columns.is_pypsa) is_on = true;  // Its up_time_before defaults to 1.
  if (is_on) unit.set_initially_online(*is_on);
  if (hours) unit.mutable_commitment()->set_hours_in_initial_state(*hours);
}

}  // namespace

void ReadCommitment(const UnitCells& cells, const Row& row, v1::Unit& unit) {
  if (const auto mw = cells.Limit(row, kStartupLimit)) unit.set_startup_limit_mw(*mw);
  if (const auto mw = cells.Limit(row, kShutdownLimit)) unit.set_shutdown_limit_mw(*mw);
  if (!IsCommitted(cells, row)) {
    if (const auto is_on = cells.YesOrNo(row, kInitiallyOnline)) unit.set_initially_online(*is_on);
    return;
  }
  v1::Commitment& commitment = *unit.mutable_commitment();
  commitment.set_min_up_hours(cells.Limit(row, kMinUp).value_or(0));
  commitment.set_min_down_hours(cells.Limit(row, kMinDown).value_or(0));
  commitment.set_stop_cost(cells.Limit(row, kStopCost).value_or(0));
  if (cells.YesOrNo(row, kMustRun).value_or(false)) commitment.add_must_run(true);
  ReadStartCosts(cells, row, commitment);
  ReadInitialState(cells, row, unit);
}

void WarnOfCommitment(const UnitCells& cells, const v1::Problem& problem) {
  size_t without_past = 0;
  for (const v1::Unit& unit : problem.units()) {
    if (unit.has_commitment() && !unit.has_initially_online() && !unit.has_initial_mw()) {
      ++without_past;
    }
  }
  if (without_past == 0) return;
  cells.warnings.push_back(
      Located(cells.table.file, cells.table.rows[cells.columns.header_row].line,
              absl::StrCat(
                  "the solver chooses when units with start costs or minimum times run, and takes ",
                  Counted(without_past, "unit"),
                  " to be off at first; a column initially_online says otherwise")));
}

}  // namespace merit::files
