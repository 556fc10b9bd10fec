#include "client/files/tables/series_layout.h"

#include <algorithm>

#include "client/files/tables/column_choice.h"
#include "client/files/tables/number.h"
#include "client/files/tables/period_length.h"
#include "client/files/tables/timestamp.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

bool NamesAValue(const Cell& cell) {
  const Heading heading(cell.text);
  return ValueUnitIn(heading, kDemandNames) || ValueUnitIn(heading, kReserveNames) ||
         ValueUnitIn(heading, kValueNames);
}

bool NamesAValue(const Row& row) {
  return std::any_of(row.cells.begin(), row.cells.end(),
                     [](const Cell& cell) { return NamesAValue(cell); });
}

bool NamesATime(const Row& row) {
  return std::any_of(row.cells.begin(), row.cells.end(),
                     [](const Cell& cell) { return IsTimeHeading(Heading(cell.text)); });
}

// A row that is data even if its value is damaged, so that no such row is skipped as a title.
bool BeginsLikeData(const Row& row) {
  const Cell& first = row.Label();
  if (IsTime(first)) return row.Filled() > 1;
  if (IsNumber(first) || IsOneOf(Lower(first.text), "nan inf na n/a null - \"\"")) return true;
  if (first.text == "#N/A" ||
      (first.text[0] == '#' && first.text.find_first_of("!?") != std::string::npos)) {
    return true;
  }
  return IsDigit(first.text[0]) && first.text.find(' ') == std::string::npos;
}

// A header such as "hour,1,2,3".
bool NumbersItsZones(const Row& row) {
  return row.Filled() > 2 && HasNumber(row) && IsTimeHeading(Heading(row.Label().text));
}

// Whether each row has two cells, of which the first rises from an hour of the day.
bool BeginsWithRisingNumbers(std::span<const Row> rows) {
  double previous = -1;
  for (const Row& row : rows) {
    const double number = ParseNumber(row[0].text, DecimalMark::kPoint).value_or(-1);
    if (row.cells.size() != 2 || number <= previous || (previous < 0 && number > 24)) return false;
    previous = number;
  }
  return true;
}

}  // namespace

std::optional<double> ValueScale(std::string_view unit) {
  if (unit.size() > 1 && unit.ends_with('h')) unit.remove_suffix(1);
  return PowerScale(unit);
}

std::optional<std::string> ValueUnitIn(const Heading& heading, std::string_view names) {
  const auto is_unit = [](std::string_view unit) { return ValueScale(unit).has_value(); };
  if (auto unit = heading.Match(names, is_unit)) return unit;
  if (names == kValueNames && !heading.key.empty() && is_unit(heading.key)) return heading.key;
  if (heading.name.empty() || !IsOneOf(heading.name, names)) return std::nullopt;
  return heading.key.substr(std::min(heading.name.size(), heading.key.size()));
}

bool IsTime(const Cell& cell) { return !IsNumber(cell) && ParseTimestamp(cell.text); }

bool HasNoValue(const Cell& cell) {
  return cell.text.empty() || IsOneOf(Lower(cell.text), "- na n/a n/e nan null");
}

bool IsSummaryLabel(const Cell& cell) {
  return IsTotalLabel(cell.text) ||
         IsOneOf(HeadingKey(cell.text), "average avg mean peak max maximum min minimum");
}

Layout FindLayout(const Table& table) {
  const std::span<const Row> rows = table.rows;
  const size_t limit = std::min(rows.size(), kMaxTitleRows);
  Layout layout;
  size_t first = 0;
  for (size_t r = 0; r < limit; ++r) {
    if (NumbersItsZones(rows[r]) && r + 1 < rows.size() && BeginsLikeData(rows[r + 1])) {
      return {&rows[r], nullptr, rows.subspan(r + 1)};
    }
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
  if (layout.header != nullptr && layout.header->Filled() > 1 && first < rows.size() &&
      rows[first].cells.size() == layout.header->cells.size() && HasNumber(rows[first])) {
    layout.rows = rows.subspan(first);  // They may begin with a name, as of an area.
    return layout;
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

bool HasPeriodsInColumns(const Table& table, const ReadOptions& options) {
  bool has_labelled_values = false;
  for (const Row& row : table.rows) {
    if (row.Filled() < 2) continue;
    if (HasNumber(row) ? !row[0].text.empty() && BeginsLikeData(row) : NamesAValue(row))
      return false;
    const auto names_row = [&](const ColumnChoice& choice) {
      return FieldOf(choice) == "demand" && Names(choice, Heading(row.Label().text)) &&
             HasNumber(row) && !NumbersItsZones(row);
    };
    has_labelled_values = has_labelled_values || NamesAValue(row.Label()) ||
                          std::any_of(options.columns.begin(), options.columns.end(), names_row);
  }
  return has_labelled_values;
}

Cell Joined(const Row& row, char separator) {
  Cell joined;
  for (const Cell& cell : row.cells) {
    joined.text += (&cell == row.cells.data() ? "" : std::string(1, separator)) + cell.text;
  }
  return joined;
}

bool IsOneSplitColumn(const Table& table, const Layout& layout, const ReadOptions& options) {
  if (table.separator != ',' && table.separator != ' ') return false;
  const std::span<const Row> rows = layout.rows;
  if (layout.header != nullptr) {
    const bool names_columns =
        table.separator == ',' ? layout.header->cells.size() > 1 : NamesATime(*layout.header);
    if (names_columns) return false;
  } else if (rows.size() == 1) {
    return options.decimal && rows[0].cells.size() == 2 &&
           IsNumber(Joined(rows[0], table.separator));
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
  if (counts) {
    if (!three_digits || rows.size() > 2 || rows[0][0].text == "0") return false;
  } else if (layout.header != nullptr) {
    return joinable > 0;
  } else if (2 * joinable <= rows.size() || !BeginsWithRisingNumbers(rows)) {
    return 2 * joinable > rows.size();
  }
  if (options.decimal) return true;
  Place{table, rows[0], 0}.Refuse(
      "the rows can be a period's number and its MW, or one number each; add a header such as "
      "period,mw, or for one number each give --decimal point or --decimal comma");
}

Table AsOneColumn(const Table& table) {
  Table single{.file = table.file};
  for (const Row& row : table.rows) {
    single.rows.push_back({row.line, {Joined(row, table.separator)}});
  }
  return single;
}

}  // namespace merit::files
