// Writes tables, a row at a time, as a workbook or as a folder of CSV files.

#ifndef MERIT_CLIENT_FILES_SYSTEM_TABLE_WRITER_H_
#define MERIT_CLIENT_FILES_SYSTEM_TABLE_WRITER_H_

#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "client/files/read.h"

namespace merit::files {

// A blank, a number, a truth value, or text as `CellOf` gives it.
using Value = std::variant<std::monostate, double, bool, std::string>;
using Values = std::vector<Value>;

// Throws `Refusal` for what the format cannot hold.
class TableWriter {
 public:
  virtual ~TableWriter() = default;

  virtual void Begin(std::string_view name, const std::vector<std::string>& headings) = 0;
  virtual void Add(const Values& row) = 0;
  virtual Source Finish() = 0;
};

// Writes empty tables too, so that they replace an earlier run's files.
std::unique_ptr<TableWriter> NewFolderWriter();

struct WorkbookStyle {
  bool keeps_empty_tables;  // They go last, for users to fill in.
  bool keeps_last_bit;      // Otherwise numbers have 16 digits.
};

std::unique_ptr<TableWriter> NewWorkbookWriter(WorkbookStyle style);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_SYSTEM_TABLE_WRITER_H_
