// Splits CSV and its kin into cells.

#ifndef MERIT_CLIENT_FILES_TABLES_DELIMITED_H_
#define MERIT_CLIENT_FILES_TABLES_DELIMITED_H_

#include <cstddef>
#include <functional>
#include <optional>

#include "client/files/tables/table.h"
#include "client/files/text.h"

namespace merit::files {

// The separator is the one that a `sep=` line names, or else `known`. Failing those, it is
// whichever of tab, semicolon, bar, comma and spaces leaves the most text readable as numbers and
// times.
Table SplitDelimited(const Text& text, std::optional<char> known = std::nullopt);

// Likewise, but hands over about `batch_cells` at a time, until `take` returns false.
void SplitInBatches(const Text& text, std::optional<char> known, size_t batch_cells,
                    const std::function<bool(Table&)>& take);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_DELIMITED_H_
