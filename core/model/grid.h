// A DC network as the solvers see it: what injects where, and the limits on the flows that follow.

#ifndef MERIT_CORE_MODEL_GRID_H_
#define MERIT_CORE_MODEL_GRID_H_

#include <cstdint>
#include <vector>

#include "core/model/curve.h"
#include "core/model/table.h"

namespace merit {

struct Grid {
  // angle at `from` − angle at `to` = radians_per_mw · flow + shift_radians.
  struct Branch {
    int from = 0;
    int to = 0;
    double radians_per_mw = 0;  // 0 for a closed switch; may be negative.
    double shift_radians = 0;
    // What the angle limits allow. It is never soft, and holds before a contingency only.
    Interval hard_mw = {-kInfinity, kInfinity};
    // In $/MWh, paid once a period on the worst overload. Infinite where the ratings are hard.
    double overload_price = kInfinity;
    bool has_one_rating = true;  // Whether the emergency rating is the normal one by definition.
  };

  // The most flow in either direction, before and after a contingency.
  struct Rating {
    double normal_mw = kInfinity;
    double emergency_mw = kInfinity;
  };

  // The branches in service in some periods. Its flows are determined by its injections.
  struct Topology {
    std::vector<uint8_t> in_service;  // By branch.
    std::vector<int> island_of_bus;
    int island_count = 1;
    // The contingencies that take out some branch in service and split no island.
    std::vector<int> contingencies;
  };

  // A variable feeds `weight` times its value into a bus.
  struct Injection {
    int variable = 0;
    int bus = 0;
    double weight = 1;
  };

  // A variable that equals a branch's flow, so that constraints can have it as a term.
  struct MeteredFlow {
    int variable = 0;
    int branch = 0;
  };

  struct Period {
    int topology = 0;
    std::vector<Injection> injections;
    std::vector<MeteredFlow> metered_flows;
  };

  std::vector<Branch> branches;
  std::vector<std::vector<int>> contingencies;  // The branches that each takes out.
  std::vector<Topology> topologies;
  std::vector<Period> periods;
  Table<double> load_mw;  // Period by bus.
  Table<Rating> ratings;  // Period by branch, or one row for all periods.

  int bus_count() const { return load_mw.columns(); }
  int branch_count() const { return static_cast<int>(branches.size()); }
  int period_count() const { return load_mw.rows(); }
  const Topology& TopologyIn(int period) const { return topologies[periods[period].topology]; }
  Rating RatingOf(int period, int branch) const {
    return ratings(ratings.rows() == 1 ? 0 : period, branch);
  }
  // What the angle limits allow, and the rating too unless it has a price.
  Interval HardRange(int period, int branch) const {
    const Branch& own = branches[branch];
    const double limit_mw = RatingOf(period, branch).normal_mw;
    return own.overload_price < kInfinity ? own.hard_mw
                                          : own.hard_mw.Intersect({-limit_mw, limit_mw});
  }
};

// One limit on one branch's flow in one period.
struct FlowLimit {
  // Before any contingency: a rating that may be passed at a price, and what may never be passed.
  static constexpr int kIntact = -1;
  static constexpr int kHard = -2;

  int period = 0;
  int branch = 0;
  int contingency = kIntact;  // An index into `Grid::contingencies`, or one of the two above.
  int sign = 1;               // The direction of flow that it limits.

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the comparison with 0 for a pointer.
  auto operator<=>(const FlowLimit&) const = default;
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_GRID_H_
