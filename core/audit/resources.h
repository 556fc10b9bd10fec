// Audits what the units and storage do in a period: their limits, their costs, and whether they
// can deliver their awards.

#ifndef MERIT_CORE_AUDIT_RESOURCES_H_
#define MERIT_CORE_AUDIT_RESOURCES_H_

#include <span>

#include "core/audit/findings.h"
#include "core/audit/real_time.h"
#include "core/audit/reserves.h"

namespace merit::audit {

// `awards` is by resource, and empty without products.
void AuditUnits(const System& system, std::span<const ForcedOutputs> forced,
                const v1::Schedule& schedule, int t, std::span<const Awards> awards,
                Findings& findings);
void AuditStorage(const System& system, const v1::Schedule& schedule, int t,
                  std::span<const Awards> awards, Findings& findings);

// The on/off plan over the whole horizon, with the costs of its starts and stops.
void AuditCommitment(const System& system, const v1::Schedule& schedule, Findings& findings);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_RESOURCES_H_
