// Checks a proof of infeasibility apart from the interior point method. It writes the constraints
// out again from the model, and takes nothing from the solver but the multipliers.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_CERTIFICATE_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_CERTIFICATE_H_

#include <vector>

#include "core/model/model.h"

namespace merit::convex {

// Ramps are held exactly, but a proof must not rest on their rounding.
inline constexpr double kRampRoundingMw = 1e-9;

// Farkas's multipliers. A positive one asks for more output, more reserve or a smaller fall.
struct Certificate {
  std::vector<double> balance;  // By period.
  std::vector<double> reserve;
  Table<double> ramp;  // Period by unit, on the change into the period.
};

// Whether every schedule within the windows and the ramps misses some balance or reserve by more
// than the audit's tolerance. The model must have no losses.
bool Confirms(const Certificate& certificate, const Model& model);

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_CERTIFICATE_H_
