#include "client/files/tables/table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

bool IsFilled(const Cell& cell) { return !cell.text.empty(); }

}  // namespace

const Cell& Row::operator[](size_t column) const {
  static const Cell kBlank;
  return column < cells.size() ? cells[column] : kBlank;
}

size_t Row::Filled() const { return std::count_if(cells.begin(), cells.end(), IsFilled); }

size_t Row::FirstFilled() const {
  return std::find_if(cells.begin(), cells.end(), IsFilled) - cells.begin();
}

void Table::Add(Row row) {
  while (!row.cells.empty() && !IsFilled(row.cells.back())) row.cells.pop_back();
  const auto is_rule = [](const Cell& cell) {
    return cell.text.empty() ||
           (cell.text.size() >= 3 && cell.text.find_first_not_of("-=:+") == std::string::npos);
  };
  if (!std::all_of(row.cells.begin(), row.cells.end(), is_rule)) rows.push_back(std::move(row));
}

std::string Place::Located(std::string_view what) const {
  return absl::StrCat(Printable(table.file), ", line ", row.line, ", column ", column + 1,
                      heading.empty() ? "" : " (" + Quoted(heading) + ")", ": ", Printable(what));
}

void Place::Refuse(std::string_view what) const { throw Refusal(Located(what)); }

void Place::RefuseValue(std::string_view what) const {
  Refuse((cell().text.empty() ? "the empty cell" : Quoted(cell().text)) + " " + std::string(what));
}

bool IsTotalLabel(std::string_view text) {
  if (text.ends_with(':')) text.remove_suffix(1);
  const std::string label = Lower(text);
  return label == "grand total" || IsOneOf(label, "total totals sum summe gesamt totale totaal");
}

void RefuseOverflow(const Table& table, const Row& row, size_t columns) {
  if (row.cells.size() <= columns) return;
  Place{table, row, row.cells.size() - 1}.RefuseValue(absl::StrCat(
      "lies past the table's ", Counted(columns, "column"),
      table.separator == ',' ? "; put a number or a name that holds a comma in quotes" : ""));
}

}  // namespace merit::files
