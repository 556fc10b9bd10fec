// Audits the user's own constraints and the emissions, once the flows are known.

#ifndef MERIT_CORE_AUDIT_CONSTRAINTS_H_
#define MERIT_CORE_AUDIT_CONSTRAINTS_H_

#include "core/audit/findings.h"

namespace merit::audit {

void AuditConstraints(const System& system, Findings& findings);
void AuditEmissions(const System& system, Findings& findings);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_CONSTRAINTS_H_
