// Stops where a unit table could otherwise be solved on a misreading.

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_DOUBTS_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_DOUBTS_H_

#include <vector>

#include "client/files/tables/unit_cells.h"

namespace merit::files {

// Refuses a table with an unread column that could hold a cost or limit that no other gives.
void RefuseUnreadCostsAndLimits(const UnitCells& cells, const std::vector<const Row*>& rows);

// Refuses a column without a unit whose values look like shares of the maximum.
void RefuseSharesAsMw(const UnitCells& cells, const std::vector<const Row*>& rows);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_DOUBTS_H_
