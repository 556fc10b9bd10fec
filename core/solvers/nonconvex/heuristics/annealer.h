// Improves the incumbent in episodes. Each takes some units over some periods, and either heats and
// cools them by pair moves or hands a few to a tree, which can move many at once. The periods that
// it passes through are recombined, and only a cheaper result goes back.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_ANNEALER_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_ANNEALER_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/nonconvex/heuristics/pair_moves.h"
#include "core/solvers/nonconvex/heuristics/period_pool.h"
#include "core/solvers/nonconvex/incumbent.h"

namespace merit::nonconvex {

// One for each thread.
class Annealer {
 public:
  Annealer(const Horizon& horizon, const Control& control, Incumbent& incumbent, uint64_t seed);

  // Works for well under a millisecond on most problems. The incumbent must exist.
  Effort Step();
  int64_t moves() const { return moves_made_; }

 private:
  struct Neighbourhood {
    Stretch stretch;
    // The other units are fixed, and the ends meet the ramps from the periods outside.
    Table<Interval> windows;
  };

  void DrawUnits(int count);
  Neighbourhood DrawNeighbourhood(int periods);
  double Temperature() const;
  void Begin();
  void End();
  Effort SolveByTree();
  void Commit(Stretch stretch);

  const Horizon& horizon_;
  const Model& model_;
  const Control& control_;
  Incumbent& incumbent_;
  Random random_;
  PairMoves pair_moves_;
  std::vector<int> movable_;  // The units that can move.
  // A small problem keeps one pool for good; any other, one for each episode.
  bool keeps_pool_ = false;
  std::optional<PeriodPool> pool_;

  std::vector<int> units_;
  double first_temperature_ = 0;
  int hot_moves_ = 0;
  int all_moves_ = 0;
  int move_ = 0;

  int64_t moves_made_ = 0;
  double cells_annealed_ = 0;
  // Both in periods moved.
  double annealing_work_ = 0;
  double tree_work_ = 0;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_ANNEALER_H_
