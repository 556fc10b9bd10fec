// Writes the files that the readers take back.

#ifndef MERIT_CLIENT_FILES_WRITE_H_
#define MERIT_CLIENT_FILES_WRITE_H_

#include <string>

#include "client/files/csv_text.h"  // IWYU pragma: export
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// The problem as JSON, with one unit, bus or branch to a line.
std::string ProblemJson(const v1::Problem& problem);

// The schedule as CSV. Each period has a row for each unit, storage and link, for each bus that
// sheds or spills, and under contingencies or soft limits for each binding branch. Without a
// schedule it is the header alone. `problem` gives the units' buses, and may be empty.
std::string ResultCsv(const v1::Result& result, const v1::Problem& problem);

}  // namespace merit

#endif  // MERIT_CLIENT_FILES_WRITE_H_
