// How any name fits in a cell. The readers trim cells and spreadsheets mangle control characters,
// so a name that would not come back the same is written in quotes, with C's escapes.

#ifndef MERIT_CLIENT_FILES_SYSTEM_CELL_TEXT_H_
#define MERIT_CLIENT_FILES_SYSTEM_CELL_TEXT_H_

#include <string>
#include <string_view>

namespace merit::files {

// The text itself where that reads back the same, or else `InQuotes(text)`.
std::string CellOf(std::string_view text);

std::string InQuotes(std::string_view text);

// Undoes both, and drops an apostrophe that kept a spreadsheet from reading a formula or a date.
std::string TextOf(std::string_view cell);

// Whether a spreadsheet would take the text for a formula, a number, a date or a truth value.
bool NeedsGuard(std::string_view text);

// Whether a cell where a name belongs says that its row is a sum of the others.
bool IsSumRowLabel(std::string_view cell);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_SYSTEM_CELL_TEXT_H_
