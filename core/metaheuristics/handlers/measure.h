#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_MEASURE_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_MEASURE_H_

#include <algorithm>

#include "core/metaheuristics/handlers/kernels.h"
#include "core/metaheuristics/handlers/period.h"
#include "core/metaheuristics/handlers/rows.h"

namespace merit::repair {

struct Measurement {
  double cost = 0;  // In $, with priced shortage and without any penalty.
  Violation ramps;
  Violation others;  // Balance, zones and reserve.

  double worst_mw() const { return std::max(ramps.worst_mw, others.worst_mw); }
};

// The audit's fast twin, for a candidate within the fleet's windows. It is cut short if the
// meter stops.
Measurement Measure(ConstRow candidate, Workspace& workspace);

// Adds one period's part, which leaves out the ramps.
void MeasurePeriod(int period, ConstRow mw, const Workspace& workspace, Measurement& result);

}  // namespace merit::repair

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_MEASURE_H_
