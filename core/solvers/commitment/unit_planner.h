// Finds one unit's most profitable trajectory at given prices, exactly.
//
// A plan is a path of runs and rests, so the best one is a shortest path over starts and stops. A
// run's value under its ramps comes from a second dynamic program, whose state is the output and
// whose value function is convex. That one is the costly part, so every run is first valued without
// ramps, which can only flatter it, and only the starts that the best path uses are valued exactly.
// Once the best path uses no others, it is optimal.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_UNIT_PLANNER_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_UNIT_PLANNER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/solvers/commitment/convex_function.h"
#include "core/solvers/commitment/unit.h"

namespace merit::commitment {

// Only a workspace. Use one for each thread.
class UnitPlanner {
 public:
  // Returns the least cost − prices · trajectory over the trajectories that keep to `states`, or
  // infinity if there is none. `trajectory` gets the best one, unless it is empty.
  double Plan(const Unit& unit, std::span<const uint8_t> states, std::span<const double> prices,
              std::span<double> trajectory);

 private:
  // Awards in the order in which they take the room: `mw` is the total up to and with this one.
  struct AwardStep {
    int award = 0;
    double profit = 0;
    double mw = 0;
  };
  struct Period {
    ConvexFunction net;  // Cost less earnings, within a run.
    // Its least value: within a run, first in one, last in one, and as a whole run.
    double within = 0;
    double first = 0;
    double last = 0;
    double only = 0;
    std::vector<AwardStep> up;
    std::vector<AwardStep> down;
    bool is_ramped = false;
  };
  // The best way to reach a start or a stop, and the stop or start before it.
  struct Label {
    double value = kInfinity;
    int from = 0;
  };

  double Price(int t, int quantity) const { return prices_[t * unit_->stride() + quantity]; }
  double TopOf(int t, bool is_first, bool is_last) const;
  void OrderAwards(int t, bool is_down, std::vector<AwardStep>& steps);
  bool BuildNet(int t, double top_mw, ConvexFunction& net) const;
  double LeastNet(int t, double top_mw);
  void PreparePeriods();

  bool Advance(int t, double top_mw, ConvexFunction& value, double& best_before);
  bool Begin(int start, bool is_last, ConvexFunction& value);
  void ValueRuns(int start);
  void LabelStart(int t);
  void LabelStops(int start);
  Label FindPath();

  void WriteAwards(std::span<const AwardStep> steps, double room_mw, double* quantities) const;
  void WriteRun(int start, int stop, std::span<double> trajectory);

  const Unit* unit_ = nullptr;
  std::span<const uint8_t> states_;
  std::span<const double> prices_;
  int count_ = 0;
  bool has_ramps_ = false;

  std::vector<Period> periods_;
  // By period. A run carried in has start −1, and a rest carried in has stop −1.
  std::vector<Label> starts_;
  std::vector<Label> stops_;  // The last one is the horizon's end, reached while on.
  Label resting_;             // The best stop from which it can have rested long enough until now.
  int earliest_stop_ = -1;    // No rest can reach from before this until now.
  // By start + 1: where `run_values_` holds the exact value of its run to each stop, or −1.
  std::vector<int> run_offsets_;
  std::vector<double> run_values_;

  std::vector<double> best_before_;
  std::vector<double> reach_left_;
  ConvexFunction value_;
  ConvexFunction ending_;
  ConvexFunction reach_;
  ConvexFunction net_;
};

// The cost of a trajectory that keeps the unit's rules.
double CostOf(const Unit& unit, std::span<const double> trajectory);

// The state that the trajectory has in each period.
std::vector<uint8_t> PlanOf(const Unit& unit, std::span<const double> trajectory);

// Which of a period's warm starts saves most after a stop in period `stop`, or −1 for none.
int BestWarmStart(const Unit::Period& period, int stop);

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_UNIT_PLANNER_H_
