// Rules out most of a unit's valve points, where it has many, before they are cut into arcs.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_RIPPLE_SCREEN_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_RIPPLE_SCREEN_H_

#include <optional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"

namespace merit::period {

struct RippleScreen {
  std::vector<double> output_mw;  // A schedule,
  double cost = 0;                // its cost in $/h,
  // and by unit, rising ranges that hold its output in every schedule that costs no more.
  std::vector<std::vector<Interval>> kept;
};

// Nothing if there are losses, if no unit has many valve points, or if no schedule turns up.
std::optional<RippleScreen> ScreenRipples(const Model& model, int period,
                                          std::span<const Interval> windows, double tolerance_mw,
                                          const Control& control);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_RIPPLE_SCREEN_H_
