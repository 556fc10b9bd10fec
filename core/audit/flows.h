#ifndef MERIT_CORE_AUDIT_FLOWS_H_
#define MERIT_CORE_AUDIT_FLOWS_H_

#include <functional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/topology.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// From each bus's net injection to each branch's flow, in MW. An island's first bus takes up
// any imbalance. It may be called from several threads.
using FlowCalculator = std::function<std::vector<double>(const std::vector<double>& injection_mw)>;

// The audit's own DC power flow, which shares nothing with the solvers'. Refuses a network whose
// reactances cancel, so that its flows are undetermined. `topology` must outlive the result.
absl::StatusOr<FlowCalculator> MakeFlowCalculator(const v1::Network& network,
                                                  const Topology& topology);

}  // namespace merit

#endif  // MERIT_CORE_AUDIT_FLOWS_H_
