#include "client/files/tables/output_matrix.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "client/files/tables/heading.h"
#include "client/files/tables/name_index.h"
#include "client/files/tables/number.h"
#include "client/files/tables/period_length.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

// MW in one of the unit that the text is or ends with, as in "G1 (kW)".
std::optional<double> ScaleIn(std::string_view text) {
  const size_t bracket = text.find_last_of("([");
  return PowerScale(HeadingKey(text.substr(bracket == text.npos ? 0 : bracket)));
}

class MatrixReader {
 public:
  MatrixReader(const v1::Problem& problem, const ReadOptions& options, Warnings& warnings)
      : units_(problem.units_size()),
        names_(problem.units()),
        options_(options),
        numbers_(options, warnings),
        warnings_(warnings) {}

  v1::Schedule Read(const Table& table) {
    if (auto schedule = ReadByName(table)) return *std::move(schedule);
    if (HasUnitsInRows(table)) {
      if (auto schedule = ReadByName(Transposed(table))) return *std::move(schedule);
    }
    return ReadByPosition(table);
  }

 private:
  std::optional<int> UnitNamed(const std::string& text) const {
    if (const std::optional<int> unit = names_.Find(text)) return unit;
    const size_t bracket = text.find_last_of("([");
    if (bracket == text.npos || !ScaleIn(text)) return std::nullopt;
    return names_.Find(std::string(Trim(std::string_view{text}.substr(0, bracket))));
  }

  // Where units are numbered, only a heading tells their names from the periods' numbers.
  bool HasUnitsInRows(const Table& table) const {
    std::set<int> named;
    bool has_words = false;
    for (const Row& row : table.rows) {
      const std::optional<int> unit = row.Filled() > 1 ? UnitNamed(row.Label().text) : std::nullopt;
      if (unit) named.insert(*unit);
      has_words = has_words || (unit && !IsNumber(row.Label())) ||
                  IsOneOf(HeadingKey(row.Label().text), "unit generator gen name");
    }
    return has_words && named.size() == units_;
  }

  // Each unit's column; empty unless the row names them all.
  std::vector<size_t> ColumnsNamed(const Row& row) const {
    std::map<int, size_t> found;
    for (size_t i = 0; i < row.cells.size(); ++i) {
      const std::optional<int> unit = UnitNamed(std::string(row.Untrimmed(i)));
      if (unit && !found.emplace(*unit, i).second) return {};
    }
    std::vector<size_t> columns;
    if (found.size() != units_) return columns;
    for (const auto& [unit, column] : found) columns.push_back(column);
    return columns;
  }

  std::optional<v1::Schedule> ReadByName(const Table& table) {
    const std::span<const Row> rows = table.rows;
    for (size_t r = 0; r < std::min(rows.size(), kMaxTitleRows); ++r) {
      const std::vector<size_t> columns = ColumnsNamed(rows[r]);
      // With one unit, its row of outputs names them all too.
      const bool is_row_of_outputs = units_ == 1 && r + 1 == rows.size() && HasNumber(rows[r]);
      if (columns.empty() || is_row_of_outputs) continue;
      return ReadColumns(table, rows[r], rows.subspan(r + 1), columns);
    }
    return std::nullopt;
  }

  v1::Schedule ReadByPosition(const Table& table) {
    const auto first = std::find_if(table.rows.begin(), table.rows.end(), HasNumber);
    const std::span<const Row> rows(first, table.rows.end());
    if (units_ > 1 && rows.size() == units_ &&
        std::all_of(rows.begin(), rows.end(), [](const Row& row) { return row.Filled() == 1; })) {
      return ReadOnePeriod(table, rows);
    }
    const Row none;
    const Row& header = first != table.rows.begin() ? *(first - 1) : none;
    std::vector<size_t> columns;
    for (size_t i = 0; !rows.empty() && i < rows[0].cells.size(); ++i) {
      if (!IsTimeHeading(Heading(header[i].text)) && !rows[0][i].text.empty()) columns.push_back(i);
    }
    if (columns.size() != units_ || rows.empty()) {
      throw WrongKindOfTable(table, rows.empty() ? 0 : rows[0].line,
                             "expected columns period, unit and output_mw, or a column for each of "
                             "the problem's " +
                                 Counted(units_, "unit"));
    }
    for (size_t i = 0; i < units_; ++i) {
      const std::optional<int> unit = UnitNamed(header[columns[i]].text);
      if (!unit || static_cast<size_t>(*unit) == i) continue;
      Place{table, header, columns[i]}.RefuseValue(
          "is out of the units' order, and not every other heading is a unit's name");
    }
    if (&header != &none) {
      warnings_.push_back(
          Located(table.file, header.line,
                  "these are not the units' names, so the columns are taken in the units' order"));
    }
    return ReadColumns(table, header, rows, columns);
  }

  v1::Schedule ReadOnePeriod(const Table& table, std::span<const Row> rows) {
    const Row* above = rows.data() != table.rows.data() ? rows.data() - 1 : nullptr;
    const double scale = above != nullptr ? ScaleIn(above->Label().text).value_or(1) : 1;
    for (const Row& row : rows) numbers_.Observe(row.Label());
    v1::Schedule schedule;
    v1::SchedulePeriod& period = *schedule.add_periods();
    for (const Row& row : rows) {
      period.add_output_mw(Scaled(numbers_.Read({table, row, row.FirstFilled()}), scale));
    }
    return schedule;
  }

  v1::Schedule ReadColumns(const Table& table, const Row& header, std::span<const Row> rows,
                           const std::vector<size_t>& columns) {
    const Row* units = !rows.empty() && IsRowOfUnits(rows.front()) ? rows.data() : nullptr;
    if (units != nullptr) rows = rows.subspan(1);
    if (!rows.empty() && HasTotalLabel(rows.back())) rows = rows.first(rows.size() - 1);
    if (rows.empty()) Refuse(table.file, 0, "it holds no schedule, only the header");
    std::vector<double> scales;
    for (const size_t column : columns) {
      const std::string& text = (units != nullptr ? *units : header)[column].text;
      scales.push_back(units == nullptr && names_.Find(text) ? 1 : ScaleIn(text).value_or(1));
    }
    for (const Row& row : rows) {
      for (const Cell& cell : row.cells) numbers_.Observe(cell);
    }
    WarnOfDisorder(table, header, rows);
    const size_t width = std::max(header.cells.size(), columns.back() + 1);
    v1::Schedule schedule;
    for (const Row& row : rows) {
      CheckOverflow(table, row, width, warnings_);
      v1::SchedulePeriod& period = *schedule.add_periods();
      for (size_t i = 0; i < columns.size(); ++i) {
        const Place place{table, row, columns[i], header[columns[i]].text};
        period.add_output_mw(Scaled(numbers_.Read(place), scales[i]));
      }
    }
    return schedule;
  }

  // The problem sets the periods, so times that would be refused in a demand only draw a warning.
  void WarnOfDisorder(const Table& table, const Row& header, std::span<const Row> rows) {
    std::vector<TimeColumn> times;
    for (size_t i = 0; i < header.cells.size(); ++i) {
      const Heading heading(header[i].text);
      if (IsTimeHeading(heading) && !names_.Find(heading.text)) times.push_back({i, heading});
    }
    try {
      Warnings unheard;
      PeriodLength(table, rows, times, {.date_order = options_.date_order}, unheard);
    } catch (const Refusal&) {
      warnings_.push_back(Located(
          table.file, header.line,
          "its times do not rise evenly; the periods are taken in the order that they stand in"));
    }
  }

  size_t units_;
  NameIndex names_;
  const ReadOptions& options_;
  NumberReader numbers_;
  Warnings& warnings_;
};

}  // namespace

v1::Schedule ReadOutputMatrix(const Table& table, const v1::Problem& problem,
                              const ReadOptions& options, Warnings& warnings) {
  return MatrixReader(problem, options, warnings).Read(table);
}

}  // namespace merit::files
