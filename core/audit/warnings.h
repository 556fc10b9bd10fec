// What the user should know about the units' data, whatever the schedule.

#ifndef MERIT_CORE_AUDIT_WARNINGS_H_
#define MERIT_CORE_AUDIT_WARNINGS_H_

#include <span>
#include <vector>

#include "core/audit/real_time.h"
#include "merit/v1/result.pb.h"

namespace merit::audit {

std::vector<v1::Warning> UnitWarnings(const System& system, std::span<const ForcedOutputs> forced);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_WARNINGS_H_
