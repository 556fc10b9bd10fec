// MW for each period, from a list on the command line or from a table.

#ifndef MERIT_CLIENT_FILES_TABLES_SERIES_H_
#define MERIT_CLIENT_FILES_TABLES_SERIES_H_

#include <optional>
#include <string>
#include <vector>

#include "client/files/demand.h"
#include "client/files/read_options.h"
#include "client/files/tables/table.h"

namespace merit::files {

enum class Quantity { kDemand, kReserve };

// "700,750,820". Nothing if the text is no such list, and so may name a file.
std::optional<std::vector<double>> ParseMwList(const std::string& flag, const std::string& text,
                                               Warnings& warnings);

// One column or one row of MW, or columns or rows for time, demand and reserve. A table without
// headings is taken to hold the quantity wanted.
Series ReadSeries(const Table& table, Quantity wanted, const ReadOptions& options,
                  Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_SERIES_H_
