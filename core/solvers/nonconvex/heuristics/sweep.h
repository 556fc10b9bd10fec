// Builds a feasible schedule near any given one, in time proportional to its size. It balances one
// period after another within the ramps from the last. Where those do not reach, it breaks them,
// and a sweep in the other direction moves the earlier periods to meet it.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_SWEEP_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_SWEEP_H_

#include <optional>

#include "core/model/control.h"
#include "core/solvers/nonconvex/horizon.h"
#include "core/solvers/nonconvex/random.h"

namespace merit::nonconvex {

enum class Sharing : uint8_t {
  kInProportion,  // Keeps the most room to ramp.
  kInTurn,        // Leaves most outputs where they are.
};

// `target` spans the horizon and need meet no constraint.
std::optional<Stretch> Sweep(const Horizon& horizon, Dispatch target, Sharing sharing,
                             Random& random, const Control& control);

// Each period solved roughly by itself, within the ramps from the one before.
Dispatch MyopicTarget(const Horizon& horizon, const Control& control);
// The sum of each period's own rough bound, without the ramps between them or reserve.
double MyopicBound(const Horizon& horizon, const Control& control);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_HEURISTICS_SWEEP_H_
