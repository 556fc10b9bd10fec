// The line limits that have been found to matter. Few of a grid's limits ever bind, so a solve
// starts with none and takes in those that its schedule overloads.

#ifndef MERIT_CORE_EXACT_CONVEX_LINE_WATCH_H_
#define MERIT_CORE_EXACT_CONVEX_LINE_WATCH_H_

#include <span>
#include <vector>

#include "core/exact/convex/power_flow.h"
#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit::convex {

class LineWatch {
 public:
  // flow = idle_flow_mw + Σ factor · output.
  struct Line {
    int branch = 0;
    double idle_flow_mw = 0;
  };
  struct Survey {
    double worst_overload_mw = 0;  // Infinite if the survey was stopped.
    bool added = false;
  };

  // The model must have a network.
  LineWatch(const Model& model, const Control& control);

  // Finds all flows. With `add`, starts to watch the worst overloaded lines of each period.
  Survey Check(const Dispatch& dispatch, bool add);

  const std::vector<Line>& lines(int period) const { return lines_[period]; }
  // A watched branch's shift factor for each unit.
  const std::vector<double>& factors(int branch) const { return factors_[branch]; }
  const PowerFlow& power_flow() const { return power_flow_; }

 private:
  bool WatchWorst(int period, const std::vector<double>& flows);

  const Model& model_;
  const Control& control_;
  PowerFlow power_flow_;
  std::vector<std::vector<Line>> lines_;
  std::vector<std::vector<double>> factors_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_EXACT_CONVEX_LINE_WATCH_H_
