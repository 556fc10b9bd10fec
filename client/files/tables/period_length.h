// The length of a period, from a demand table's dates, times or hour numbers.

#ifndef MERIT_CLIENT_FILES_TABLES_PERIOD_LENGTH_H_
#define MERIT_CLIENT_FILES_TABLES_PERIOD_LENGTH_H_

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "client/files/read_options.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/table.h"

namespace merit::files {

struct TimeColumn {
  size_t index;
  Heading heading;
};

bool IsTimeHeading(const Heading& heading);

// In minutes; nothing where the columns only count the periods. Refuses times that are out of
// order or unevenly spaced, since a lost row would shift every period after it. Where
// `options.period_minutes` is set, these are warnings.
std::optional<double> PeriodLength(const Table& table, std::span<const Row> rows,
                                   const std::vector<TimeColumn>& columns,
                                   const ReadOptions& options, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_PERIOD_LENGTH_H_
