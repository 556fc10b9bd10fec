// Dates and times as tables spell them.

#ifndef MERIT_CLIENT_FILES_TABLES_TIMESTAMP_H_
#define MERIT_CLIENT_FILES_TABLES_TIMESTAMP_H_

#include <optional>
#include <string_view>

namespace merit::files {

// A date, a time of day, or both.
struct Timestamp {
  bool has_date() const { return day_if_day_first || day_if_month_first; }

  // Days since 1970, by each reading that makes a real date. They differ only for the likes of
  // 02/03/2026.
  std::optional<int> day_if_day_first;
  std::optional<int> day_if_month_first;
  std::optional<double> clock_seconds;
  int utc_offset_seconds = 0;
};

// Of a range such as "00:00 - 01:00", it gives the start. A bare number is not a timestamp.
std::optional<Timestamp> ParseTimestamp(std::string_view text);

// Digits alone, from 20260302 to 20260302140000, where the caller knows them to be no quantity.
std::optional<Timestamp> ParseCompactTimestamp(std::string_view text);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_TIMESTAMP_H_
