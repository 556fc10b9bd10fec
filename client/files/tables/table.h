// Rows of cells, from delimited text or a workbook's sheet.

#ifndef MERIT_CLIENT_FILES_TABLES_TABLE_H_
#define MERIT_CLIENT_FILES_TABLES_TABLE_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/files/read_options.h"
#include "client/files/refusal.h"

namespace merit::files {

inline constexpr size_t kMaxTableCells = 20'000'000;
// How far down a header is looked for.
inline constexpr size_t kMaxTitleRows = 200;

// Ends the text of a workbook's cell whose formula has no value yet.
inline constexpr std::string_view kNeverComputed = " (never computed)";

struct Cell {
  std::string text;  // Trimmed.
  // A workbook stored it as a number, so its decimal mark is a point.
  bool is_stored_number = false;
};

struct Row {
  // Blank beyond the row's end.
  const Cell& operator[](size_t column) const;
  // The cell's text with any spaces that the file has around it.
  std::string_view Untrimmed(size_t column) const;
  size_t Filled() const;
  size_t FirstFilled() const;
  // The first cell that is not blank.
  const Cell& Label() const { return (*this)[FirstFilled()]; }

  int line = 0;
  std::vector<Cell> cells;   // The last is not blank.
  size_t source_column = 0;  // In a transposed table, the file's column that it was.
  std::vector<std::pair<size_t, std::string>> padded;  // The cells with such spaces, by column.
};

struct Table {
  // Leaves out a row that is blank, or only a rule of dashes.
  void Add(Row row);

  std::string file;
  char separator = 0;  // 0 for a sheet, or for text with one column.
  std::vector<Row> rows;
  Warnings warnings;  // For whoever reads this table: of rows and columns that its sheet hides.
  std::vector<int> source_lines;  // In a transposed table, the file's line that each column was.
};

// With rows and columns swapped, and without the rows of one cell, which are titles and notes.
// Messages still name each cell's place in the file.
Table Transposed(const Table& table);

// A cell, as a message names it.
struct Place {
  const Cell& cell() const { return row[column]; }
  // "FILE, line 3, column 2 (Pmax): what"
  std::string Located(std::string_view what) const;
  [[noreturn]] void Refuse(std::string_view what) const;
  // "...: "VALUE" what"
  [[noreturn]] void RefuseValue(std::string_view what) const;

  const Table& table;
  const Row& row;
  size_t column;
  std::string_view heading = {};
};

// A table that is not of the kind wanted, as opposed to one with a fault. The search through a
// workbook goes on to the next sheet.
class WrongKindOfTable : public Refusal {
 public:
  WrongKindOfTable(const Table& table, int line, std::string_view what)
      : Refusal(Located(table.file, line, what)) {}
};

// Whether a cell's text is "Total", "Subtotal coal" or the like.
bool IsTotalLabel(std::string_view text);
bool HasTotalLabel(const Row& row);

// Refuses a row that runs past its header, as one does where an unquoted comma splits a number.
// A remark that stands apart from the table only draws a warning.
void CheckOverflow(const Table& table, const Row& row, size_t columns, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_TABLE_H_
