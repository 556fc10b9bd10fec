// Turns the matrices of a MATPOWER case into a problem.

#ifndef MERIT_CLIENT_FILES_MATPOWER_CASE_H_
#define MERIT_CLIENT_FILES_MATPOWER_CASE_H_

#include <string>

#include "client/files/matpower/value.h"
#include "client/files/read_options.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// Units and branches are named by their original row: "gen3", "branch12". A bus's `load_mw` is
// Pd + Gs and its `load_share` is Pd, so another demand scales Pd and leaves the shunts.
// For `DcModel::kNone` the problem has buses but no branches.
v1::Problem ProblemFromCase(const std::string& file, const matlab::Workspace& workspace,
                            const ReadOptions& options, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_MATPOWER_CASE_H_
