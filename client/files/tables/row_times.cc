#include "client/files/tables/row_times.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr double kDaySeconds = 86400;

std::optional<Timestamp> Parsed(const Cell& cell) {
  return IsNumber(cell) ? ParseCompactTimestamp(cell.text) : ParseTimestamp(cell.text);
}

bool IsPartOfDate(const TimeColumn& column) {
  return IsOneOf(column.heading.name, "year month day");
}

// Such as "2026-02-03"; empty unless there are columns for all three parts.
std::string DateFromParts(const Row& row, const std::vector<TimeColumn>& columns) {
  std::array<std::string, 3> parts;
  for (const TimeColumn& column : columns) {
    if (!IsPartOfDate(column)) continue;
    const std::string& name = column.heading.name;
    const std::string& text = row[column.index].text;
    parts[name == "year" ? 0 : name == "month" ? 1 : 2] = text.size() == 1 ? "0" + text : text;
  }
  if (parts[0].size() != 4 || parts[1].empty() || parts[2].empty()) return "";
  return absl::StrCat(parts[0], "-", parts[1], "-", parts[2]);
}

// In seconds; nothing without a date in that order.
std::optional<double> Moment(const Row& row, const std::vector<TimeColumn>& columns,
                             DateOrder order) {
  const Timestamp stamp = StampOf(row, columns);
  const std::optional<int> day =
      order == DateOrder::kDayFirst ? stamp.day_if_day_first : stamp.day_if_month_first;
  if (day) return *day * kDaySeconds + stamp.clock_seconds.value_or(0);
  const double number = ParseNumber(row[columns[0].index].text, DecimalMark::kPoint).value_or(0);
  if (stamp.has_date() || columns.size() > 1 || EpochUnit(number) == 0) return std::nullopt;
  return number * EpochUnit(number);
}

// The rows' moments, if they mostly fall in each order of day and month that fits them.
std::vector<double> FallingMoments(const std::vector<Row>& rows,
                                   const std::vector<TimeColumn>& columns,
                                   const ReadOptions& options) {
  std::vector<double> falling;
  for (const DateOrder order : {DateOrder::kDayFirst, DateOrder::kMonthFirst}) {
    if (options.date_order.value_or(order) != order) continue;
    std::vector<double> moments;
    int falls_less_rises = 0;
    for (const Row& row : rows) {
      const std::optional<double> moment = Moment(row, columns, order);
      if (!moment) break;
      if (!moments.empty() && *moment != moments.back()) {
        falls_less_rises += *moment < moments.back() ? 1 : -1;
      }
      moments.push_back(*moment);
    }
    if (moments.size() < rows.size()) continue;
    if (falls_less_rises < 0 || (falls_less_rises == 0 && moments.front() != moments.back())) {
      return {};
    }
    falling = std::move(moments);
  }
  return falling;
}

// Whether, between two rows of one date, some column's number falls.
bool CountsDown(const Row& row, const Row& next, const std::vector<TimeColumn>& columns) {
  for (const TimeColumn& column : columns) {
    const auto number = [&](const Row& of) {
      std::string_view text = of[column.index].text;
      TakeWhile(text, [](char c) { return !IsDigit(c); });
      return ParseNumber(TakeWhile(text, IsDigit), DecimalMark::kPoint).value_or(0);
    };
    if (number(row) != number(next)) return number(next) < number(row);
  }
  return false;
}

}  // namespace

double EpochUnit(double number) {
  if (number > 2e4 && number < 8e4) return kDaySeconds;
  if (number > 5e8 && number < 5e9) return 1;
  return number > 5e11 && number < 5e12 ? 1e-3 : 0;
}

Timestamp StampOf(const Row& row, const std::vector<TimeColumn>& columns) {
  Timestamp stamp = ParseTimestamp(DateFromParts(row, columns)).value_or(Timestamp());
  for (const TimeColumn& column : columns) {
    const std::optional<Timestamp> part = Parsed(row[column.index]);
    if (!part) continue;
    if (!stamp.has_date()) {
      stamp.day_if_day_first = part->day_if_day_first;
      stamp.day_if_month_first = part->day_if_month_first;
    }
    if (!stamp.clock_seconds) {
      stamp.clock_seconds = part->clock_seconds;
      stamp.utc_offset_seconds = part->utc_offset_seconds;
    }
  }
  return stamp;
}

bool IsOnDay(const Timestamp& stamp, const ReadOptions& options, bool (*test)(int day)) {
  return (options.date_order != DateOrder::kMonthFirst && stamp.day_if_day_first &&
          test(*stamp.day_if_day_first)) ||
         (options.date_order != DateOrder::kDayFirst && stamp.day_if_month_first &&
          test(*stamp.day_if_month_first));
}

std::string LabelOf(const Row& row, const std::vector<TimeColumn>& columns) {
  std::string date = DateFromParts(row, columns);
  const bool has_parts = !date.empty();
  std::string clock;
  std::string counts;
  for (const TimeColumn& column : columns) {
    const Cell& cell = row[column.index];
    if (const std::optional<Timestamp> stamp = Parsed(cell)) {
      if (stamp->clock_seconds && clock.empty()) {
        clock = cell.text;
        if (stamp->has_date()) return clock;
      } else if (stamp->has_date() && date.empty()) {
        date = cell.text;
      }
    } else if (!has_parts || !IsPartOfDate(column)) {
      absl::StrAppend(&counts, " ", IsNumber(cell) ? column.heading.text + " " : "", cell.text);
    }
  }
  if (!clock.empty()) return date.empty() ? clock : date + " " + clock;
  return date.empty() ? "" : date + counts;
}

bool PutOldestFirst(std::vector<Row>& rows, const std::vector<TimeColumn>& columns,
                    const ReadOptions& options) {
  if (rows.size() < 2 || columns.empty()) return false;
  const std::vector<double> moments = FallingMoments(rows, columns, options);
  if (moments.empty()) return false;
  // Where a date has numbered hours, those may rise while the dates fall.
  const auto tie = std::adjacent_find(moments.begin(), moments.end());
  const size_t first = tie - moments.begin();
  const bool hours_rise = tie != moments.end() && !StampOf(rows[0], columns).clock_seconds &&
                          !CountsDown(rows[first], rows[first + 1], columns);
  if (moments.front() == moments.back() &&
      (hours_rise || StampOf(rows[0], columns).clock_seconds)) {
    return false;
  }
  for (size_t begin = 0, end = 0; hours_rise && begin < rows.size(); begin = end) {
    while (end < rows.size() && moments[end] == moments[begin]) ++end;
    const std::span<Row> day = std::span(rows).subspan(begin, end - begin);
    std::reverse(day.begin(), day.end());
  }
  std::reverse(rows.begin(), rows.end());
  return true;
}

}  // namespace merit::files
