// A unit table's costs: coefficients, heat rates or curves with a fuel price, and offers.

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_COSTS_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_COSTS_H_

#include <vector>

#include "client/files/tables/unit_cells.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// Gives each unit, whose limits have been read from its row, its cost. Refuses a table that leaves
// open whether one cost includes another. Where no column gives the maximum, the offers do.
void ReadCosts(const UnitCells& cells, const std::vector<const Row*>& rows, v1::Problem& problem);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_COSTS_H_
