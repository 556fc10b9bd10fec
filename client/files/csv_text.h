// How a name is written into a CSV cell. The schedule reader uses it to know a name again.

#ifndef MERIT_CLIENT_FILES_CSV_TEXT_H_
#define MERIT_CLIENT_FILES_CSV_TEXT_H_

#include <cstddef>
#include <string>
#include <string_view>

namespace merit::files {

// The text with control characters escaped, after an apostrophe if a spreadsheet would otherwise
// take it for a formula, a number, a date or a truth value.
std::string SpreadsheetText(std::string_view text);

// A unit's or a bus's name, or "#" and its position if it has none.
std::string NameOrPosition(const std::string& name, size_t index);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_CSV_TEXT_H_
