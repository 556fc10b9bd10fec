// How names and numbers are written into cells. The schedule reader uses it to know a name again.

#ifndef MERIT_CLIENT_FILES_CSV_TEXT_H_
#define MERIT_CLIENT_FILES_CSV_TEXT_H_

#include <cstddef>
#include <string>
#include <string_view>

namespace merit {

// A CSV cell that a spreadsheet takes as text: never as a formula, a number or a date.
std::string CsvText(std::string_view text);

// The shortest decimal that reads back as the same number.
std::string ExactNumber(double value);

}  // namespace merit

namespace merit::files {

// The text with control characters escaped, after an apostrophe if a spreadsheet would otherwise
// take it for a formula, a number, a date or a truth value.
std::string SpreadsheetText(std::string_view text);

// A schedule's column of awards is headed with this and the reserve product's name.
inline constexpr std::string_view kAwardPrefix = "award_mw:";

// A period's label as a CSV cell. A timestamp stays one for a spreadsheet; other text stays text.
std::string CsvLabel(std::string_view label);

// A unit's or a bus's name, or "#" and its position if it has none.
std::string NameOrPosition(const std::string& name, size_t index);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_CSV_TEXT_H_
