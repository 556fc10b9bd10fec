#include "client/files/tables/period_length.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/tables/clock_change.h"
#include "client/files/tables/number.h"
#include "client/files/tables/timestamp.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr double kHourSeconds = 3600;
constexpr double kDaySeconds = 86400;
constexpr size_t kMostHoursInADay = 25;

constexpr std::string_view kHourNames =
    "hour hours hr h he hourending hourbeginning hourofday stunde heure hora";
constexpr std::string_view kMinuteNames = "minute minutes min";
constexpr std::string_view kCountNames =
    "period interval step timestep timeindex index no nr t slot settlementperiod";
constexpr std::string_view kTimeNames =
    "time times ts date datetime timestamp dateandtime datepertime start starttime periodstart "
    "intervalstart end endtime periodend intervalend from to snapshot zeit datum uhrzeit "
    "zeitstempel fecha";
constexpr std::string_view kCalendarNames = "year month day weekday";

// The minutes in one step of the column's numbers, if its heading says.
std::optional<double> MinutesOf(const Heading& heading) {
  if (IsOneOf(heading.name, kHourNames)) return 60;
  if (IsOneOf(heading.name, kMinuteNames)) return 1;
  if (IsOneOf(Lower(heading.text), "times ts")) return std::nullopt;  // Unlike "time (s)".
  const auto is_unit = [](std::string_view unit) { return MinutesIn(unit).has_value(); };
  const std::optional<std::string> unit = heading.Match("time t zeit", is_unit);
  return unit ? MinutesIn(*unit) : std::nullopt;
}

struct Spacing {
  double step_seconds = 0;
  size_t fault_row = 0;  // 0 if the times are even.
  double fault_seconds = 0;
  std::vector<size_t> clock_changes;  // The rows that follow one.
};

// Whether the clocks can have moved forward, or else back, just before that row.
using ClockChange = std::function<bool(size_t row, bool forward)>;

// `cycle` is after how many seconds the times may start again; 0 if they may not.
Spacing Measure(const std::vector<double>& seconds, double cycle,
                const ClockChange& clocks_change = nullptr) {
  std::vector<double> steps(seconds.size());
  for (size_t r = 1; r < seconds.size(); ++r) {
    double step = seconds[r] - seconds[r - 1];
    if (step < 0 && step + cycle <= cycle / 2) step += cycle;
    // Days or hours written as decimals are a few seconds out.
    const double minutes = std::round(step / 60);
    steps[r] = minutes != 0 && std::abs(step - 60 * minutes) < 10 ? 60 * minutes : std::round(step);
  }
  Spacing spacing{.step_seconds = steps.size() > 1 ? steps[1] : 0};
  const auto is_change = [&](size_t r, double usual) {
    return clocks_change && usual > 0 && usual <= kHourSeconds &&
           std::abs(steps[r] - usual) == kHourSeconds && clocks_change(r, steps[r] > usual);
  };
  if (steps.size() > 2 && is_change(1, steps[2])) spacing.step_seconds = steps[2];
  for (size_t r = 1; r < steps.size(); ++r) {
    if (steps[r] > 0 && steps[r] == spacing.step_seconds) continue;
    const bool is_first_today =
        spacing.clock_changes.empty() ||
        static_cast<double>(r - spacing.clock_changes.back()) * spacing.step_seconds > kDaySeconds;
    if (!is_first_today || !is_change(r, spacing.step_seconds)) {
      return {spacing.step_seconds, r, steps[r]};
    }
    spacing.clock_changes.push_back(r);
  }
  return spacing;
}

class PeriodFinder {
 public:
  PeriodFinder(const Table& table, std::span<const Row> rows,
               const std::vector<TimeColumn>& columns, const ReadOptions& options,
               Warnings& warnings)
      : table_(table), rows_(rows), columns_(columns), options_(options), warnings_(warnings) {}

  std::optional<double> Find() {
    std::vector<const TimeColumn*> texts;
    std::vector<const TimeColumn*> numbers;
    const TimeColumn* days = nullptr;
    for (const TimeColumn& column : columns_) {
      if (HoldsStamps(column)) {
        texts.push_back(&column);
      } else if (!IsOneOf(column.heading.name, kCalendarNames)) {
        const Cell& first = rows_[0][column.index];
        (IsNumber(first) || NumberInLabel(first.text) ? numbers : texts).push_back(&column);
      } else if (days == nullptr || column.heading.name == "day") {
        days = &column;
      }
    }
    if (!texts.empty()) {
      const std::vector<Timestamp> stamps = ReadStamps(texts);
      const auto has_clock = [](const Timestamp& stamp) { return stamp.clock_seconds.has_value(); };
      if (!stamps.empty() &&
          (numbers.empty() || std::any_of(stamps.begin(), stamps.end(), has_clock))) {
        return FromStamps(stamps, *texts.back());
      }
      days = texts.back();
    }
    const std::optional<double> minutes = numbers.empty() ? std::nullopt : FromNumbers(numbers);
    if (!minutes && days != nullptr && !options_.period_minutes) {
      CheckCouldBeHourly(*days, /*is_counted=*/!numbers.empty());
    }
    return minutes;
  }

 private:
  Place At(size_t row, const TimeColumn& column) const {
    return {table_, rows_[row], column.index, column.heading.text};
  }

  bool HoldsStamps(const TimeColumn& column) const {
    const Cell& first = rows_[0][column.index];
    if (!IsNumber(first)) return ParseTimestamp(first.text).has_value();
    return std::all_of(rows_.begin(), rows_.end(), [&](const Row& row) {
      return ParseCompactTimestamp(row[column.index].text).has_value();
    });
  }

  // Rows without a time are hours, unless their dates say otherwise.
  void CheckCouldBeHourly(const TimeColumn& days, bool is_counted) {
    if (!is_counted) {
      warnings_.push_back(At(0, days).Located(
          "this does not set a period's length; give --period-minutes if the rows are not hours"));
      return;
    }
    if (IsOneOf(days.heading.name, "year month")) return;
    size_t day_start = 0;
    for (size_t r = 1; r < rows_.size(); ++r) {
      if (At(r, days).cell().text != At(day_start, days).cell().text) day_start = r;
      if (r - day_start < kMostHoursInADay) continue;
      At(r, days).RefuseValue("has more rows than a day has hours; give --period-minutes");
    }
  }

  void Fault(const Place& place, const std::string& what) {
    if (!options_.period_minutes) place.RefuseValue(what);
    warnings_.push_back(
        place.Located(Quoted(place.cell().text) + " " + what.substr(0, what.find(';')) +
                      "; the rows are taken in order, with the length of --period-minutes"));
  }

  // Empty if a cell cannot be read.
  std::vector<Timestamp> ReadStamps(const std::vector<const TimeColumn*>& columns) {
    std::vector<Timestamp> stamps;
    for (size_t r = 0; r < rows_.size(); ++r) {
      for (const TimeColumn* column : columns) {
        const std::string& text = rows_[r][column->index].text;
        if (ParseTimestamp(text) || ParseCompactTimestamp(text)) continue;
        Fault(At(r, *column),
              "is not a date or time; write it as 2026-03-02 14:00 or 14:00, or if the rows are "
              "one a period and in order, give --period-minutes");
        return {};
      }
      stamps.push_back(StampOf(rows_[r], columns_));
    }
    return stamps;
  }

  // A time of day must lie in the night. Numbered hours may be renumbered up to the day's end.
  ClockChange ClockChanges() const {
    return [this](size_t row, bool forward) {
      const Timestamp before = StampOf(rows_[row - 1], columns_);
      const Timestamp after = StampOf(rows_[row], columns_);
      if (after.clock_seconds) {
        if (before.utc_offset_seconds != 0 || after.utc_offset_seconds != 0) return false;
        const double hour = *after.clock_seconds / kHourSeconds;
        if (forward ? hour < 2 || hour > 4 : hour < 1 || hour > 3.5) return false;
      }
      return IsOnDay(before, options_, forward ? ClocksSkipAnHour : ClocksRepeatAnHour);
    };
  }

  // Nothing if a date is not real in that order.
  std::optional<Spacing> MeasureStamps(const std::vector<Timestamp>& stamps,
                                       DateOrder order) const {
    const bool dated = std::all_of(stamps.begin(), stamps.end(),
                                   [](const Timestamp& stamp) { return stamp.has_date(); });
    // An offset that changes on most rows is the end of a range, as in 00:00-01:00.
    size_t changes = 0;
    for (size_t r = 1; r < stamps.size(); ++r) {
      changes += stamps[r].utc_offset_seconds != stamps[r - 1].utc_offset_seconds ? 1 : 0;
    }
    const bool zoned = 2 * changes < stamps.size();
    std::vector<double> seconds;
    for (const Timestamp& stamp : stamps) {
      const std::optional<int> day =
          order == DateOrder::kDayFirst ? stamp.day_if_day_first : stamp.day_if_month_first;
      if (dated && !day) return std::nullopt;
      seconds.push_back((dated ? *day * kDaySeconds : 0) + stamp.clock_seconds.value_or(0) -
                        (zoned ? stamp.utc_offset_seconds : 0));
    }
    return Measure(seconds, dated ? 0 : kDaySeconds, ClockChanges());
  }

  // The order of day and month matters only where both orders give even times, and they differ.
  std::optional<double> FromStamps(const std::vector<Timestamp>& stamps, const TimeColumn& column) {
    std::vector<Spacing> readings;
    for (const DateOrder order : {DateOrder::kDayFirst, DateOrder::kMonthFirst}) {
      if (options_.date_order.value_or(order) != order) continue;
      if (const auto spacing = MeasureStamps(stamps, order)) readings.push_back(*spacing);
    }
    if (readings.empty()) {
      Fault(At(0, column),
            options_.date_order
                ? "begins dates that do not fit --date-order"
                : "begins dates of which some have the day first and some the month");
      return std::nullopt;
    }
    const Spacing& first = readings.front();
    const Spacing& second = readings.back();
    if (first.fault_row == 0 && second.fault_row == 0 &&
        first.step_seconds != second.step_seconds) {
      // No period is a month and a quarter of an hour long.
      const double shorter = std::min(first.step_seconds, second.step_seconds);
      if (shorter < kDaySeconds) return shorter / 60;
      Fault(At(1, column),
            "can be read with the day or the month first; say which with --date-order dmy or "
            "--date-order mdy");
      return std::nullopt;
    }
    const bool second_is_better =
        first.fault_row != 0 && (second.fault_row == 0 || second.fault_row > first.fault_row);
    return Minutes(second_is_better ? second : first, column);
  }

  std::optional<double> Minutes(const Spacing& spacing, const TimeColumn& column) {
    for (const size_t row : spacing.clock_changes) {
      warnings_.push_back(
          At(row, column).Located("the clocks change here, and each row is read as one period"));
    }
    if (spacing.fault_row == 0) return spacing.step_seconds / 60;
    const std::string fault =
        spacing.fault_seconds > 0
            ? absl::StrCat("is ", ExactNumber(spacing.fault_seconds / 60),
                           " minutes after the row before, but the rows above are ",
                           ExactNumber(spacing.step_seconds / 60), " apart")
            : "is not later than the row before";
    // Only then would --period-minutes, which takes the rows as they stand, read them rightly.
    const bool is_an_hour_out =
        spacing.step_seconds > 0 && spacing.step_seconds <= kHourSeconds &&
        std::abs(spacing.fault_seconds - spacing.step_seconds) == kHourSeconds;
    Fault(At(spacing.fault_row, column),
          absl::StrCat(
              fault, "; give one row for each period, in order and evenly spaced",
              is_an_hour_out ? ". Only if the clocks changed here, give --period-minutes" : ""));
    return std::nullopt;
  }

  // Empty if a cell cannot be read. Of two readings of 1.250, the one nearer the row before holds.
  std::vector<double> ReadNumbers(const TimeColumn& column) {
    std::vector<double> values;
    for (size_t r = 0; r < rows_.size(); ++r) {
      const std::string& text = rows_[r][column.index].text;
      std::optional<double> value;
      for (const DecimalMark mark : {DecimalMark::kPoint, DecimalMark::kComma}) {
        const std::optional<double> reading = ParseNumber(text, mark);
        const auto distance = [&](double x) { return std::abs(x - (r > 0 ? values.back() : 0)); };
        if (reading && (!value || distance(*reading) < distance(*value))) value = reading;
      }
      if (!value) value = NumberInLabel(text);
      if (!value) {
        Fault(At(r, column), "is not a number like those above it");
        return {};
      }
      values.push_back(*value);
    }
    return values;
  }

  // Nothing unless the numbers are times of day without their colon: 0030, 100, 130.
  std::optional<Spacing> MeasureClock(const std::vector<double>& values,
                                      const TimeColumn& column) const {
    const std::string& first = rows_[0][column.index].text;
    bool has_hundreds = first.size() == 4 && first[0] == '0';
    std::vector<double> seconds;
    for (const double value : values) {
      const double minutes = std::fmod(value, 100);
      if (value < 0 || value > 2400 || minutes >= 60 || value != std::floor(value)) {
        return std::nullopt;
      }
      has_hundreds = has_hundreds || value >= 100;
      seconds.push_back((value - minutes) * 36 + minutes * 60);
    }
    const Spacing spacing = Measure(seconds, kDaySeconds, ClockChanges());
    // Hours of the year, such as 100, 101, 102, would be one minute apart.
    return has_hundreds && spacing.step_seconds >= 300 ? std::optional(spacing) : std::nullopt;
  }

  std::optional<double> FromNumbers(const std::vector<const TimeColumn*>& columns) {
    std::vector<double> seconds(rows_.size());
    const TimeColumn* timed = nullptr;
    std::vector<double> units_seen;
    for (const TimeColumn* column : columns) {  // Hours and minutes may have a column each.
      const std::optional<double> minutes = MinutesOf(column->heading);
      if (!minutes || std::count(units_seen.begin(), units_seen.end(), *minutes) > 0) continue;
      units_seen.push_back(*minutes);
      timed = column;
      const std::vector<double> values = ReadNumbers(*column);
      if (values.empty()) return std::nullopt;
      const std::optional<Spacing> clock = MeasureClock(values, *column);
      if (clock && *minutes == 60) return Minutes(*clock, *column);
      for (size_t r = 0; r < values.size(); ++r) seconds[r] += values[r] * *minutes * 60;
    }
    if (timed != nullptr) return Minutes(Measure(seconds, kDaySeconds, ClockChanges()), *timed);

    const auto named = std::find_if(columns.rbegin(), columns.rend(), [](const TimeColumn* column) {
      return IsOneOf(column->heading.name, kTimeNames);
    });
    return FromBareNumbers(named != columns.rend() ? **named : *columns.back());
  }

  // A spreadsheet's day numbers, Unix times, or a count.
  std::optional<double> FromBareNumbers(const TimeColumn& column) {
    std::vector<double> values = ReadNumbers(column);
    if (values.empty()) return std::nullopt;
    const std::optional<Spacing> clock = MeasureClock(values, column);
    if (clock && IsOneOf(column.heading.name, kTimeNames)) return Minutes(*clock, column);
    const double first = values[0];
    const double unit_seconds = IsOneOf(column.heading.name, kCountNames) ? 0 : EpochUnit(first);
    if (unit_seconds > 0) {
      for (double& value : values) value *= unit_seconds;
      return Minutes(Measure(values, 0), column);
    }
    for (size_t r = 1; r < values.size(); ++r) {
      const bool starts_again = r > 1 && values[r] == first && values[r - 1] > first;
      if (starts_again && values[r - 1] - first >= kMostHoursInADay && !options_.period_minutes) {
        At(r, column).RefuseValue(
            "starts the count again after more periods than a day has hours; give "
            "--period-minutes");
      }
      if (values[r] == values[r - 1] + 1 || starts_again) continue;
      Fault(At(r, column), absl::StrCat("does not count on from ", ExactNumber(values[r - 1]),
                                        "; if these are times, head the column hour or minute, and "
                                        "otherwise give one row for each period, in order"));
      break;
    }
    return std::nullopt;
  }

  const Table& table_;
  std::span<const Row> rows_;
  const std::vector<TimeColumn>& columns_;
  const ReadOptions& options_;
  Warnings& warnings_;
};

}  // namespace

std::optional<double> NumberInLabel(std::string_view text) {
  const std::string word = Lower(TakeWhile(text, IsLetter));
  if (!word.empty() && !IsOneOf(word, "h he hr hour t p period interval")) return std::nullopt;
  TakeWhile(text, [](char c) { return c == ' ' || c == '_'; });
  const std::string_view digits = TakeWhile(text, IsDigit);
  text = Trim(text);
  if (Take(text, "-") || Take(text, "\u2013")) {
    text = Trim(text);
    TakeWhile(text, IsDigit);
  }
  return text.empty() ? ParseNumber(digits, DecimalMark::kPoint) : std::nullopt;
}

bool IsTimeHeading(const Heading& heading) {
  return MinutesOf(heading) || IsOneOf(heading.name, kCountNames) ||
         IsOneOf(heading.name, kTimeNames) || IsOneOf(heading.name, kCalendarNames);
}

std::optional<double> PeriodLength(const Table& table, std::span<const Row> rows,
                                   const std::vector<TimeColumn>& columns,
                                   const ReadOptions& options, Warnings& warnings) {
  if (rows.size() < 2) return std::nullopt;
  const std::optional<double> minutes =
      PeriodFinder(table, rows, columns, options, warnings).Find();
  if (minutes && options.period_minutes && *minutes != *options.period_minutes) {
    warnings.push_back(Located(table.file, 0,
                               absl::StrCat("its rows are ", ExactNumber(*minutes),
                                            " minutes apart, but --period-minutes holds")));
  }
  return minutes;
}

}  // namespace merit::files
