// Work is shared out among the parts by counting it, never by the clock, so that one thread repeats
// its answer however fast or busy the machine is.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_EFFORT_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_EFFORT_H_

#include <cstdint>

namespace merit::nonconvex {

// Each part counts its inner steps, weighted so that a unit takes about a nanosecond.
using Effort = int64_t;

inline constexpr Effort kMillisecond = 1'000'000;

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_EFFORT_H_
