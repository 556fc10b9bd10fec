// A load table with a row for each day, and a column for each hour or part of an hour.

#ifndef MERIT_CLIENT_FILES_TABLES_DAY_ROWS_H_
#define MERIT_CLIENT_FILES_TABLES_DAY_ROWS_H_

#include <optional>

#include "client/files/demand.h"
#include "client/files/read_options.h"
#include "client/files/tables/table.h"

namespace merit::files {

// The values are given as `demand_mw`. Nothing if the table has another layout.
std::optional<Series> ReadDayRows(const Table& table, const ReadOptions& options,
                                  Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_DAY_ROWS_H_
