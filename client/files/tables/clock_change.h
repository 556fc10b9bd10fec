// The days on which local time skips or repeats an hour. A table does not say where it is from, so
// these are the days of Europe, North America, Australia and New Zealand together.

#ifndef MERIT_CLIENT_FILES_TABLES_CLOCK_CHANGE_H_
#define MERIT_CLIENT_FILES_TABLES_CLOCK_CHANGE_H_

namespace merit::files {

// `day` counts from 1970.
bool ClocksSkipAnHour(int day);
bool ClocksRepeatAnHour(int day);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_CLOCK_CHANGE_H_
