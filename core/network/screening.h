// Finds each branch's worst flow over all contingencies. The outage factors are worked out a block
// at a time and used for every period at once, so the whole matrix is never held.

#ifndef MERIT_CORE_NETWORK_SCREENING_H_
#define MERIT_CORE_NETWORK_SCREENING_H_

#include <cstdint>

#include "core/model/control.h"
#include "core/model/grid.h"
#include "core/model/table.h"
#include "core/network/power_flow.h"

namespace merit {

struct WorstFlow {
  double mw = 0;                         // Signed.
  int contingency = FlowLimit::kIntact;  // Stays so if no contingency leaves any flow.
};

// `flows` has a row of flows before any contingency for each period with that topology, and the
// result has its shape. It is empty if told to stop.
Table<WorstFlow> ScreenContingencies(const Grid& grid, const Grid::Topology& topology,
                                     const DcPowerFlow& power_flow, const Table<double>& flows,
                                     const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_NETWORK_SCREENING_H_
