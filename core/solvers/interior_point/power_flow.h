#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_POWER_FLOW_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_POWER_FLOW_H_

#include <memory>
#include <span>
#include <vector>

#include "core/model/model.h"

namespace merit {

// DC flows from one sparse factorization. Each island's first bus takes up that island's mismatch.
// The network must outlive it.
class PowerFlow {
 public:
  explicit PowerFlow(const NetworkModel& network);
  ~PowerFlow();

  // Each branch's flow in MW, phase shifts included, given each bus's output less its load.
  std::vector<double> Flows(std::span<const double> injection_mw) const;
  // For each bus, the MW that one more MW injected there adds to the branch's flow.
  std::vector<double> ShiftFactors(int branch) const;
  // The sum over all branches of weight · `ShiftFactors`, at the cost of one.
  std::vector<double> WeightedShiftFactors(std::span<const double> branch_weights) const;

 private:
  class Susceptance;

  const NetworkModel& network_;
  std::unique_ptr<Susceptance> susceptance_;
};

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_POWER_FLOW_H_
