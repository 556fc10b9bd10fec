// The sheets of an .xlsx workbook, as tables.

#ifndef MERIT_CLIENT_FILES_TABLES_WORKBOOK_H_
#define MERIT_CLIENT_FILES_TABLES_WORKBOOK_H_

#include <string>
#include <vector>

#include "client/files/read.h"
#include "client/files/tables/table.h"

namespace merit::files {

enum class HiddenSheets { kSkip, kRead };

// The sheet that the source names, or else all that are visible; at least one. Each table's file
// is "BOOK.xlsx#SHEET". A formula gives its stored value, and a date or time its ISO text.
std::vector<Table> ReadWorkbook(const Source& source, HiddenSheets hidden = HiddenSheets::kSkip);

// Hidden sheets included. It reads no cell.
std::vector<std::string> SheetNames(const Source& source);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_WORKBOOK_H_
