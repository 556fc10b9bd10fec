#include "client/files/tables/day_rows.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/tables/clock_change.h"
#include "client/files/tables/number.h"
#include "client/files/tables/period_length.h"
#include "client/files/tables/series_layout.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr double kDayMinutes = 1440;

struct DayColumns {
  std::vector<TimeColumn> dates;
  size_t first = 0;     // The column of the day's first period.
  size_t count = 0;     // With any for the hour that the clocks repeat.
  size_t in_a_day = 0;  // Without those.
};

// A number that counts the day's periods, or the minute of the day.
std::optional<double> SlotOf(const Cell& heading) {
  if (const auto number = ParseNumber(heading.text, DecimalMark::kPoint)) return number;
  if (const std::optional<double> number = NumberInLabel(heading.text)) return number;
  const std::optional<Timestamp> stamp = ParseTimestamp(heading.text);
  if (!stamp || stamp->has_date()) return std::nullopt;
  return stamp->clock_seconds.value_or(0) / 60;
}

std::optional<DayColumns> FindDayColumns(const Row& header, const Row& below) {
  DayColumns columns;
  for (; columns.first < header.cells.size() && !SlotOf(header[columns.first]); ++columns.first) {
    const Heading heading(header[columns.first].text);
    if (IsOneOf(heading.name, "year month day date datum fecha") || IsTime(below[columns.first])) {
      columns.dates.push_back({columns.first, heading});
    } else if (IsTimeHeading(heading) && heading.name != "weekday") {
      return std::nullopt;  // The rows are periods, so the numbers above them name zones.
    }
  }
  std::vector<double> slots;
  while (const std::optional<double> slot = SlotOf(header[columns.first + slots.size()])) {
    const size_t n = slots.size();
    const double step = n < 2 ? 0 : slots[1] - slots[0];
    if (n >= 2 && *slot != slots.back() + step && *slot + kDayMinutes != slots.back() + step) break;
    slots.push_back(*slot);
  }
  columns.count = slots.size();
  for (const size_t in_an_hour : {1, 2, 4, 6, 12}) {
    if (columns.count == 24 * in_an_hour || columns.count == 25 * in_an_hour) {
      columns.in_a_day = 24 * in_an_hour;
    }
  }
  if (columns.in_a_day == 0 || columns.dates.empty() || slots[1] <= slots[0] ||
      StampOf(below, columns.dates).clock_seconds.value_or(0) != 0) {
    return std::nullopt;
  }
  return columns;
}

class DayReader {
 public:
  DayReader(const Table& table, size_t header_row, DayColumns columns, const ReadOptions& options,
            Warnings& warnings)
      : table_(table),
        header_(table.rows[header_row]),
        rows_(table.rows.begin() + static_cast<std::ptrdiff_t>(header_row) + 1, table.rows.end()),
        columns_(std::move(columns)),
        options_(options),
        warnings_(warnings),
        numbers_(options, warnings) {}

  Series Read() {
    while (rows_.size() > 1 && (!HasNumber(rows_.back()) || IsSummaryLabel(rows_.back().Label()))) {
      warnings_.push_back(
          Located(table_.file, rows_.back().line, "this is no day, and is left out"));
      rows_.pop_back();
    }
    if (PutOldestFirst(rows_, columns_.dates, options_)) {
      warnings_.push_back(Located(table_.file, 0, kNewestFirst));
    }
    CheckDays();
    WarnOfUnitInTitle(table_, header_, warnings_);
    for (const Row& row : rows_) {
      CheckOverflow(table_, row, header_.cells.size(), warnings_);
      for (size_t i = 0; i < columns_.count; ++i) numbers_.Observe(row[columns_.first + i]);
    }
    Series series{.period_minutes = kDayMinutes / static_cast<double>(columns_.in_a_day)};
    for (const Row& row : rows_) ReadDay(row, series);
    if (series.labels.size() != series.demand_mw.size()) series.labels.clear();
    return series;
  }

 private:
  void CheckDays() const {
    for (size_t r = 1; r < rows_.size(); ++r) {
      const Timestamp before = StampOf(rows_[r - 1], columns_.dates);
      const Timestamp stamp = StampOf(rows_[r], columns_.dates);
      const auto follows = [](std::optional<int> a, std::optional<int> b) {
        return a && b && *b == *a + 1;
      };
      const auto differs = [&](const TimeColumn& column) {
        return rows_[r][column.index].text != rows_[r - 1][column.index].text;
      };
      if (stamp.has_date() || before.has_date()
              ? follows(before.day_if_day_first, stamp.day_if_day_first) ||
                    follows(before.day_if_month_first, stamp.day_if_month_first)
              : std::any_of(columns_.dates.begin(), columns_.dates.end(), differs)) {
        continue;
      }
      Place{table_, rows_[r], columns_.dates.back().index}.RefuseValue(
          "is not the day after the row before; the table needs one row for each day");
    }
  }

  void ReadDay(const Row& row, Series& series) {
    const Timestamp stamp = StampOf(row, columns_.dates);
    const std::string date = LabelOf(row, columns_.dates);
    const size_t in_an_hour = columns_.in_a_day / 24;
    size_t blanks_left = IsOnDay(stamp, options_, ClocksSkipAnHour) ? in_an_hour : 0;
    for (size_t i = 0; i < columns_.count; ++i) {
      const Place place{table_, row, columns_.first + i, header_[columns_.first + i].text};
      if (i >= columns_.in_a_day) {
        if (HasNoValue(place.cell()) || place.cell().text == "0") continue;
        if (!IsOnDay(stamp, options_, ClocksRepeatAnHour)) {
          place.RefuseValue("lies past the end of a day on which the clocks do not change");
        }
      } else if (blanks_left > 0 && HasNoValue(place.cell())) {
        if (--blanks_left == 0) warnings_.push_back(place.Located(kHourSkipped));
        continue;
      }
      series.demand_mw.push_back(numbers_.Read(place));
      if (date.empty()) continue;
      const char* word = columns_.in_a_day == 24 ? " hour " : " period ";
      series.labels.push_back(absl::StrCat(date, IsNumber(header_[place.column]) ? word : " ",
                                           header_[place.column].text));
    }
  }

  const Table& table_;
  const Row& header_;
  std::vector<Row> rows_;
  DayColumns columns_;
  const ReadOptions& options_;
  Warnings& warnings_;
  NumberReader numbers_;
};

}  // namespace

std::optional<Series> ReadDayRows(const Table& table, const ReadOptions& options,
                                  Warnings& warnings) {
  for (size_t r = 0; r + 1 < std::min(table.rows.size(), kMaxTitleRows); ++r) {
    if (table.rows[r].cells.size() <= 24) continue;
    std::optional<DayColumns> columns = FindDayColumns(table.rows[r], table.rows[r + 1]);
    if (!columns) return std::nullopt;
    return DayReader(table, r, *std::move(columns), options, warnings).Read();
  }
  return std::nullopt;
}

}  // namespace merit::files
