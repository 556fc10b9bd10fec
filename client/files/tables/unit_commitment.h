// A unit table's columns on starting and stopping.

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_COMMITMENT_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_COMMITMENT_H_

#include "client/files/tables/unit_cells.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// A unit gets a `commitment` if its row has a start or stop cost, a minimum time or a must-run
// entry, unless a column `committable` decides.
void ReadCommitment(const UnitCells& cells, const Row& row, v1::Unit& unit);

// Says that the solver will choose when units run, and what it assumes of their past.
void WarnOfCommitment(const UnitCells& cells, const v1::Problem& problem);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_COMMITMENT_H_
