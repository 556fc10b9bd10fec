#include "client/files/tables/series.h"

#include <algorithm>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/number.h"
#include "client/files/tables/period_length.h"
#include "client/files/tables/timestamp.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr size_t kMaxTitleRows = 200;

constexpr std::string_view kDemandNames =
    "demand load totaldemand totalload systemdemand systemload netdemand netload loaddemand "
    "powerdemand demandforecast loadforecast forecast pd pload last bedarf demanda";
constexpr std::string_view kReserveNames =
    "reserve spinningreserve reserverequirement requiredreserve";
// These hold whichever quantity is wanted.
constexpr std::string_view kValueNames = "value power energy p";

// MW, or with a final "h" the energy over the period.
std::optional<double> ValueScale(std::string_view unit) {
  if (unit.size() > 1 && unit.ends_with('h')) unit.remove_suffix(1);
  return PowerScale(unit);
}

// The heading's unit, unchecked where it stands in brackets.
std::optional<std::string> UnitIn(const Heading& heading, std::string_view names) {
  const auto is_unit = [](std::string_view unit) { return ValueScale(unit).has_value(); };
  if (auto unit = heading.Match(names, is_unit)) return unit;
  if (names == kValueNames && !heading.key.empty() && is_unit(heading.key)) return heading.key;
  if (heading.name.empty() || !IsOneOf(heading.name, names)) return std::nullopt;
  return heading.key.substr(std::min(heading.name.size(), heading.key.size()));
}

// The unit that ends a heading of unknown name, as in "North (kW)"; "" if none does.
std::string TrailingUnit(const Heading& heading) {
  for (const char* unit : {"mw", "kw", "gw", "mwh", "kwh", "gwh"}) {
    if (heading.key.ends_with(unit)) return unit;
  }
  return "";
}

bool NamesAValue(const Row& row) {
  return std::any_of(row.cells.begin(), row.cells.end(), [](const Cell& cell) {
    const Heading heading(cell.text);
    return UnitIn(heading, kDemandNames) || UnitIn(heading, kReserveNames) ||
           UnitIn(heading, kValueNames);
  });
}

bool IsTime(const Cell& cell) { return !IsNumber(cell) && ParseTimestamp(cell.text); }

bool NamesATime(const Row& row) {
  return std::any_of(row.cells.begin(), row.cells.end(),
                     [](const Cell& cell) { return IsTimeHeading(Heading(cell.text)); });
}

// A row that is data even if its value is damaged, so that no such row is skipped as a title.
bool BeginsLikeData(const Row& row) {
  const Cell& first = row[row.FirstFilled()];
  if (IsTime(first)) return row.Filled() > 1;
  if (IsNumber(first) || IsOneOf(Lower(first.text), "nan inf na n/a null - \"\"")) return true;
  if (first.text == "#N/A" ||
      (first.text[0] == '#' && first.text.find_first_of("!?") != std::string::npos))
    return true;
  return IsDigit(first.text[0]) && first.text.find(' ') == std::string::npos;
}

struct Layout {
  const Row* header = nullptr;
  const Row* units = nullptr;
  std::span<const Row> rows;
};

Layout FindLayout(const Table& table) {
  const std::span<const Row> rows = table.rows;
  const size_t limit = std::min(rows.size(), kMaxTitleRows);
  Layout layout;
  size_t first = 0;
  for (size_t r = 0; r < limit; ++r) {
    if (HasNumber(rows[r])) {
      if (BeginsLikeData(rows[r]) && (layout.header != nullptr || rows[r].Filled() > 1)) break;
      continue;
    }
    const bool below_header = r > 0 && !HasNumber(rows[r - 1]) && !NamesATime(rows[r]) &&
                              rows[r - 1].Filled() >= rows[r].Filled();
    const auto is_word = [](const Cell& cell) { return cell.text.size() > 12; };
    if (below_header && IsRowOfUnits(rows[r]) &&
        std::none_of(rows[r].cells.begin(), rows[r].cells.end(), is_word)) {
      layout = {&rows[r - 1], &rows[r]};
      first = r + 1;
    } else if (NamesAValue(rows[r]) || (NamesATime(rows[r]) && rows[r].Filled() > 1)) {
      layout = {&rows[r]};
      first = r + 1;
    }
  }
  size_t data = first;
  while (data < limit && !BeginsLikeData(rows[data])) ++data;
  const bool header_fits =
      layout.header != nullptr &&
      (data == limit || layout.header->cells.size() >= rows[data].cells.size());
  if (!header_fits) {
    if (data == limit) {
      throw WrongKindOfTable(table, 0, "no row holds a number of MW, or a time and MW");
    }
    const bool has_header = data > 0 && !HasNumber(rows[data - 1]);
    if (data != first || !has_header) layout = {has_header ? &rows[data - 1] : nullptr};
    first = data;
  }
  layout.rows = rows.subspan(first);
  return layout;
}

Cell Joined(const Row& row, char separator) {
  Cell joined;
  for (const Cell& cell : row.cells) {
    joined.text += (&cell == row.cells.data() ? "" : std::string(1, separator)) + cell.text;
  }
  return joined;
}

// Whether the commas or spaces that split the rows belong to the numbers of a single column.
bool IsOneSplitColumn(const Table& table, const Layout& layout, const ReadOptions& options) {
  if (table.separator != ',' && table.separator != ' ') return false;
  const std::span<const Row> rows = layout.rows;
  if (layout.header != nullptr) {
    const bool names_columns =
        table.separator == ',' ? layout.header->cells.size() > 1 : NamesATime(*layout.header);
    if (names_columns) return false;
  } else if (rows.size() == 1) {
    return false;
  }
  bool counts = layout.header == nullptr && IsOneOf(rows[0][0].text, "0 1");
  bool three_digits = true;
  size_t joinable = 0;
  for (size_t r = 0; r < rows.size(); ++r) {
    joinable += IsNumber(Joined(rows[r], table.separator)) ? 1 : 0;
    counts = counts && rows[r].cells.size() == 2 &&
             rows[r][0].text == std::to_string(r + (rows[0][0].text == "1" ? 1 : 0));
    three_digits = three_digits && rows[r][1].text.size() == 3;
  }
  if (!counts) return 2 * joinable > rows.size() || (layout.header != nullptr && joinable > 0);
  if (!three_digits || rows.size() > 2 || rows[0][0].text == "0") return false;
  if (options.decimal) return true;
  Place{table, rows[0], 0}.Refuse(
      "the rows can be a period's number and its MW, or one number each; add a header such as "
      "period,mw, or for one number each give --decimal point");
}

Table AsOneColumn(const Table& table) {
  Table single{.file = table.file};
  for (const Row& row : table.rows) {
    single.rows.push_back({row.line, {Joined(row, table.separator)}});
  }
  return single;
}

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
    if (rows_.empty())
      Refuse(table_.file, header_ != nullptr ? header_->line : 0, "it has no values");
    Series series;
    std::vector<double>& values =
        wanted == Quantity::kDemand ? series.demand_mw : series.reserve_mw;
    if (IsOneRowOfValues()) {
      values = ReadRow();
      return series;
    }
    if (header_ == nullptr) headings_.resize(rows_[0].cells.size(), Heading(""));
    for (const Row& row : rows_) RefuseOverflow(table_, row, headings_.size());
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
    if (times.empty()) WarnOfBlankRow();
    series.period_minutes = PeriodLength(table_, rows_, times, options_, warnings_);
    const double minutes = options_.period_minutes.value_or(series.period_minutes.value_or(60));
    for (const Row& row : rows_) {
      if (demand) numbers_.Observe(row[demand->index]);
      if (reserve) numbers_.Observe(row[reserve->index]);
    }
    if (demand && wanted == Quantity::kDemand) series.demand_mw = ReadColumn(*demand, minutes);
    if (reserve) series.reserve_mw = ReadColumn(*reserve, minutes);
    return series;
  }

 private:
  struct ValueColumn {
    size_t index;
    std::string unit;
  };

  // A total, or notes. In a single column, a lone word may be a damaged value, and stays.
  void DropFooter() {
    while (!rows_.empty()) {
      const Row& row = rows_.back();
      const Cell& first = row[row.FirstFilled()];
      const bool is_total = std::any_of(row.cells.begin(), row.cells.end(),
                                        [](const Cell& cell) { return IsTotalLabel(cell.text); });
      const bool is_note = !HasNumber(row) && IsLetter(first.text[0]) && first.text.size() > 8 &&
                           std::none_of(row.cells.begin(), row.cells.end(), IsTime);
      if (!is_total && !is_note) return;
      warnings_.push_back(
          Located(table_.file, row.line,
                  is_total ? "the row of totals is left out" : "the note is left out"));
      rows_ = rows_.first(rows_.size() - 1);
    }
  }

  bool IsOneRowOfValues() const {
    return rows_.size() == 1 && (header_ == nullptr || header_->Filled() == 1) &&
           std::none_of(rows_[0].cells.begin(), rows_[0].cells.end(), IsTime) &&
           rows_[0].Filled() > 1;
  }

  std::vector<double> ReadRow() {
    const Row& row = rows_[0];
    for (const Cell& cell : row.cells) numbers_.Observe(cell);
    std::vector<double> values;
    for (size_t i = row.FirstFilled(); i < row.cells.size(); ++i) {
      values.push_back(numbers_.Read({table_, row, i}));
    }
    return values;
  }

  std::optional<ValueColumn> FindNamed(std::string_view names) {
    std::optional<ValueColumn> found;
    for (size_t i = 0; i < headings_.size() && header_ != nullptr; ++i) {
      const std::optional<std::string> unit = UnitIn(headings_[i], names);
      if (!unit) continue;
      const Place place{table_, *header_, i, headings_[i].text};
      if (found)
        place.Refuse(absl::StrCat("column ", found->index + 1, " means the same; keep one"));
      if (!ValueScale(*unit)) place.Refuse("its unit is not known; use MW, kW, GW or MWh");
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
    const std::string unit = TrailingUnit(heading);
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
    const auto gap = std::adjacent_find(
        rows_.begin(), rows_.end(), [](const Row& a, const Row& b) { return b.line > a.line + 1; });
    if (gap == rows_.end()) return;
    warnings_.push_back(
        Located(table_.file, gap->line + 1, "the blank row does not count as a period"));
  }

  std::vector<double> ReadColumn(const ValueColumn& column, double period_minutes) {
    const double scale = ValueScale(column.unit).value_or(1);
    const double hours = column.unit.ends_with('h') ? period_minutes / 60 : 1;
    std::vector<double> values;
    for (const Row& row : rows_) {
      std::string_view text = row[column.index].text;
      if (column.unit.size() <= 2 && scale == 1 && text.ends_with("MW")) {
        text = Trim(text.substr(0, text.size() - 2));
      }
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
  const Layout layout = FindLayout(table);
  if (!IsOneSplitColumn(table, layout, options)) {
    return SeriesReader(table, layout, options, warnings).Read(wanted);
  }
  const Table single = AsOneColumn(table);
  return SeriesReader(single, FindLayout(single), options, warnings).Read(wanted);
}

}  // namespace merit::files
