// Finds a local optimum of convex envelopes under a balance with losses. No bound depends on how
// well it does so; a better point only gives a tighter one.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_LOSS_DESCENT_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_LOSS_DESCENT_H_

#include <array>
#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/solvers/single_period/arc_sets.h"

namespace merit::period {

class LossDescent {
 public:
  LossDescent(const LossModel& losses, double demand_mw, const Control& control)
      : losses_(losses), demand_mw_(demand_mw), control_(control) {}

  // Moves `output_mw` to the optimum and returns its price, which is the one nearest `guess` if
  // several fit. If it finds no balance, it ends as near as it can come and returns an infinite
  // price with the sign of the shortfall.
  double Run(const ArcSets& envelopes, double tolerance_mw, double guess,
             std::vector<double>& output_mw);

  // At the point reached: the MW delivered by one more MW from each unit, and the demand unmet.
  const std::vector<double>& delivery() const { return delivery_; }
  double shortfall_mw() const { return shortfall_mw_; }

 private:
  // One unit's way up or down its envelope.
  struct Way {
    const Arc* segment = nullptr;  // Null at the unit's end.
    double slope = 0;
  };
  struct Move {
    int unit = -1;
    int direction = 0;  // +1 or −1.
    double gain = 0;    // MW delivered for each MW moved.
    double price = 0;   // $ for each MW delivered.
  };
  struct Margin {
    Move cheapest_rise{.price = kInfinity};
    Move dearest_fall{.price = -kInfinity};
  };

  void Recompute();
  void Locate(int unit);
  void Place(int unit, double mw);
  const Way& WayOf(const Move& move) const { return ways_[move.unit][move.direction > 0 ? 1 : 0]; }
  double RoomMw(const Move& move) const;
  double Target(const Move& move, double distance_mw) const;
  double CostChange(const Move& move, double distance_mw) const;
  Margin FindMargin() const;
  Move Steepest(double sign) const;
  bool Rebalance(double tolerance_mw);
  std::optional<double> Offsetting(const Move& leader, double distance_mw,
                                   const Move& follower) const;
  bool Exchange(const Move& rise, const Move& fall);

  const LossModel& losses_;
  const double demand_mw_;
  const Control& control_;
  const ArcSets* envelopes_ = nullptr;
  std::vector<double> mw_;
  std::vector<double> delivery_;
  std::vector<std::array<Way, 2>> ways_;
  double shortfall_mw_ = 0;
};

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_LOSS_DESCENT_H_
