// Where a node's solution parts from the true program, and which of those places to branch on.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_CANDIDATES_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_CANDIDATES_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/solvers/branch_and_bound/domain.h"
#include "core/solvers/branch_and_bound/node_solver.h"

namespace merit::branching {

struct Candidate {
  enum Kind : uint8_t { kBinary, kZone, kPair, kCurve };

  // The side that the solution is closer to.
  int nearer_side() const { return distances[1] < distances[0] ? 1 : 0; }
  double distance() const { return distances[nearer_side()]; }

  Kind kind = kCurve;
  // Every solution is on one of the two sides. Those of a `kCurve` are set by `SidesOf`.
  std::array<Restriction, 2> sides;
  // How far the solution is from each side. For a `kCurve`, how far its net cost is over the least.
  std::array<double, 2> distances;
};

// The fractional binaries, the values in zones, and the exclusive pairs that are both positive.
std::vector<Candidate> FindViolations(const Structure& structure, std::span<const double> values);

// Adds each variable whose cost the relaxation understates.
void AddUnderstatedCosts(const Structure& structure, std::span<const Interval> ranges,
                         const NodeResult& result, std::vector<Candidate>& candidates);

std::array<Restriction, 2> SidesOf(const Structure& structure, std::span<const Interval> ranges,
                                   const NodeResult& result, const Candidate& candidate);

// Learns how much a bound rises for each unit of a candidate's distance.
class PseudoCosts {
 public:
  explicit PseudoCosts(int variable_count) : by_variable_(variable_count) {}

  void Record(const Candidate& candidate, int side, double gain);
  bool IsKnown(const Candidate& candidate) const;
  // Combines the gains that it expects on the two sides.
  double Score(const Candidate& candidate) const;
  static double Score(double first_gain, double second_gain);

 private:
  struct Mean {
    double sum = 0;
    int count = 0;
  };
  // By whether the kind is `kCurve`, and by side.
  using Means = std::array<std::array<Mean, 2>, 2>;

  std::vector<Means> by_variable_;
  std::array<std::array<Mean, 2>, 4> by_kind_;
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_CANDIDATES_H_
