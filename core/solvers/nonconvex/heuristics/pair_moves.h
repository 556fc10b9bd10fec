// Re-plans two units over a stretch by dynamic programming, holding what they deliver together in
// each period. Good schedules keep nearly every unit on a breakpoint or a ramp limit, so those are
// the candidates. Noise on their costs lets a move go uphill; every move stays feasible.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_PAIR_MOVES_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_PAIR_MOVES_H_

#include <array>
#include <vector>

#include "core/solvers/nonconvex/horizon.h"
#include "core/solvers/nonconvex/random.h"

namespace merit::nonconvex {

class PairMoves {
 public:
  PairMoves(const Horizon& horizon, Random& random);

  // `stretch` is feasible, and stays within `windows`, which has its shape.
  void Start(Stretch stretch, Table<Interval> windows);
  // `temperature` is the scale of the noise, in $/h.
  void Move(int first_unit, int second_unit, double temperature);
  const Stretch& stretch() const { return stretch_; }

 private:
  static constexpr int kMostCandidates = 64;
  using Column = std::array<double, kMostCandidates>;

  // One period's candidates; the first is the present pair of outputs.
  struct Stage {
    int count = 0;
    std::array<Column, 2> mw;
    Column value;  // The least cost of a path that ends here.
    // A path may step to here by `step_mw` ± `reach_mw`.
    std::array<double, 2> step_mw;
    std::array<double, 2> reach_mw;
  };
  // One of the two units, in the period at hand.
  struct Side {
    int unit = 0;
    double mw = 0;
    Interval window;
    double delivery = 1;
    double loss_bend = 0;
  };

  const std::vector<double>& Marks(int unit);
  void Enter(int period);
  void Propose(int side, double mw);
  void ProposeFor(int side, int period, double shift_mw);
  void ProposeEqualSlopes(int period);
  void Link(int period);
  void AddCosts(int period, double temperature);
  void Apply();

  const Horizon& horizon_;
  const Model& model_;
  Random& random_;
  std::vector<double> noise_;
  std::vector<std::vector<double>> marks_;

  Stretch stretch_;
  Table<Interval> windows_;
  std::vector<double> spare_reserve_mw_;

  std::array<Side, 2> sides_;
  double cross_bend_ = 0;
  std::vector<Stage> stages_;
  Stage* stage_ = nullptr;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_PAIR_MOVES_H_
