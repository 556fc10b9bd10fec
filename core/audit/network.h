// Audits a network: the power flow of every period, before and after each contingency.

#ifndef MERIT_CORE_AUDIT_NETWORK_H_
#define MERIT_CORE_AUDIT_NETWORK_H_

#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/audit/balance.h"
#include "core/audit/control.h"
#include "core/audit/findings.h"
#include "core/audit/outages.h"

namespace merit::audit {

class NetworkAudit {
 public:
  // Refuses a network whose flows are undetermined in some period. Adds a warning for the
  // contingencies that are left out. `system` must outlive the result.
  static absl::StatusOr<NetworkAudit> Create(const System& system,
                                             std::span<const ForcedOutputs> forced,
                                             const AuditControl& control,
                                             std::vector<v1::Warning>& warnings);

  // Follows the audit of the resources. Returns false if it is stopped.
  bool Run(const v1::Schedule& schedule, const AuditControl& control, Findings& findings) const;

 private:
  struct Equations {
    PowerFlow power_flow;
    std::vector<Outage> outages;
    std::vector<int> left_out;  // Contingencies that would split an island.
  };
  // The periods that have the same branches online.
  struct Topology {
    std::vector<int> periods;
    // Null once too much memory is held, and then worked out anew by each audit.
    std::shared_ptr<const Equations> equations;
  };

  explicit NetworkAudit(const System& system) : system_(&system) {}

  void GroupPeriods();
  absl::StatusOr<std::shared_ptr<const Equations>> EquationsOf(const Topology& topology,
                                                               const AuditControl& control) const;
  bool AuditBranches(const Equations& equations, std::span<const int> periods,
                     const AuditControl& control, Findings& findings) const;

  const System* system_;
  std::vector<BusCapacity> capacities_;
  std::vector<Topology> topologies_;
};

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_NETWORK_H_
