// A whole problem or result as tables: a workbook's sheets, or a folder's CSV files.
// `ReadProblem` and `ReadSchedule` take them back.

#ifndef MERIT_CLIENT_FILES_SYSTEM_SYSTEM_H_
#define MERIT_CLIENT_FILES_SYSTEM_SYSTEM_H_

#include <cstddef>

#include "absl/status/statusor.h"
#include "client/files/read.h"
#include "merit/v1/result.pb.h"

namespace merit {

enum class TableFormat { kWorkbook, kFolder };

inline constexpr size_t kMaxSheetRows = 1 << 20;

// Reads its own output back, and fails rather than lose anything. That happens only to problems
// that are not valid, or too large for the format.
absl::StatusOr<Source> ProblemTables(const v1::Problem& problem, TableFormat format);

absl::StatusOr<Source> ResultTables(const v1::Result& result, const v1::Problem& problem,
                                    TableFormat format);

}  // namespace merit

#endif  // MERIT_CLIENT_FILES_SYSTEM_SYSTEM_H_
