#include "client/files/tables/clock_change.h"

#include <chrono>

namespace merit::files {
namespace {

namespace chrono = std::chrono;

struct Day {
  explicit Day(int number) : days(chrono::days(number)), date(days) {}

  bool IsSunday(chrono::month month, unsigned which) const {
    return days == chrono::sys_days{date.year() / month / chrono::Sunday[which]};
  }

  bool IsLastSunday(chrono::month month) const {
    return days == chrono::sys_days{date.year() / month / chrono::Sunday[chrono::last]};
  }

  chrono::sys_days days;
  chrono::year_month_day date;
};

}  // namespace

bool ClocksSkipAnHour(int day) {
  const Day at(day);
  const bool american = at.date.year() < chrono::year(2007) ? at.IsSunday(chrono::April, 1)
                                                            : at.IsSunday(chrono::March, 2);
  return american || at.IsLastSunday(chrono::March) || at.IsSunday(chrono::October, 1) ||
         at.IsLastSunday(chrono::September);
}

bool ClocksRepeatAnHour(int day) {
  const Day at(day);
  return at.IsLastSunday(chrono::October) || at.IsSunday(chrono::November, 1) ||
         at.IsSunday(chrono::April, 1);
}

}  // namespace merit::files
