// Audits reserve: the products with their offers and requirements, or `demand.reserve_mw`.

#ifndef MERIT_CORE_AUDIT_RESERVES_H_
#define MERIT_CORE_AUDIT_RESERVES_H_

#include <vector>

#include "core/audit/findings.h"

namespace merit::audit {

// One resource's awards in a period, summed over the products.
struct Awards {
  struct OneWay {
    double mw = 0;
    double sharing_ramp_mw = 0;
    double sustained_mwh = 0;
  };
  OneWay up;
  OneWay down;
};

// Returns each resource's awards, for its own limits to be checked; empty without products.
std::vector<Awards> AuditProducts(const System& system, const v1::SchedulePeriod& given, int t,
                                  Findings& findings);

// These two follow the units' audit, which finds each one's spinning reserve.
void AuditSpinningReserve(const System& system, int t, Findings& findings);
void WarnOfReserveBeyondRamps(const System& system, Findings& findings);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_RESERVES_H_
