#include "client/files/tables/series.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/tables/clock_change.h"
#include "client/files/tables/day_rows.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/number.h"
#include "client/files/tables/period_length.h"
#include "client/files/tables/series_columns.h"
#include "client/files/tables/series_layout.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

class SeriesReader {
 public:
  SeriesReader(const Table& table, const Layout& layout, const ReadOptions& options,
               Warnings& warnings)
      : table_(table),
        rows_(layout.rows.begin(), layout.rows.end()),
        header_(layout.header),
        options_(options),
        warnings_(warnings),
        numbers_(options, warnings) {
    if (header_ != nullptr) headings_ = HeadingsOf(*header_, layout.units);
    follows_header_ = header_ != nullptr && header_ + 1 == layout.rows.data();
  }

  Series Read(Quantity wanted) {
    DropFooter();
    if (rows_.empty()) {
      Refuse(table_.file, header_ != nullptr ? header_->line : 0, "it has no values");
    }
    Series series;
    std::vector<double>& values =
        wanted == Quantity::kDemand ? series.demand_mw : series.reserve_mw;
    if (IsOneRowOfValues()) {
      values = ReadRow();
      return series;
    }
    if (header_ == nullptr) headings_.resize(rows_[0].cells.size(), Heading(""));
    for (const Row& row : rows_) CheckOverflow(table_, row, headings_.size(), warnings_);
    columns_ = FindSeriesColumns(table_, header_, headings_, rows_, wanted, options_, warnings_);
    const ValueColumn& column =
        (wanted == Quantity::kDemand ? columns_.demand : columns_.reserve)[0];
    if (header_ != nullptr && column.unit.empty()) WarnOfUnitInTitle(table_, *header_, warnings_);
    DropSkippedHour(column.index);
    if (PutOldestFirst(rows_, columns_.times, options_)) {
      warnings_.push_back(Located(table_.file, 0, kNewestFirst));
    }
    const std::vector<Row> periods = FindPeriods();
    series.period_minutes = PeriodLength(table_, periods, columns_.times, options_, warnings_);
    if (column.unit.ends_with('h') && !series.period_minutes && !options_.period_minutes) {
      series.period_minutes = 60;
      warnings_.push_back(Located(table_.file, rows_[0].line,
                                  "each value is read as the energy of one hour; for another "
                                  "length, give --period-minutes"));
    }
    const double minutes = options_.period_minutes.value_or(series.period_minutes.value_or(60));
    for (const Row& row : rows_) {
      for (const ValueColumn& part : columns_.demand) numbers_.Observe(row[part.index]);
      for (const ValueColumn& part : columns_.reserve) numbers_.Observe(row[part.index]);
    }
    if (wanted == Quantity::kDemand)
      series.demand_mw = Sum(columns_.demand, periods.size(), minutes);
    series.reserve_mw = Sum(columns_.reserve, periods.size(), minutes);
    for (const Row& row : periods) series.labels.push_back(LabelOf(row, columns_.times));
    if (std::count(series.labels.begin(), series.labels.end(), "") > 0) series.labels.clear();
    series.has_no_unit = column.unit.empty() && !rows_[0][column.index].text.ends_with("MW");
    series.is_sum_of_areas = columns_.area || columns_.demand.size() > 1;
    if (columns_.times.empty() && !columns_.area) {
      WarnOfBlankRow();
      WarnOfUnlabelledTotal(values);
    }
    return series;
  }

 private:
  // The label stands where the rows above have their time or value, or else before everything,
  // so that a remark such as "peak" beside the last value does not count.
  bool IsSummary(const Row& row) const {
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (!IsSummaryLabel(row[i])) continue;
      const std::string& above = rows_[0][i].text;
      if (above.empty() ? i == row.FirstFilled()
                        : std::any_of(above.begin(), above.end(), IsDigit)) {
        return true;
      }
    }
    return false;
  }

  // Totals and notes. In a single column, a lone word may be a damaged value, and stays.
  void DropFooter() {
    while (!rows_.empty()) {
      const Row& row = rows_.back();
      const Cell& first = row.Label();
      const bool is_total = IsSummary(row);
      const bool is_note = !HasNumber(row) && IsLetter(first.text[0]) && first.text.size() > 8 &&
                           std::none_of(row.cells.begin(), row.cells.end(), IsTime);
      if (!is_total && !is_note) return;
      warnings_.push_back(
          Located(table_.file, row.line,
                  is_total ? "the summary row is left out" : "the note is left out"));
      rows_.pop_back();
    }
  }

  bool IsOneRowOfValues() const {
    return rows_.size() == 1 && (header_ == nullptr || header_->Filled() == 1) &&
           std::none_of(rows_[0].cells.begin(), rows_[0].cells.end(), IsTime) &&
           rows_[0].Filled() > 1;
  }

  // From the one heading above a row of values.
  double RowScale() const {
    const std::string unit = PowerWordIn(header_->Label().text);
    if (unit.ends_with('h')) {
      Refuse(table_.file, header_->line,
             "a row of values must be in MW, kW or GW; put energy in a column");
    }
    return PowerScale(unit).value_or(1);
  }

  std::vector<double> ReadRow() {
    const Row& row = rows_[0];
    const Cell joined = Joined(row, table_.separator);
    if (row.cells.size() == 2 && IsNumber(joined)) {
      warnings_.push_back(
          Located(table_.file, row.line,
                  Quoted(joined.text) + " is read as two periods; for one number, give --decimal"));
    }
    const double scale = header_ != nullptr ? RowScale() : 1;
    for (const Cell& cell : row.cells) numbers_.Observe(cell);
    std::vector<double> values;
    for (size_t i = row.FirstFilled(); i < row.cells.size(); ++i) {
      values.push_back(Scaled(numbers_.Read({table_, row, i}), scale));
    }
    return values;
  }

  // Some exports keep blank rows for the hour that the clocks skip.
  void DropSkippedHour(size_t value_column) {
    const auto is_skipped = [&](const Row& row) {
      if (!HasNoValue(row[value_column])) return false;
      const Timestamp stamp = StampOf(row, columns_.times);
      return IsOnDay(stamp, options_, ClocksSkipAnHour) &&
             stamp.clock_seconds.value_or(3600) >= 3600 && stamp.clock_seconds < 4 * 3600;
    };
    // The gap that this leaves is then checked to be that hour, which takes rows on both sides.
    if (rows_.size() < 4 || is_skipped(rows_.front()) || is_skipped(rows_.back())) return;
    std::erase_if(rows_, is_skipped);
  }

  // The first row of each period. Sets `period_of_row_`.
  std::vector<Row> FindPeriods() {
    period_of_row_.resize(rows_.size());
    std::iota(period_of_row_.begin(), period_of_row_.end(), 0);
    if (!columns_.area) return rows_;
    std::vector<Row> periods;
    // A time that an area repeats, as when the clocks go back, is another period.
    std::map<std::string, std::map<std::string, int>> repeats_by_area;
    std::map<std::pair<std::string, int>, size_t> numbers;
    std::vector<size_t> areas_in_period;
    for (size_t r = 0; r < rows_.size(); ++r) {
      const Place area{table_, rows_[r], *columns_.area, headings_[*columns_.area].text};
      if (IsSummaryLabel(area.cell()) || IsOneOf(Lower(area.cell().text), "all system rto")) {
        area.RefuseValue("seems to be the sum of the other areas; remove its rows, or theirs");
      }
      std::string time;
      for (const TimeColumn& column : columns_.times) time += rows_[r][column.index].text + '\n';
      const int repeat = repeats_by_area[Lower(area.cell().text)][time]++;
      if (repeat > 0 && columns_.times.empty()) {
        area.RefuseValue("has several rows, but no column gives their times");
      }
      const auto [entry, is_new] = numbers.emplace(std::pair(time, repeat), periods.size());
      if (is_new) periods.push_back(rows_[r]);
      areas_in_period.resize(periods.size());
      ++areas_in_period[period_of_row_[r] = entry->second];
    }
    for (size_t t = 0; t < periods.size(); ++t) {
      if (areas_in_period[t] == repeats_by_area.size()) continue;
      Refuse(table_.file, periods[t].line,
             absl::StrCat("this period has rows for ", areas_in_period[t], " of the ",
                          repeats_by_area.size(), " areas"));
    }
    return periods;
  }

  // Without times, nothing tells a blank row from a missing value.
  void WarnOfBlankRow() {
    int line = follows_header_ ? header_->line : rows_[0].line;
    for (const Row& row : rows_) {
      if (row.line > line + 1) {
        warnings_.push_back(
            Located(table_.file, line + 1, "the blank row does not count as a period"));
        return;
      }
      line = row.line;
    }
  }

  void WarnOfUnlabelledTotal(const std::vector<double>& values) {
    const double sum = std::accumulate(values.begin(), values.end() - 1, 0.0);
    if (values.size() < 4 || !(std::abs(values.back() - sum) < 1e-6 * sum)) return;
    warnings_.push_back(
        Located(table_.file, rows_.back().line,
                "the last value is the sum of the others, but is read as a period"));
  }

  std::vector<double> ReadColumn(const ValueColumn& column, double period_minutes) {
    const double scale = ValueScale(column.unit).value_or(1);
    const double hours = column.unit.ends_with('h') ? period_minutes / 60 : 1;
    if (headings_[column.index].key == "energy" && column.unit.empty() && period_minutes != 60) {
      Place{table_, *header_, column.index}.RefuseValue("needs its unit, (MWh) or (MW)");
    }
    std::vector<double> values;
    for (const Row& row : rows_) {
      std::string_view text = row[column.index].text;
      if (column.unit.size() <= 2 && scale == 1) text = WithoutSuffix(text, "MW");
      const double number =
          numbers_.Read({table_, row, column.index, headings_[column.index].text}, text);
      values.push_back(Scaled(number, scale) / hours);
    }
    return values;
  }

  std::vector<double> Sum(const std::vector<ValueColumn>& columns, size_t periods,
                          double period_minutes) {
    std::vector<double> sums(columns.empty() ? 0 : periods);
    for (const ValueColumn& column : columns) {
      if (columns.size() > 1 && IsTotalLabel(headings_[column.index].text)) {
        Place{table_, *header_, column.index}.RefuseValue(
            "seems to be a sum already; choose it alone, or only its parts");
      }
      const std::vector<double> values = ReadColumn(column, period_minutes);
      for (size_t r = 0; r < values.size(); ++r) sums[period_of_row_[r]] += values[r];
    }
    return sums;
  }

  const Table& table_;
  std::vector<Row> rows_;
  const Row* header_;
  const ReadOptions& options_;
  Warnings& warnings_;
  NumberReader numbers_;
  std::vector<Heading> headings_;
  bool follows_header_ = false;
  SeriesColumns columns_;
  std::vector<size_t> period_of_row_;
};

}  // namespace

std::optional<std::vector<double>> ParseMwList(const std::string& flag, const std::string& text,
                                               Warnings& warnings) {
  std::vector<double> values;
  bool could_be_thousands = true;
  std::string_view rest = text;
  do {
    std::string_view part = Trim(TakeWhile(rest, [](char c) { return c != ','; }));
    if (Lower(part).ends_with("mw")) part = Trim(part.substr(0, part.size() - 2));
    const std::optional<double> mw = ParseNumber(part, DecimalMark::kPoint);
    if (!mw || part.find(' ') != std::string_view::npos) return std::nullopt;
    if (!values.empty() && part.size() == 3 && part[0] == '0' && IsDigit(part[1])) {
      Refuse(flag, 0,
             "commas separate the periods in " + Quoted(text) +
                 "; write each number without a thousands mark");
    }
    could_be_thousands =
        could_be_thousands && (values.empty() ? part.size() < 3 : part.size() == 3);
    values.push_back(*mw);
  } while (Take(rest, ","));
  if (could_be_thousands && values.size() == 2) {
    warnings.push_back(
        Located(flag, 0, Quoted(text) + " is read as two periods; for one, leave out the comma"));
  }
  return values;
}

Series ReadSeries(const Table& table, Quantity wanted, const ReadOptions& options,
                  Warnings& warnings) {
  if (std::optional<Series> days = ReadDayRows(table, options, warnings)) {
    if (wanted == Quantity::kReserve) days->demand_mw.swap(days->reserve_mw);
    return *std::move(days);
  }
  if (HasPeriodsInColumns(table, options)) {
    const Table turned = Transposed(table);
    return SeriesReader(turned, FindLayout(turned), options, warnings).Read(wanted);
  }
  const Layout layout = FindLayout(table);
  if (!IsOneSplitColumn(table, layout, options)) {
    return SeriesReader(table, layout, options, warnings).Read(wanted);
  }
  const Table single = AsOneColumn(table);
  return SeriesReader(single, FindLayout(single), options, warnings).Read(wanted);
}

}  // namespace merit::files
