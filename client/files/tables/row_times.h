// When each row of a load table is, and the rows in the order of time.

#ifndef MERIT_CLIENT_FILES_TABLES_ROW_TIMES_H_
#define MERIT_CLIENT_FILES_TABLES_ROW_TIMES_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/files/read_options.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/table.h"
#include "client/files/tables/timestamp.h"

namespace merit::files {

struct TimeColumn {
  size_t index;
  Heading heading;
};

// The seconds in one unit of a number that is a date of our times: in a spreadsheet's days, or in
// Unix seconds or milliseconds. 0 for any other.
double EpochUnit(double number);

// The row's first date and first time of day, also from columns of year, month and day. It has
// neither where no cell can be read as one.
Timestamp StampOf(const Row& row, const std::vector<TimeColumn>& columns);

// Whether `test` holds for the date in some order of day and month that the options allow.
bool IsOnDay(const Timestamp& stamp, const ReadOptions& options, bool (*test)(int day));

// The row's times as the table spells them; empty if it has only numbers that count periods.
std::string LabelOf(const Row& row, const std::vector<TimeColumn>& columns);

// Turns dated rows round if the newest stands first. Returns whether it did.
bool PutOldestFirst(std::vector<Row>& rows, const std::vector<TimeColumn>& columns,
                    const ReadOptions& options);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_ROW_TIMES_H_
