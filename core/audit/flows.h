// The audit's own DC power flow, which shares nothing with the solvers'.
//
// Buses joined by closed switches form one row of the equations. The switches form trees, so their
// flows then follow from each bus's balance.

#ifndef MERIT_CORE_AUDIT_FLOWS_H_
#define MERIT_CORE_AUDIT_FLOWS_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/audit/angles.h"
#include "core/audit/blocks.h"
#include "core/audit/control.h"
#include "core/audit/graph.h"

namespace merit::audit {

// A network's electrical data. The lists are by branch.
struct Circuit {
  int buses = 0;
  std::vector<Ends> ends;
  std::vector<double> mw_per_radian;  // 0 marks a closed switch.
  std::vector<double> shift_radians;

  int branches() const { return static_cast<int>(ends.size()); }
};

// For one set of online branches. It may be used from several threads.
class PowerFlow {
 public:
  // Refuses reactances that cancel, so that the flows are undetermined. `solves` is about how many
  // flows will be asked for. `circuit` must outlive the result.
  static absl::StatusOr<PowerFlow> Create(const Circuit& circuit, std::vector<bool> online,
                                          double solves, const AuditControl& control);

  const Circuit& circuit() const { return *circuit_; }
  const std::vector<bool>& online() const { return online_; }
  const Forest& islands() const { return islands_; }
  // Roughly what it holds in memory, and the multiplications in one solve.
  int64_t size() const {
    return std::ssize(factor_.row) + 4 * (circuit_->buses + circuit_->branches());
  }

  // From each bus's net injection. An island's first bus takes up any imbalance.
  std::vector<double> Flows(std::span<const double> injection_mw) const;

  // Fills lane j of `flow_mw` with the flows that a phase shift in `branches[j]` alone drives round
  // the network, in any scale. Adding the multiple that cancels the branch's flow takes it out.
  void LoopFlows(std::span<const int> branches, std::vector<Lanes>& flow_mw,
                 std::vector<Lanes>& scratch) const;

 private:
  PowerFlow(const Circuit& circuit, std::vector<bool> online);

  absl::Status ChooseSolver(double solves, const AuditControl& control);
  bool TryIterating(double most_steps);
  void Renumber(std::vector<int> place);
  bool BalancesATrialLoad() const;
  bool IsSwitch(int k) const { return circuit_->mw_per_radian[k] == 0; }

  std::vector<double> Flows(std::span<const double> injection_mw,
                            std::span<const double> shift_radians) const;
  std::vector<double> FlowsAtEqualAngles(std::span<const double> shift_radians) const;
  std::vector<double> Imbalance(std::span<const double> injection_mw,
                                std::span<const double> flow_mw) const;
  // `flow(k)` is a reference to branch k's flow, which for a switch is 0 until then.
  template <typename Flow>
  void AddSwitchFlows(std::vector<double> injection_mw, const Flow& flow) const;

  const Circuit* circuit_;
  std::vector<bool> online_;
  Forest islands_;
  Forest switches_;  // Empty if there are none.
  std::vector<int> row_of_bus_;
  Lines lines_;  // One for each branch; a switch or an offline branch has no susceptance.
  Factor factor_;
  AngleSolver other_solver_;  // If set, it is used instead of the factor.
};

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_FLOWS_H_
