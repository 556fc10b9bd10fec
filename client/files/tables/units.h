// A table with one row, or one column, for each unit.

#ifndef MERIT_CLIENT_FILES_TABLES_UNITS_H_
#define MERIT_CLIENT_FILES_TABLES_UNITS_H_

#include "client/files/demand.h"
#include "client/files/read_options.h"
#include "client/files/tables/table.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// The problem has units only. `series` gives the periods, for ramps by the period and for units
// that are offline.
v1::Problem ReadUnitTable(const Table& table, const Series& series, const ReadOptions& options,
                          Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNITS_H_
