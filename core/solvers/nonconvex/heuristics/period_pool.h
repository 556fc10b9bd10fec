// Single periods taken from many schedules. Only ramps tie a period to its neighbours, so the best
// schedule that can be put together from them is a shortest path. It may take the morning from one
// and the peak from another.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_PERIOD_POOL_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_PERIOD_POOL_H_

#include <vector>

#include "core/solvers/nonconvex/horizon.h"

namespace merit::nonconvex {

class PeriodPool {
 public:
  // For `count` periods from `first`, and schedules that differ only in the outputs of `units`.
  PeriodPool(const Horizon& horizon, int first, int count, std::vector<int> units);

  // A full period forgets the outputs that it has gone longest without seeing.
  void Add(const Stretch& stretch);
  // Writes the best path into `stretch`, which spans the pool's periods and has been added.
  void Recombine(Stretch& stretch) const;

 private:
  struct Entry {
    double cost = 0;
    int64_t seen = 0;
  };
  struct Period {
    std::vector<Entry> entries;
    std::vector<double> outputs_mw;
  };

  const Horizon& horizon_;
  int first_;
  std::vector<int> units_;
  std::vector<Period> periods_;
  int64_t additions_ = 0;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_PERIOD_POOL_H_
