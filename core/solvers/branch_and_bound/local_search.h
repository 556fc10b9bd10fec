// Improves a solution without proving anything: by descent on its convex pieces, and by searching
// neighbourhoods in which a few variables are free.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LOCAL_SEARCH_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LOCAL_SEARCH_H_

#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "core/solvers/branch_and_bound/tree.h"

namespace merit::branching {

class LocalSearch {
 public:
  // `whole` has solved its root.
  LocalSearch(const Tree& whole, Context& context, Incumbent& incumbent);

  // Solves the convex program around `start`, which need not be a solution, and goes on from each
  // answer while the cost falls.
  void Descend(std::vector<double> start);
  // Needs an incumbent. Searches at least one neighbourhood on each thread.
  void SearchNeighborhoods(int64_t until_effort);

 private:
  struct Neighborhood {
    std::vector<int> periods;
    std::vector<int> variables;
  };

  Neighborhood Choose(std::span<const double> values, Random& random) const;
  void Search(Random& random);

  const Tree& whole_;
  const Structure& structure_;
  const Program& program_;
  Context& context_;
  Incumbent& incumbent_;
  std::vector<FlowLimit> flow_limits_;
  std::vector<std::vector<int>> variables_;  // By period.
  // Variables that short constraints tie together, such as one unit's over the day, form a chain.
  std::vector<int> chain_of_;
  std::vector<uint8_t> is_metered_;
  Random random_;
  std::mutex mutex_;          // Guards splicing into the incumbent.
  std::atomic<double> size_;  // How many branchable variables a neighbourhood frees.
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LOCAL_SEARCH_H_
