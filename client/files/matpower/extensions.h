// The optional parts of a MATPOWER case: HVDC lines, interface limits, soft limits and names.

#ifndef MERIT_CLIENT_FILES_MATPOWER_EXTENSIONS_H_
#define MERIT_CLIENT_FILES_MATPOWER_EXTENSIONS_H_

#include "client/files/matpower/matrices.h"
#include "client/files/read_options.h"
#include "merit/v1/problem.pb.h"

namespace merit::files::matpower {

// Adds those that the options ask for to a problem that has the case's buses, units and branches.
// Warns of each other part that the case holds.
void ReadExtensions(const Case& mpc, const ReadOptions& options, v1::Problem& problem);

}  // namespace merit::files::matpower

#endif  // MERIT_CLIENT_FILES_MATPOWER_EXTENSIONS_H_
