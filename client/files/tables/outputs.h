// A schedule as a table.

#ifndef MERIT_CLIENT_FILES_TABLES_OUTPUTS_H_
#define MERIT_CLIENT_FILES_TABLES_OUTPUTS_H_

#include "client/files/read_options.h"
#include "client/files/tables/table.h"
#include "client/files/text.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// Takes a row for each period and unit, as `ResultCsv` writes it, or else a matrix.
v1::Schedule ReadScheduleTable(const Table& table, const v1::Problem& problem,
                               const ReadOptions& options, Warnings& warnings);

// Likewise, but never holds all the cells of a table of the first kind, which can be very long.
v1::Schedule ReadScheduleText(const Text& text, const v1::Problem& problem,
                              const ReadOptions& options, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_OUTPUTS_H_
