#include "client/files/tables/series.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/number.h"
#include "client/files/tables/period_length.h"
#include "client/files/tables/series_layout.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr std::string_view kUnknownUnit = "its unit is not known; use MW, kW, GW or MWh";

class SeriesReader {
 public:
  SeriesReader(const Table& table, const Layout& layout, const ReadOptions& options,
               Warnings& warnings)
      : table_(table),
        rows_(layout.rows),
        header_(layout.header),
        options_(options),
        warnings_(warnings),
        numbers_(options, warnings) {
    if (header_ != nullptr) headings_ = HeadingsOf(*header_, layout.units);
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
    used_.resize(headings_.size());
    std::optional<ValueColumn> demand = FindNamed(kDemandNames);
    std::optional<ValueColumn> reserve = FindNamed(kReserveNames);
    std::optional<ValueColumn>& column = wanted == Quantity::kDemand ? demand : reserve;
    if (!column) column = FindNamed(kValueNames);
    const std::vector<TimeColumn> times = FindTimes();
    if (!column) column = OnlyOtherColumn(wanted);
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (!used_[i] && !headings_[i].text.empty()) {
        warnings_.push_back(
            Place{table_, *header_, i, headings_[i].text}.Located("unknown column, left out"));
      }
    }
    if (header_ != nullptr && column->unit.empty()) WarnOfUnitInTitle(table_, *header_, warnings_);
    series.period_minutes = PeriodLength(table_, rows_, times, options_, warnings_);
    if (column->unit.ends_with('h') && !series.period_minutes && !options_.period_minutes) {
      series.period_minutes = 60;
      warnings_.push_back(Located(table_.file, header_->line,
                                  "each value is read as the energy of one hour; for another "
                                  "length, give --period-minutes"));
    }
    const double minutes = options_.period_minutes.value_or(series.period_minutes.value_or(60));
    for (const Row& row : rows_) {
      if (demand) numbers_.Observe(row[demand->index]);
      if (reserve) numbers_.Observe(row[reserve->index]);
    }
    if (demand && wanted == Quantity::kDemand) series.demand_mw = ReadColumn(*demand, minutes);
    if (reserve) series.reserve_mw = ReadColumn(*reserve, minutes);
    if (times.empty()) {
      WarnOfBlankRow();
      WarnOfUnlabelledTotal(values);
    }
    return series;
  }

 private:
  struct ValueColumn {
    size_t index;
    std::string unit;
  };

  // The label stands where the rows above have their time or value, or else before everything,
  // so that a remark such as "peak" beside the last value does not count.
  bool IsSummary(const Row& row) const {
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (!IsTotalLabel(row[i].text) &&
          !IsOneOf(HeadingKey(row[i].text), "average avg mean peak max maximum min minimum")) {
        continue;
      }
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
      rows_ = rows_.first(rows_.size() - 1);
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

  std::optional<ValueColumn> FindNamed(std::string_view names) {
    std::optional<ValueColumn> found;
    for (size_t i = 0; i < headings_.size() && header_ != nullptr; ++i) {
      const std::optional<std::string> unit = ValueUnitIn(headings_[i], names);
      if (!unit) continue;
      const Place place{table_, *header_, i, headings_[i].text};
      if (found) {
        place.Refuse(absl::StrCat("column ", found->index + 1, " means the same; keep one"));
      }
      if (!ValueScale(*unit)) place.Refuse(kUnknownUnit);
      found = ValueColumn{i, *unit};
      used_[i] = true;
    }
    return found;
  }

  std::vector<TimeColumn> FindTimes() {
    std::vector<TimeColumn> times;
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (used_[i] || (!IsTimeHeading(headings_[i]) && !IsTime(rows_[0][i]))) continue;
      times.push_back({i, headings_[i]});
      used_[i] = true;
    }
    // An unlabelled first column of numbers, beside another, counts or times the periods.
    const size_t first = rows_[0].FirstFilled();
    if (times.empty() && rows_[0].Filled() == 2 && !used_[first] && headings_[first].text.empty() &&
        IsNumber(rows_[0][first])) {
      times.push_back({first, headings_[first]});
      used_[first] = true;
    }
    return times;
  }

  ValueColumn OnlyOtherColumn(Quantity wanted) {
    std::vector<size_t> others;
    for (size_t i = 0; i < headings_.size(); ++i) {
      const auto has_number = [i](const Row& row) { return IsNumber(row[i]); };
      if (!used_[i] && std::any_of(rows_.begin(), rows_.end(), has_number)) others.push_back(i);
      if (others.size() > 1) break;
    }
    const std::string name = wanted == Quantity::kDemand ? "demand" : "reserve";
    if (others.size() != 1) {
      throw WrongKindOfTable(
          table_, header_ != nullptr ? header_->line : rows_[0].line,
          absl::StrCat(others.empty() ? "no column holds" : "several columns could hold", " the ",
                       name, "; head one \"", name, "\" or \"MW\""));
    }
    const Heading& heading = headings_[others[0]];
    used_[others[0]] = true;
    const std::string unit = PowerWordIn(heading.text);
    const std::vector<std::string> words = Words(heading.text);
    const bool has_other_unit =
        heading.text.find('%') != std::string::npos ||
        (!words.empty() && IsOneOf(words.back(), "w wh watt watts pu mva kva mvar"));
    if (unit.empty() && (has_other_unit || heading.key == heading.name + "pu")) {
      Place{table_, *header_, others[0], heading.text}.Refuse(kUnknownUnit);
    }
    if (!heading.text.empty() && unit.empty()) {
      if (header_->Filled() == 1 &&
          std::any_of(heading.text.begin(), heading.text.end(), IsDigit)) {
        Place{table_, *header_, others[0]}.RefuseValue(
            "may be a heading or a damaged value; mend it, or head the column MW");
      }
      warnings_.push_back(Place{table_, *header_, others[0], heading.text}.Located(
          "unknown heading, taken for the " + name + " in MW"));
    }
    return {others[0], unit};
  }

  // Without times, nothing tells a blank row from a missing value.
  void WarnOfBlankRow() {
    const bool follows_header = header_ != nullptr && header_ + 1 == rows_.data();
    const std::span<const Row> rows = follows_header ? std::span(header_, rows_.size() + 1) : rows_;
    const auto gap = std::adjacent_find(
        rows.begin(), rows.end(), [](const Row& a, const Row& b) { return b.line > a.line + 1; });
    if (gap == rows.end()) return;
    warnings_.push_back(
        Located(table_.file, gap->line + 1, "the blank row does not count as a period"));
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
    if (headings_[column.index].key == "energy" && period_minutes != 60) {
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

  const Table& table_;
  std::span<const Row> rows_;
  const Row* header_;
  const ReadOptions& options_;
  Warnings& warnings_;
  NumberReader numbers_;
  std::vector<Heading> headings_;
  std::vector<bool> used_;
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
  if (HasPeriodsInColumns(table)) {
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
