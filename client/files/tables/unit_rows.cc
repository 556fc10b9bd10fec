#include "client/files/tables/unit_rows.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "client/files/text.h"

namespace merit::files {
namespace {

using enum UnitField;

// A row that was typed with another separator has no number either, but is mostly digits.
bool IsNote(const Row& row) {
  const std::string& text = row.Label().text;
  const auto is_figure = [](char c) {
    return IsDigit(c) || c == ';' || c == ',' || c == '.' || c == '\t';
  };
  return row.Filled() <= 2 && !HasNumber(row) &&
         (text.find_first_of(";,\t") == text.npos ||
          2 * std::count_if(text.begin(), text.end(), is_figure) <= std::ssize(text));
}

// Without repeated headers, and without the notes below the table.
std::vector<const Row*> RowsOfData(const Table& table, const UnitColumns& columns,
                                   Warnings& warnings) {
  size_t end = table.rows.size();
  while (end > columns.first_row && IsNote(table.rows[end - 1])) --end;
  if (end < table.rows.size()) {
    warnings.push_back(Located(table.file, table.rows[end].line,
                               Quoted(table.rows[end].Label().text) +
                                   " has no numbers, so the table is taken to end above it"));
  }
  const std::vector<Cell>& header = table.rows[columns.header_row].cells;
  const auto same = [](const Cell& a, const Cell& b) { return a.text == b.text; };
  std::vector<const Row*> rows;
  for (size_t r = columns.first_row; r < end; ++r) {
    const std::vector<Cell>& cells = table.rows[r].cells;
    if (!std::equal(cells.begin(), cells.end(), header.begin(), header.end(), same)) {
      rows.push_back(&table.rows[r]);
    }
  }
  return rows;
}

// A unit may be called Total too, and a total may have no label, so the figures decide.
class TotalFinder {
 public:
  TotalFinder(const Table& table, const UnitColumns& columns, NumberReader& numbers)
      : table_(table), columns_(columns), numbers_(numbers) {}

  std::vector<const Row*> WithoutTotals(const std::vector<const Row*>& rows, Warnings& warnings) {
    const auto unnamed =
        std::count_if(rows.begin(), rows.end(), [&](const Row* row) { return Name(*row).empty(); });
    const bool only_last_unnamed = rows.size() > 2 && unnamed == 1 && Name(*rows.back()).empty();
    const auto is_suspect = [&](const Row* row) {
      return SaysTotal(*row) || SaysAverage(*row) || (only_last_unnamed && row == rows.back());
    };
    double fleet_mw = 0;
    for (const Row* row : rows) fleet_mw += is_suspect(row) ? 0 : Max(*row).value_or(0);

    std::vector<const Row*> units;
    double group_mw = 0;
    for (const Row* row : rows) {
      const auto warn = [&](const char* what) {
        warnings.push_back(Place{table_, *row, row->FirstFilled()}.Located(what));
      };
      if (is_suspect(row) && rows.size() > 1 && SumsUp(*row, fleet_mw, group_mw)) {
        warn(SaysAverage(*row) ? "the row of averages is left out"
                               : "the row of totals is left out");
        group_mw = 0;
        continue;
      }
      if (SaysTotal(*row)) warn("it is read as a unit, since its maximum is not the others' sum");
      group_mw += Max(*row).value_or(0);
      units.push_back(row);
    }
    return units;
  }

 private:
  std::string_view Name(const Row& row) const {
    const UnitColumn* column = columns_.Find(kName);
    return column != nullptr ? row[column->index].text : std::string_view();
  }

  bool SaysAverage(const Row& row) const {
    return IsOneOf(Lower(Name(row).empty() ? row.Label().text : Name(row)), "average avg mean");
  }

  bool SaysTotal(const Row& row) const {
    return Name(row).empty() ? HasTotalLabel(row) : IsTotalLabel(Name(row));
  }

  std::optional<double> Max(const Row& row) {
    const UnitColumn& column = *columns_.Find(columns_.Find(kMax) != nullptr ? kMax : kOfferMw);
    const Place place{table_, row, column.index, column.heading};
    const std::string_view text = WithoutSuffix(place.cell().text, "MW");
    return IsNumber({std::string(text)}) ? std::optional(numbers_.Read(place, text)) : std::nullopt;
  }

  bool SumsUp(const Row& row, double fleet_mw, double group_mw) {
    const std::optional<double> max_mw = Max(row);
    const bool has_cost =
        std::any_of(columns_.fields.begin(), columns_.fields.end(), [&](const auto& field) {
          return IsRunningCost(field.first) && IsNumber(row[field.second.index]);
        });
    if (SaysAverage(row) || (SaysTotal(row) && (!max_mw || !has_cost))) return true;
    const auto equals = [&](double sum_mw) {
      return max_mw && sum_mw != 0 && std::abs(*max_mw - sum_mw) <= 1e-3 * std::abs(sum_mw);
    };
    return equals(fleet_mw) || equals(group_mw);
  }

  const Table& table_;
  const UnitColumns& columns_;
  NumberReader& numbers_;
};

}  // namespace

std::vector<const Row*> FindUnitRows(const Table& table, const UnitColumns& columns,
                                     NumberReader& numbers, Warnings& warnings) {
  const std::vector<const Row*> rows = RowsOfData(table, columns, warnings);
  for (const Row* row : rows) {
    for (const auto& [field, column] : columns.fields) {
      if (field != kName && field != kZones) numbers.Observe((*row)[column.index]);
    }
  }
  return TotalFinder(table, columns, numbers).WithoutTotals(rows, warnings);
}

}  // namespace merit::files
