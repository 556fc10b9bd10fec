// Finds each branch's worst flow after any contingency, without holding all outage factors at once.
//
// Taking branches out is the same as shifting their phases until they carry nothing. So the flows
// after a contingency are the intact flows plus a multiple of each tripped branch's loop flow. Loop
// flows are solved a block at a time, and one bound over all periods dismisses most branches.

#ifndef MERIT_CORE_AUDIT_OUTAGES_H_
#define MERIT_CORE_AUDIT_OUTAGES_H_

#include <span>
#include <vector>

#include "core/audit/control.h"
#include "core/audit/flows.h"
#include "core/model/table.h"

namespace merit::audit {

// Online branches that trip together without splitting an island.
struct Outage {
  int contingency = 0;
  std::vector<int> branches;
};

struct WorstFlow {
  double size_mw = 0;    // Only a larger flow than this is of interest.
  double mw = 0;         // Infinite where the contingency leaves the flows undetermined.
  int contingency = -1;  // None, until one is found.
};

// Both tables are branch by period. Of contingencies that tie, the first is kept.
// Returns false if it is stopped.
bool FindWorstFlows(const PowerFlow& power_flow, std::span<const Outage> outages,
                    const Table<double>& intact_mw, const AuditControl& control,
                    Table<WorstFlow>& worst);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_OUTAGES_H_
