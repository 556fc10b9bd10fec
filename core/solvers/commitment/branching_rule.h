// Chooses the unit and period to branch on, by what earlier branchings did to the cost.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_BRANCHING_RULE_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_BRANCHING_RULE_H_

#include <array>
#include <optional>
#include <vector>

#include "core/solvers/commitment/decomposition.h"
#include "core/solvers/commitment/master.h"
#include "core/solvers/nonconvex/random.h"

namespace merit::commitment {

struct Cut {
  int quantity = 0;
  Interval range;
};

// One side of a branching: these units are all on, or all off, in the period, and any cut holds.
struct Branch {
  std::vector<int> units;  // The first is the one that was chosen.
  int period = 0;
  bool is_on = false;
  double distance = 0;  // How far the first unit's share has to move.
  std::optional<Cut> cut;
};

class BranchingRule {
 public:
  BranchingRule(const Decomposition& decomposition, uint64_t seed);

  // The two sides, the more promising first. Nothing if every unit has one plan.
  std::optional<std::array<Branch, 2>> Choose(const Master& master);
  void Record(const Branch& branch, double rise);

 private:
  // The mean rise of the cost for each MW moved.
  struct PseudoCost {
    double sum = 0;
    double count = 0;

    // With `prior` counted as one more observation.
    double Mean(double prior) const { return (sum + prior) / (count + 1); }
  };
  using BothWays = std::array<PseudoCost, 2>;

  double Expected(int u, int t, bool is_on) const;

  const Decomposition& decomposition_;
  nonconvex::Random random_;
  std::vector<std::vector<BothWays>> by_cell_;  // Identical units share theirs.
  std::vector<BothWays> by_unit_;
  BothWays overall_;
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_BRANCHING_RULE_H_
