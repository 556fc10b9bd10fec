// The line limits that have been found to matter. Few of a grid's limits ever bind, so a solve
// starts with none and takes in those that its schedule overloads.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_LINE_WATCH_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_LINE_WATCH_H_

#include <cstdint>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"
#include "core/solvers/interior_point/power_flow.h"

namespace merit::convex {

class LineWatch {
 public:
  // flow = idle_flow_mw + Σ factor · output.
  struct Line {
    int branch = 0;
    double idle_flow_mw = 0;
  };
  // The lines to start watching. One that is just full does not change the optimum, but it can
  // change the cost of one more MW.
  enum class Take : uint8_t { kNone, kOverloaded, kFull };
  struct Survey {
    double worst_overload_mw = 0;  // Infinite if the survey was stopped.
    bool added = false;
  };

  // The model must have a network.
  LineWatch(const Model& model, const Control& control);

  // Finds all flows. Of the lines to take, it starts to watch each period's worst.
  Survey Check(const Dispatch& dispatch, Take take);

  const std::vector<Line>& lines(int period) const { return lines_[period]; }
  // A watched branch's shift factor for each unit.
  const std::vector<double>& factors(int branch) const { return factors_[branch]; }
  const PowerFlow& power_flow() const { return power_flow_; }

 private:
  bool WatchWorst(int period, const std::vector<double>& flows, double least_overload_mw);

  const Model& model_;
  const Control& control_;
  PowerFlow power_flow_;
  std::vector<std::vector<Line>> lines_;
  std::vector<std::vector<double>> factors_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_LINE_WATCH_H_
