// The length of a period, from a demand table's dates, times or hour numbers.

#ifndef MERIT_CLIENT_FILES_TABLES_PERIOD_LENGTH_H_
#define MERIT_CLIENT_FILES_TABLES_PERIOD_LENGTH_H_

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "client/files/read_options.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/row_times.h"
#include "client/files/tables/table.h"

namespace merit::files {

inline constexpr std::string_view kNewestFirst =
    "the newest row stands first, so the periods are read from the bottom up";
inline constexpr std::string_view kHourSkipped = "the clocks skip an hour here, which is no period";

// The number in a label such as HE01, Hour 1 or 00-01.
std::optional<double> NumberInLabel(std::string_view text);

bool IsTimeHeading(const Heading& heading);

// In minutes; nothing where the columns only count the periods. Refuses times that are out of
// order or unevenly spaced, since a lost row would shift every period after it. Where
// `options.period_minutes` is set, these are warnings. So is an hour that the clocks skip or
// repeat.
std::optional<double> PeriodLength(const Table& table, std::span<const Row> rows,
                                   const std::vector<TimeColumn>& columns,
                                   const ReadOptions& options, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_PERIOD_LENGTH_H_
