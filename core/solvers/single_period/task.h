// What the searches of one period share. Costs and bounds here are in $/h.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_TASK_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_TASK_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/solvers/single_period/arc_sets.h"

namespace merit::period {

struct Findings {
  std::vector<double> output_mw;  // Empty if no schedule is known.
  double cost = kInfinity;
  double bound = -kInfinity;  // +∞ if it is proven that there is no schedule.
  int64_t nodes = 0;
  bool out_of_memory = false;
  // Where there is none: how near the fleet comes from below and from above, and the units whose
  // zones stand in the way.
  double least_shortfall_mw = kInfinity;
  double least_surplus_mw = kInfinity;
  std::vector<int> blocking_units;
};

struct Task {
  const Model& model;
  const Control& control;
  std::span<const Interval> windows;
  const ArcSets& arcs;  // By unit; none is empty.
  double demand_mw = 0;
  double tolerance_mw = 0;  // How far the balance may be off.
  int64_t max_nodes = 0;
  Findings found;
  Snapshot reported;

  // A node with this bound or more cannot improve on the best schedule enough to matter.
  double Cutoff() const;
  // Takes in a bound, and tells the host of each better schedule and each tenth of the gap gained.
  void Report(double bound);
  bool IsSettled() const { return found.bound >= Cutoff() || found.nodes >= max_nodes; }
};

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_TASK_H_
