// A table with one row for each unit.

#ifndef MERIT_CLIENT_FILES_TABLES_UNITS_H_
#define MERIT_CLIENT_FILES_TABLES_UNITS_H_

#include "client/files/read_options.h"
#include "client/files/tables/table.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// The problem has units only. `period_minutes` converts ramps given by the period.
v1::Problem ReadUnitTable(const Table& table, double period_minutes, const ReadOptions& options,
                          Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNITS_H_
