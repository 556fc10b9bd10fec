// Lists of outages, for --contingencies. A branch is given by its name, or in a MATPOWER case by
// its row. Each reader refuses a branch that the network lacks, and a list without any outage.

#ifndef MERIT_CLIENT_FILES_CONTINGENCIES_H_
#define MERIT_CLIENT_FILES_CONTINGENCIES_H_

#include <string>
#include <vector>

#include "client/files/json.h"
#include "client/files/matpower/value.h"
#include "client/files/tables/table.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

using Contingencies = std::vector<v1::Contingency>;

// A row for each outage: perhaps its name, then its branches, or a branch's two buses. Rows of one
// name trip together.
Contingencies ContingenciesFromTable(const Table& table, const v1::Network& network,
                                     Warnings& warnings);

// A list, alone or as "contingencies", of `Contingency` messages, branches or lists of branches.
Contingencies ContingenciesFromJson(const std::string& file, const Json& root,
                                    const v1::Network& network, Warnings& warnings);

// MATPOWER's table of changes. A label that does more than trip branches is left out and warned of.
Contingencies ContingenciesFromChanges(const std::string& file, const matlab::Workspace& workspace,
                                       const v1::Network& network, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_CONTINGENCIES_H_
