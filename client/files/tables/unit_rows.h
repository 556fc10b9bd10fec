// Tells a unit table's units from its notes, totals and repeated headers.

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_ROWS_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_ROWS_H_

#include <vector>

#include "client/files/read_options.h"
#include "client/files/tables/number.h"
#include "client/files/tables/table.h"
#include "client/files/tables/unit_columns.h"

namespace merit::files {

// Warns of each note and total that it leaves out, and lets `numbers` observe the rows.
std::vector<const Row*> FindUnitRows(const Table& table, const UnitColumns& columns,
                                     NumberReader& numbers, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_ROWS_H_
