#include "client/files/system/profiles.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/system/cell_text.h"
#include "client/files/system/layout.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/timestamp.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr double kSecondsPerDay = 86'400;

// In seconds. Empty if some date does not exist in that order of day and month.
std::vector<double> Steps(const std::vector<Timestamp>& times,
                          std::optional<int> Timestamp::*day_of) {
  std::vector<double> steps;
  double before = 0;
  for (const Timestamp& time : times) {
    if (time.has_date() && !(time.*day_of)) return {};
    const double seconds = (time.*day_of).value_or(0) * kSecondsPerDay +
                           time.clock_seconds.value_or(0) - time.utc_offset_seconds;
    if (&time != times.data()) {
      steps.push_back(time.has_date() ? seconds - before
                                      : std::remainder(seconds - before, kSecondsPerDay));
    }
    before = seconds;
  }
  return steps;
}

// Clocks in an unknown form, or numbers that do not count by one, such as a spreadsheet's days.
bool MayBeTimes(const v1::Demand& demand) {
  const auto number = [](const std::string& label) {
    const std::optional<double> with_point = ParseNumber(label, DecimalMark::kPoint);
    return with_point ? with_point : ParseNumber(label, DecimalMark::kComma);
  };
  const std::string& label = demand.period_labels(0);
  const std::optional<double> first = number(label);
  const std::optional<double> second = number(demand.period_labels(1));
  if (first && second) return *second - *first != 1;
  const size_t colon = label.find(':');
  return colon != std::string::npos && colon > 0 && IsDigit(label[colon - 1]);
}

}  // namespace

bool IsProfilesTable(const NamedTable& named) {
  return !IsNote(named.name) && HeadingKey(named.name).starts_with("profile");
}

Profiles::Profiles(const Book& book, const ReadOptions& options, Warnings& warnings) {
  std::vector<std::string> headings = {"period"};
  for (const FieldColumn& column : DemandColumns()) headings.emplace_back(column.heading);
  for (const NamedTable& named : book.tables) {
    if (!IsProfilesTable(named)) continue;
    Columns& columns = tables_.emplace_back(named.table, headings, options, warnings);
    if (!columns.rows().empty()) Add(named.table, columns);
  }
}

void Profiles::Add(const Table& table, Columns& columns) {
  const int periods = static_cast<int>(columns.rows().size());
  if (periods_ != 0 && periods != periods_) {
    Refuse(table.file, 0,
           absl::StrCat("it has ", Counted(periods, "period"), ", but the profiles before it have ",
                        periods_));
  }
  periods_ = periods;
  const size_t period_column = columns.Find("period");
  const size_t time_column = columns.Find("time");
  for (int t = 0; t < periods; ++t) {
    const Row& row = *columns.rows()[t];
    if (IsSumRowLabel(row.Label().text)) {
      columns.At(row, row.FirstFilled()).RefuseValue("is no period; remove the row");
    }
    if (period_column == Columns::kAbsent) continue;
    if (const Place place = columns.At(row, period_column); columns.Number(place) != t + 1) {
      place.RefuseValue(absl::StrCat("should be ", t + 1, ": periods count from 1, in order"));
    }
    are_numbered_ = true;
  }
  std::set<size_t> taken = {period_column};
  for (const FieldColumn& demand : DemandColumns()) {
    const size_t column = columns.Find(demand.heading);
    taken.insert(column);
    if (!columns.IsEmpty(column)) AddDemand(demand.heading, {&columns, column});
  }
  for (size_t column = 0; column < columns.header().cells.size(); ++column) {
    if (columns.IsEmpty(column)) continue;
    const Place heading = columns.At(columns.header(), column);
    if (column != time_column && !IsNote(heading.cell().text)) columns.ObserveNumbers(column);
    if (taken.contains(column)) continue;
    if (heading.cell().text.empty()) heading.Refuse("the column needs a heading");
    if (!named_.emplace(TextOf(heading.cell().text), Profile{&columns, column}).second &&
        !IsNote(heading.cell().text)) {
      heading.RefuseValue("is the name of two profiles; keep one");
    }
  }
}

// Each of several tables may repeat the times, which must then agree.
void Profiles::AddDemand(std::string_view heading, const Profile& profile) {
  const Profile& first = demand_.emplace(heading, profile).first->second;
  for (int t = 0; t < periods_; ++t) {
    const Place place = profile.table->At(*profile.table->rows()[t], profile.column);
    const Cell& expected = (*first.table->rows()[t])[first.column];
    if (place.cell().text != expected.text) {
      place.RefuseValue("differs from " + Quoted(expected.text) + " in the profiles before it");
    }
  }
}

bool Profiles::Has(const std::string& cell) const { return named_.contains(TextOf(cell)); }

const Profiles::Profile& Profiles::Use(const Place& place) {
  const std::string name = TextOf(place.cell().text);
  auto found = named_.find(name);
  if (found == named_.end()) {
    const auto is_alike = [&](const auto& entry) { return Lower(entry.first) == Lower(name); };
    if (std::count_if(named_.begin(), named_.end(), is_alike) == 1) {
      found = std::find_if(named_.begin(), named_.end(), is_alike);
    }
  }
  if (found != named_.end()) {
    found->second.is_used = true;
    return found->second;
  }
  const Profile* demand = Demand(place.cell().text);
  if (demand == nullptr) {
    place.RefuseValue("is neither a value nor the heading of a filled column of the profiles");
  }
  return *demand;
}

const Profiles::Profile* Profiles::Demand(std::string_view heading) const {
  const auto found = demand_.find(heading);
  return found != demand_.end() ? &found->second : nullptr;
}

void Profiles::RefuseUnused() const {
  for (const auto& [name, profile] : named_) {
    if (profile.is_used || IsNote(name)) continue;
    Place heading = profile.table->At(profile.table->header(), profile.column);
    heading.heading = {};
    heading.RefuseValue(
        "is a profile that no other table names; name it in a cell such as a unit's available_mw, "
        "head it time, demand_mw or reserve_mw, or put \"#\" before it to leave it out");
  }
}

TimeStep StepOfTimes(const v1::Demand& demand) {
  std::vector<Timestamp> times;
  for (const std::string& label : demand.period_labels()) {
    if (const std::optional<Timestamp> time = ParseTimestamp(label)) times.push_back(*time);
  }
  if (demand.period_labels_size() < 2 || (times.empty() && !MayBeTimes(demand))) return {};
  TimeStep step{.minutes = std::nullopt, .is_from_labels = true};
  if (std::ssize(times) < demand.period_labels_size()) return step;
  for (const auto day_of : {&Timestamp::day_if_day_first, &Timestamp::day_if_month_first}) {
    const std::vector<double> steps = Steps(times, day_of);
    if (steps.empty()) continue;
    step.runs_backward = steps[0] < 0;
    if (steps[0] > 0 && std::count(steps.begin(), steps.end(), steps[0]) == std::ssize(steps)) {
      step.minutes = std::min(step.minutes.value_or(steps[0] / 60), steps[0] / 60);
    }
  }
  step.runs_backward = step.runs_backward && !step.minutes;
  return step;
}

}  // namespace merit::files
