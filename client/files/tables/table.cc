#include "client/files/tables/table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

bool IsFilled(const Cell& cell) { return !cell.text.empty(); }

}  // namespace

const Cell& Row::operator[](size_t column) const {
  static const Cell kBlank;
  return column < cells.size() ? cells[column] : kBlank;
}

std::string_view Row::Untrimmed(size_t column) const {
  const auto found = std::partition_point(padded.begin(), padded.end(),
                                          [&](const auto& cell) { return cell.first < column; });
  return found != padded.end() && found->first == column ? found->second : (*this)[column].text;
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

Table Transposed(const Table& table) {
  Table turned{.file = table.file, .separator = table.separator};
  std::vector<const Row*> rows;
  size_t width = 0;
  for (const Row& row : table.rows) {
    if (row.Filled() < 2) continue;
    rows.push_back(&row);
    turned.source_lines.push_back(row.line);
    width = std::max(width, row.cells.size());
  }
  if (width * rows.size() > kMaxTableCells) {
    Refuse(table.file, 0, "the table has more than " + Counted(kMaxTableCells, "cell"));
  }
  for (size_t column = 0; column < width; ++column) {
    Row across{.line = rows[0]->line, .source_column = column};
    for (const Row* row : rows) across.cells.push_back((*row)[column]);
    if (across.Filled() == 0 && turned.rows.size() > 1) {
      Place{table, *rows.back(), column}.Refuse("the column is empty; fill it or remove it");
    }
    turned.Add(std::move(across));
  }
  return turned;
}

std::string Place::Located(std::string_view what) const {
  const bool turned = column < table.source_lines.size();
  return absl::StrCat(Printable(table.file), ", line ",
                      turned ? table.source_lines[column] : row.line, ", column ",
                      (turned ? row.source_column : column) + 1,
                      heading.empty() ? "" : " (" + Quoted(heading) + ")", ": ", Printable(what));
}

void Place::Refuse(std::string_view what) const { throw Refusal(Located(what)); }

void Place::RefuseValue(std::string_view what) const {
  Refuse((cell().text.empty() ? "the empty cell" : Quoted(cell().text)) + " " + std::string(what));
}

bool IsTotalLabel(std::string_view text) {
  const std::vector<std::string> words = Words(text.substr(0, 80));
  return words.size() <= 3 && std::any_of(words.begin(), words.end(), [](const std::string& word) {
           return IsOneOf(word, "total totals subtotal sum summe gesamt totale totaal");
         });
}

bool HasTotalLabel(const Row& row) {
  return std::any_of(row.cells.begin(), row.cells.end(),
                     [](const Cell& cell) { return IsTotalLabel(cell.text); });
}

void CheckOverflow(const Table& table, const Row& row, size_t columns, Warnings& warnings) {
  if (row.cells.size() <= columns) return;
  if (row[columns].text.empty() || (table.separator == 0 && !IsNumber(row[columns]))) {
    warnings.push_back(Place{table, row, row.cells.size() - 1}.Located(
        Quoted(row.cells.back().text) + " stands beside the table and is left out"));
    return;
  }
  Place{table, row, row.cells.size() - 1}.RefuseValue(absl::StrCat(
      "lies past the table's ", Counted(columns, "column"),
      table.separator == ',' ? "; put a number or a name that holds a comma in quotes" : ""));
}

}  // namespace merit::files
