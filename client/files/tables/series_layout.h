// Where a demand table has its header and its values.

#ifndef MERIT_CLIENT_FILES_TABLES_SERIES_LAYOUT_H_
#define MERIT_CLIENT_FILES_TABLES_SERIES_LAYOUT_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "client/files/read_options.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/table.h"

namespace merit::files {

inline constexpr std::string_view kDemandNames =
    "demand load totaldemand totalload systemdemand systemload netdemand netload loaddemand "
    "powerdemand demandforecast loadforecast forecast pd pload consumption actualload last bedarf "
    "demanda";
inline constexpr std::string_view kReserveNames =
    "reserve spinningreserve reserverequirement requiredreserve";
// These hold whichever quantity is wanted.
inline constexpr std::string_view kValueNames = "value power energy p";

// MW in one of the unit. With a final "h" it is the energy over the period.
std::optional<double> ValueScale(std::string_view unit);

// The heading's unit if it has one of the names, unchecked where it stands in brackets.
std::optional<std::string> ValueUnitIn(const Heading& heading, std::string_view names);

// A date or time that is not also a number.
bool IsTime(const Cell& cell);

// Whether it is blank, a dash, "N/A" or the like.
bool HasNoValue(const Cell& cell);

// Such as "Total", "Average" or "Peak".
bool IsSummaryLabel(const Cell& cell);

struct Layout {
  const Row* header = nullptr;
  const Row* units = nullptr;
  std::span<const Row> rows;
};

Layout FindLayout(const Table& table);

// Whether the periods run across the table, as in "Hour,1,2" above "Load,700,750".
bool HasPeriodsInColumns(const Table& table, const ReadOptions& options);

// The row's cells as the one text that they were split from.
Cell Joined(const Row& row, char separator);

// Whether the commas or spaces that split the rows belong to the numbers of a single column.
bool IsOneSplitColumn(const Table& table, const Layout& layout, const ReadOptions& options);

Table AsOneColumn(const Table& table);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_SERIES_LAYOUT_H_
