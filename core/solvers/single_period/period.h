// The exact solver for one period: any costs and zones, tied by one balance with any losses.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_PERIOD_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_PERIOD_H_

#include <cstdint>
#include <limits>
#include <span>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// Keeps each unit within its entry of `windows`, and ignores reserve and the other
// periods. The dispatch and the prices have one row, and the bound is in $ for this period.
// `control.warm_start` is used only if the model has one period.
Outcome SolvePeriod(const Model& model, int period, std::span<const Interval> windows,
                    const Control& control,
                    int64_t max_nodes = std::numeric_limits<int64_t>::max());

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_PERIOD_H_
