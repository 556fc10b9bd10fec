// Where `real_time` fixes a unit's output, because its ramps cannot reach what its data allows.

#ifndef MERIT_CORE_AUDIT_REAL_TIME_H_
#define MERIT_CORE_AUDIT_REAL_TIME_H_

#include <optional>
#include <vector>

#include "core/audit/system.h"

namespace merit::audit {

// By period; empty if there is none in any. While the unit runs, a forced output replaces its
// limits, zones and shut-down limit.
using ForcedOutputs = std::vector<std::optional<double>>;

// The periods in which a unit must be on under `real_time`: for its plan, for a minimum run carried
// in, for `must_run` once any unavoidable minimum rest is over, or because it cannot yet be down to
// its shut-down limit.
std::vector<bool> ObligedPeriods(const System& system, const v1::Unit& unit);

// By unit; empty without `real_time`.
std::vector<ForcedOutputs> FindForcedOutputs(const System& system);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_REAL_TIME_H_
