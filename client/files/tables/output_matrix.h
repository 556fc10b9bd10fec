// A schedule as a matrix of units and periods.

#ifndef MERIT_CLIENT_FILES_TABLES_OUTPUT_MATRIX_H_
#define MERIT_CLIENT_FILES_TABLES_OUTPUT_MATRIX_H_

#include "client/files/read_options.h"
#include "client/files/tables/table.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// Takes a column or a row for each unit, under its name, or bare numbers in the units' order with
// a row for each period.
v1::Schedule ReadOutputMatrix(const Table& table, const v1::Problem& problem,
                              const ReadOptions& options, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_OUTPUT_MATRIX_H_
