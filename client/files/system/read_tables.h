// Reads the tables that system.h writes, and those that people write like them.

#ifndef MERIT_CLIENT_FILES_SYSTEM_READ_TABLES_H_
#define MERIT_CLIENT_FILES_SYSTEM_READ_TABLES_H_

#include <optional>

#include "client/files/format.h"
#include "client/files/read.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// Both give nothing unless the source is a folder, or a workbook of such tables.

std::optional<v1::Problem> ReadSystem(const Source& source, Format format,
                                      const ReadOptions& options, Warnings& warnings);

std::optional<v1::Schedule> ReadResultTables(const Source& source, Format format,
                                             const v1::Problem& problem, const ReadOptions& options,
                                             Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_SYSTEM_READ_TABLES_H_
