// Rows from many schedules. Only ramps tie a row to its neighbours, so the best schedule that can
// be put together from them is a shortest path: it takes the morning from one and the peak from
// another.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_ROW_POOL_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_ROW_POOL_H_

#include <vector>

#include "core/solvers/nonconvex/horizon.h"

namespace merit::nonconvex {

class RowPool {
 public:
  // For `count` periods from `first`, and schedules that differ only in the outputs of `units`.
  RowPool(const Horizon& horizon, int first, int count, std::vector<int> units);

  // A full period forgets the row that it has gone longest without seeing.
  void Add(const Stretch& stretch);
  // Writes the best path into `stretch`, which spans the pool's periods and has been added.
  void Recombine(Stretch& stretch) const;

 private:
  struct Entry {
    double cost = 0;
    int64_t seen = 0;
  };
  struct Rows {
    std::vector<Entry> entries;
    std::vector<double> outputs_mw;
  };

  const Horizon& horizon_;
  int first_;
  std::vector<int> units_;
  std::vector<Rows> periods_;
  int64_t additions_ = 0;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_ROW_POOL_H_
