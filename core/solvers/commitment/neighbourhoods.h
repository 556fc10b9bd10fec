// Large neighbourhood search: frees part of the best plan, and searches a small tree over that
// part.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_NEIGHBOURHOODS_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_NEIGHBOURHOODS_H_

#include <array>
#include <cstdint>
#include <utility>

#include "core/solvers/commitment/branching_rule.h"
#include "core/solvers/commitment/guide.h"
#include "core/solvers/commitment/incumbent.h"
#include "core/solvers/commitment/master.h"
#include "core/solvers/nonconvex/random.h"

namespace merit::commitment {

// Use one for each thread. The arguments must outlive it.
class Neighbourhoods {
 public:
  Neighbourhoods(const Guide& guide, Incumbent& incumbent, uint64_t seed);

  // Searches the next one. There must be a schedule. True if it found a cheaper one.
  bool Search(Master& master, BranchingRule& rule);

 private:
  enum Kind : uint8_t {
    kWindow,        // Every unit, for some hours.
    kUnits,         // Some units, for longer.
    kDisagreement,  // Round starts and stops, and where the relaxation disagrees with the plan.
    kRounded,       // A window that is rounded, where no tree would reach a leaf.
    kKindCount,
  };

  Kind ChooseKind() const;
  bool Branch(const StatesByUnit& states, Master& master, BranchingRule& rule);
  std::pair<int, int> ChooseWindow(double share, int period_count);
  void Free(Kind kind, const StatesByUnit& allowed, StatesByUnit& states);

  const Guide& guide_;
  Incumbent& incumbent_;
  nonconvex::Random random_;
  // About the share of the plan that each kind frees. It adapts to what the trees can finish.
  std::array<double, kKindCount> sizes_;
  // The next turn goes to the kind that has had the least work for each of its successes.
  std::array<double, kKindCount> work_ = {};
  std::array<double, kKindCount> successes_ = {};
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_NEIGHBOURHOODS_H_
