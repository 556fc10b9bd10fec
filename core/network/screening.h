// Finds each branch's worst flow over all contingencies. The outage factors are worked out a block
// at a time and used for every period at once, so the whole matrix is never held.

#ifndef MERIT_CORE_NETWORK_SCREENING_H_
#define MERIT_CORE_NETWORK_SCREENING_H_

#include <vector>

#include "core/model/control.h"
#include "core/model/grid.h"
#include "core/model/table.h"
#include "core/network/power_flow.h"

namespace merit {

struct WorstFlow {
  double mw = 0;                         // Signed.
  int contingency = FlowLimit::kIntact;  // Stays so if no contingency leaves any flow.
};

// Another contingency that leaves a branch as full as its worst does, or nearly.
struct CloseSecond {
  int row = 0;
  int branch = 0;
  WorstFlow flow;
};

struct Screening {
  Table<WorstFlow> worst;  // In the shape of the flows. Empty if told to stop.
  // Only for branches at or over their floors. It may hold some that a later one has passed.
  std::vector<CloseSecond> seconds;
};

// Flows this near to each other, or to a limit, are equal.
inline constexpr double kEqualFlowsMw = 1e-7;

// `flows` has a row of flows before any contingency for each period with that topology, and
// `floors_mw` has its shape.
Screening ScreenContingencies(const Grid& grid, const Grid::Topology& topology,
                              const DcPowerFlow& power_flow, const Table<double>& flows,
                              const Table<double>& floors_mw, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_NETWORK_SCREENING_H_
