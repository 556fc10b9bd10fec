// Audits the balance of power: of the one bus, or of each bus and island of a network.

#ifndef MERIT_CORE_AUDIT_BALANCE_H_
#define MERIT_CORE_AUDIT_BALANCE_H_

#include <span>
#include <vector>

#include "core/audit/findings.h"
#include "core/audit/real_time.h"

namespace merit::audit {

void AuditSingleBus(const System& system, const v1::SchedulePeriod& given, int t,
                    Findings& findings);

// By bus: what its units can consume, and what its units, storage and links can inject. It may
// shed no more than the first plus its load, and spill no more than the second less its load.
struct BusCapacity {
  double consumption_mw = 0;
  double production_mw = 0;
};
std::vector<BusCapacity> BusCapacities(const System& system, std::span<const ForcedOutputs> forced);

// Covers links, shedding, spilling and marginal losses. Returns each bus's net injection.
std::vector<double> AuditBuses(const System& system, std::span<const BusCapacity> capacities,
                               const Forest& islands, const v1::SchedulePeriod& given, int t,
                               Findings& findings);

// Collects the periods in which reserve is counted on an island that has too little load, and too
// little room on its links, to use it.
class StrandedReserve {
 public:
  // The period's resources and buses must have been audited.
  void Check(const System& system, const Forest& islands, int t, Findings& findings);
  void Warn(const System& system, Findings& findings);

 private:
  void CheckRequirement(const Forest& islands, int t, double required_mw,
                        std::span<const double> held_mw, std::span<const double> usable_mw,
                        double tolerance_mw);

  std::vector<int> periods_;
  std::vector<bool> is_stranded_;  // By an island's first bus.
};

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_BALANCE_H_
