// A table with the coefficients of Kron's loss formula.

#ifndef MERIT_CLIENT_FILES_TABLES_LOSSES_H_
#define MERIT_CLIENT_FILES_TABLES_LOSSES_H_

#include "client/files/read_options.h"
#include "client/files/tables/table.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// A row of B for each unit, then perhaps a row for B0 and one for B00. Rows and columns may be
// labelled; labels that are the units' names set the order. A row labelled base_mva gives the base.
v1::Losses ReadLossTable(const Table& table, const v1::Problem& problem, const ReadOptions& options,
                         Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_LOSSES_H_
