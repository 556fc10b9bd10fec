// What each column of a load table means.

#ifndef MERIT_CLIENT_FILES_TABLES_SERIES_COLUMNS_H_
#define MERIT_CLIENT_FILES_TABLES_SERIES_COLUMNS_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/files/tables/row_times.h"
#include "client/files/tables/series.h"

namespace merit::files {

struct ValueColumn {
  size_t index;
  std::string unit;
  bool is_chosen = false;  // By --column.
};

struct SeriesColumns {
  // Each is the sum of its columns. The quantity wanted has at least one.
  std::vector<ValueColumn> demand;
  std::vector<ValueColumn> reserve;
  std::vector<TimeColumn> times;
  // Names the areas or buses whose rows are summed.
  std::optional<size_t> area;
};

// `header` may be null, and the headings then blank. Refuses a table in which several columns
// could be meant, or whose rows go by area, until --column settles it.
SeriesColumns FindSeriesColumns(const Table& table, const Row* header,
                                const std::vector<Heading>& headings, std::span<const Row> rows,
                                Quantity wanted, const ReadOptions& options, Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_SERIES_COLUMNS_H_
