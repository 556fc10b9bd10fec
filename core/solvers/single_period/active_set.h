// In a large lossless fleet, most units give the same output at any price near the root's. They are
// fixed there and carried as one sum. One becomes active only when a node's price would move it.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_ACTIVE_SET_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_ACTIVE_SET_H_

#include <array>
#include <queue>
#include <utility>
#include <vector>

#include "core/solvers/single_period/arc_sets.h"
#include "core/solvers/single_period/envelope.h"

namespace merit::period {

class ActiveSet {
 public:
  // Every unit starts out active.
  explicit ActiveSet(int units);

  // Fixes the units that do not move around `price`. Then `active_arcs` has the others'.
  void FixStableUnits(ArcSets arcs, double price);
  // Makes the next few units active that would move on the way to `price`. A unit keeps only the
  // outputs that cost at most `slack` more than its fixed one, at the root's price.
  void ActivateToward(double price, double slack);

  // The active units, in the order in which they joined, and the arcs that they joined with.
  const std::vector<int>& active() const { return active_; }
  const ArcSets& active_arcs() const { return active_arcs_; }

  // The prices at which no fixed unit moves.
  Interval stable_prices() const { return {-Threshold(0), Threshold(1)}; }
  double fixed_mw() const { return static_cast<double>(total_mw_); }
  double fixed_cost() const { return static_cast<double>(total_cost_); }
  // Every unit's output, from those of the active ones.
  void Expand(const std::vector<double>& active_mw, std::vector<double>& output_mw) const;

 private:
  using Entry = std::pair<double, int>;  // A price, negated for a fall, and a unit.
  using Queue = std::priority_queue<Entry, std::vector<Entry>, std::greater<>>;

  double Threshold(int side) const {
    return queues_[side].empty() ? kInfinity : queues_[side].top().first;
  }
  // Empty unless the unit holds still at `fixed_mw` on both sides of the root's price.
  Interval StablePrices(Arcs arcs, double& fixed_mw);
  void Activate(int unit, Arcs arcs);

  std::vector<int> active_;
  ArcSets active_arcs_;
  ArcSets root_arcs_;
  double root_price_ = 0;
  std::vector<CurvePoint> fixed_;
  std::vector<bool> is_fixed_;
  std::array<Queue, 2> queues_;  // For falling and for rising prices.
  long double total_mw_ = 0;
  long double total_cost_ = 0;
  EnvelopeBuilder builder_;
  ArcSets envelope_;
  std::vector<Arc> trimmed_;
};

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_ACTIVE_SET_H_
