// Judges a schedule from the problem as the user gave it, by the plain formulas of the API.
// It uses neither the compiled model nor any solver's code, so that it can catch their faults.

#ifndef MERIT_CORE_AUDIT_AUDIT_H_
#define MERIT_CORE_AUDIT_AUDIT_H_

#include "absl/status/statusor.h"
#include "core/audit/flows.h"
#include "core/problem/topology.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

class Auditor {
 public:
  // The problem must be valid. Both arguments must outlive the auditor.
  static absl::StatusOr<Auditor> Create(const v1::Problem& problem, const Topology& topology);

  // The schedule must have the problem's shape. It may be called from several threads.
  v1::Evaluation Audit(const v1::Schedule& schedule, double tolerance_mw) const;

 private:
  Auditor(const v1::Problem& problem, const Topology& topology)
      : problem_(&problem), topology_(&topology) {}

  const v1::Problem* problem_;
  const Topology* topology_;
  FlowCalculator flows_;
};

}  // namespace merit

#endif  // MERIT_CORE_AUDIT_AUDIT_H_
