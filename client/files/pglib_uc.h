// The unit-commitment cases of the IEEE PES Power Grid Library, which are JSON of their own form.

#ifndef MERIT_CLIENT_FILES_PGLIB_UC_H_
#define MERIT_CLIENT_FILES_PGLIB_UC_H_

#include <string>

#include "client/files/json.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

bool IsPglibCase(const Json& root);

// The thermal units come first, then the renewables, each in the file's order.
v1::Problem ProblemFromPglib(const std::string& file, const Json& root, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_PGLIB_UC_H_
