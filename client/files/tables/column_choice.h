// What --column says of a table's headings, and the hints that show a user what to type.

#ifndef MERIT_CLIENT_FILES_TABLES_COLUMN_CHOICE_H_
#define MERIT_CLIENT_FILES_TABLES_COLUMN_CHOICE_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/read_options.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/table.h"

namespace merit::files {

// The fields of a load table. `ignore` is a field of every table, and all others are a unit's.
inline constexpr std::string_view kLoadFields = "demand reserve time area";

// The field's name without its unit, as a heading key.
std::string FieldOf(const ColumnChoice& choice);
bool IsForUnits(const ColumnChoice& choice);

// Whatever the case and punctuation; "*" stands for any text.
bool Names(const ColumnChoice& choice, const Heading& heading);

// The columns that the choice names, by heading or as "#" and a position; those spelt exactly so,
// if there are any.
std::vector<size_t> ColumnsNamed(const ColumnChoice& choice, const std::vector<Heading>& headings);

// Likewise, but refuses a choice that names no column, or several without a "*".
std::vector<size_t> RequireColumns(const ColumnChoice& choice, const std::vector<Heading>& headings,
                                   const Table& table, int line);

// For each column, whether `ignore` names it. Patterns count only if `with_patterns`.
std::vector<bool> Ignored(const ReadOptions& options, const std::vector<Heading>& headings,
                          bool with_patterns);

// Such as `--column 'max_mw=Net cap'`, safe to paste into a shell.
std::string ColumnFlag(std::string_view field, std::string_view heading, size_t index);

// The headings in quotes, separated by commas. A very long list ends with a count.
std::string ListOf(const std::vector<Heading>& headings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_COLUMN_CHOICE_H_
