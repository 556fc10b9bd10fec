// DC flows by loop analysis: route the injections over a spanning forest, then add the flows round
// the loops that make each loop's angle differences sum to zero.
//
// With C the loops and X the reactances, one factorization of C·X·Cᵀ gives flows, shift factors and
// outage factors. No reactance is inverted, so a closed switch needs no case of its own, nor does
// its outage. An island's first bus takes up that island's mismatch.

#ifndef MERIT_CORE_NETWORK_POWER_FLOW_H_
#define MERIT_CORE_NETWORK_POWER_FLOW_H_

#include <memory>
#include <span>
#include <vector>

#include "core/linear/cholesky.h"
#include "core/linear/sparse_matrix.h"
#include "core/model/control.h"
#include "core/model/grid.h"
#include "core/model/program.h"
#include "core/network/loops.h"

namespace merit {

// Any number of threads may use it at once.
class DcPowerFlow {
 public:
  static constexpr size_t kBlock = linear::Cholesky::kBlock;

  // Null if told to stop, or if it would not fit. The grid must outlive it.
  static std::unique_ptr<DcPowerFlow> Create(const Grid& grid, const Grid::Topology& topology,
                                             const Control& control);
  ~DcPowerFlow();

  // Each branch's flow in MW, phase shifts included, given each bus's output less its load.
  std::vector<double> Flows(std::span<const double> injection_mw) const;

  // What one more MW injected at each bus adds to Σ weight · flow. `loop_weights` gets the part of
  // the weights that only circulates: weight = X·Cᵀ·loop_weights + the difference of the factors.
  std::vector<double> ShiftFactors(std::span<const double> branch_weights,
                                   std::vector<double>* loop_weights = nullptr) const;
  // The same for several sums of flows, in which each term's `variable` is a branch.
  std::vector<std::vector<double>> ShiftFactorsOfEach(
      std::span<const std::vector<Term>> sums) const;

  // The flows that a unit angle source in each of up to `kBlock` branches drives round the loops,
  // branch by source. Taking a branch out is the same as adding the source that cancels its flow.
  void Circulate(std::span<const int> sources, std::vector<double>& flows,
                 std::vector<double>& work) const;

  // A branch's flow once the branches in `out` have tripped, as weights on the flows before.
  std::vector<Term> FlowAfter(int branch, std::span<const int> out) const;

  const SpanningForest& forest() const { return forest_; }
  const linear::SparseMatrix& loops() const { return loops_; }  // A column for each loop.

 private:
  class PivotedFactors;

  DcPowerFlow(const Grid& grid, const Grid::Topology& topology);
  void SolveLoops(std::span<double> values, size_t width = 1) const;
  template <size_t kWidth>
  std::vector<double> FindShiftFactors(std::vector<double> drops,
                                       std::vector<double>* loop_weights) const;

  const Grid& grid_;
  const Grid::Topology& topology_;
  SpanningForest forest_;
  linear::SparseMatrix loops_;
  linear::SparseMatrix loops_of_branch_;
  linear::Cholesky factors_;
  std::unique_ptr<PivotedFactors> pivoted_;  // Only where negative reactances cancel a pivot.
};

// Solves matrix · x = values in place, for a small square matrix stored by columns.
void SolveSmallSystem(std::span<const double> matrix, std::span<double> values);

}  // namespace merit

#endif  // MERIT_CORE_NETWORK_POWER_FLOW_H_
