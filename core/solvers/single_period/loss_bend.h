// Bounds the curvature of the losses by a term for each unit, so that bounds stay separable.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_LOSS_BEND_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_LOSS_BEND_H_

#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"

namespace merit::period {

// For every step d among the units that can move, −Σ below·d² ≤ dᵀ·b·d ≤ Σ above·d².
struct LossBend {
  std::vector<double> below;
  std::vector<double> above;
};

// From Gershgorin's circles, in one pass over the matrix.
LossBend QuickLossBend(const LossModel& losses, std::span<const Interval> windows);

// Lowers `below` as far as Cholesky factorizations can show: to 0 if the losses are convex.
// Otherwise it keeps, if it can, within what each unit can `absorb` and still have a convex score.
void TightenLossBend(const LossModel& losses, std::vector<double> absorb, const Control& control,
                     LossBend& bend);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_LOSS_BEND_H_
