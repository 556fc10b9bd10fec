// The named tables of a workbook or a folder, and the cells under each table's headings.

#ifndef MERIT_CLIENT_FILES_SYSTEM_BOOK_H_
#define MERIT_CLIENT_FILES_SYSTEM_BOOK_H_

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/format.h"
#include "client/files/read.h"
#include "client/files/tables/number.h"
#include "client/files/tables/table.h"

namespace merit::files {

struct NamedTable {
  // Whatever its case and spacing, and in the singular too.
  bool Is(std::string_view wanted) const;

  std::string name;
  Table table;
};

struct Book {
  // Null if there is none. Refuses two tables of that name.
  const Table* Find(std::string_view wanted) const;

  std::string file;
  std::vector<NamedTable> tables;
  std::vector<NamedTable> other_files;  // Of a folder: those that are not CSV, without rows.
};

// A quick test, which spares other workbooks from being read twice.
bool MayBeBook(const Source& source, Format format);

// The source is a workbook, whose hidden sheets count too, or a folder.
Book OpenBook(const Source& source, const ReadOptions& options);

// Reads one table alone, a long one in several parts that each begin with its first row. False if
// there is no such table.
bool ReadInParts(const Source& source, std::string_view name, const ReadOptions& options,
                 const std::function<void(const Table&)>& read);

// Whether it has the summary that `ResultTables` begins with.
bool HoldsResult(const Source& source, const ReadOptions& options);

// Whether a table's name or a heading says that it is only for people to read.
bool IsNote(std::string_view name);

// How many of the headings the table's header has.
size_t CountHeadings(const Table& table, const std::vector<std::string>& headings);

// TRUE, yes, 1 and the like.
std::optional<bool> ParseTruth(std::string_view text);

// Reads a table's cells by heading. The header is the row that has the most of `headings`.
class Columns {
 public:
  static constexpr size_t kAbsent = -1;

  Columns(const Table& table, std::vector<std::string> headings, const ReadOptions& options,
          Warnings& warnings);

  const Row& header() const { return *header_; }
  // The rows under the header, but for comments.
  const std::vector<const Row*>& rows() const { return rows_; }

  // Every cell of `kAbsent` is blank.
  size_t Find(std::string_view heading) const;
  size_t Require(std::string_view heading) const;
  Place At(const Row& row, size_t column) const;
  bool IsEmpty(size_t column) const;

  // Call it on each column of numbers before reading any: they settle the decimal mark together.
  void ObserveNumbers(size_t column);
  double Number(const Place& place, bool may_be_percentage = false);
  // A whole number from 1 to `most`.
  int Period(const Place& place, int most);
  static bool Truth(const Place& place);

  // Refuses any other column with a cell that is a number or a truth value, or passes `is_data`.
  // Other text draws a warning.
  void CheckOtherColumns(const std::function<bool(const std::string&)>& is_data) const;

 private:
  const Table& table_;
  std::vector<std::string> headings_;
  Warnings& warnings_;
  NumberReader numbers_;
  const Row* header_;
  std::vector<const Row*> rows_;
  std::vector<std::string> keys_;  // Of the header's cells.
};

// Finds a unit, a bus or the like by the name in a cell.
class NameLookup {
 public:
  // Messages say "names no `noun`".
  explicit NameLookup(std::string_view noun) : noun_(noun) {}

  void Add(const std::string& name);
  bool Has(const Place& place) const;
  int Find(const Place& place) const;
  int size() const { return size_; }

 private:
  static constexpr int kSeveral = -1;

  std::string noun_;
  std::map<std::string, int> positions_;
  int size_ = 0;
};

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_SYSTEM_BOOK_H_
