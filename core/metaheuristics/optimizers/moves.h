// The optimizers' vector loops. Every pointer is to a row as long as the first argument, and
// `uniform` to as many random numbers in [0, 1).

#ifndef MERIT_CORE_METAHEURISTICS_OPTIMIZERS_MOVES_H_
#define MERIT_CORE_METAHEURISTICS_OPTIMIZERS_MOVES_H_

#include <cstdint>

#include "core/metaheuristics/handlers/rows.h"

namespace merit::search {

using repair::ConstRow;
using repair::Row;
using repair::Rows;

struct Flight {
  double inertia;
  double own_weight;    // The pull toward the particle's own best, or its exemplar.
  double swarm_weight;  // The pull toward the swarm's best.
  const double* max_velocity;
};

struct Parents {
  const double* target;
  const double* base;
  const double* plus;
  const double* minus;
};

struct Moves {
  // out = low + uniform · (high − low)
  void (*scatter)(Row out, const double* low, const double* high, const double* uniform);
  // out = a_weight · a + b_weight · b
  void (*combine)(Row out, double a_weight, const double* a, double b_weight, const double* b);
  // The sum of (scale · (a − b))².
  double (*squared_distance)(ConstRow a, const double* b, const double* scale);

  // A particle's new velocity and position. Takes two rows of `uniform`.
  void (*fly)(Row position, double* velocity, const Flight& flight, const double* own_best,
              const double* swarm_best, const double* uniform);
  // The same toward one exemplar a cell: cell i's is bests[exemplars[i]].
  void (*learn)(Row position, double* velocity, const Flight& flight, const double* bests,
                const int64_t* exemplars, const double* uniform);
  // out = uniform < rate ? base + scale · (plus − minus) : target
  void (*cross)(Row out, const Parents& parents, double scale, double rate, const double* uniform);
};

// For the widest vectors that this CPU has.
const Moves& ChosenMoves();

}  // namespace merit::search

#endif  // MERIT_CORE_METAHEURISTICS_OPTIMIZERS_MOVES_H_
