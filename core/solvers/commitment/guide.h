// What the convex hull relaxation says about each unit's state in each period.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_GUIDE_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_GUIDE_H_

#include <cstdint>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/commitment/decomposition.h"
#include "core/solvers/commitment/master.h"

namespace merit::commitment {

struct Guide {
  struct Cell {
    double on_share = 0;
    // The bound rises by at least this much if the unit is off, or on, in this period.
    double off_penalty = 0;
    double on_penalty = 0;
  };

  double bound = -kInfinity;
  std::vector<double> center;
  std::vector<std::vector<Cell>> cells;  // By unit and period.
};

// The master must have been solved with no states but the units' own.
Guide MakeGuide(const Decomposition& decomposition, Master& master, const Control& control);

// Leaves out the states that no schedule of at most this cost takes.
StatesByUnit StatesWithin(const Decomposition& decomposition, const Guide& guide, double cost);

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_GUIDE_H_
