// Eliminates the ramp constraints, which form one tridiagonal system a unit.
//
// A cell with weight w moves by w times the change in its price. Ramps pass part of that move on to
// the neighbouring periods, like springs in series. The recurrences below are those of a Kalman
// filter and smoother: they add and divide positive numbers only, so they stay accurate when the
// weights span thirty orders of magnitude. Each runs over all units of a period at once.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_RAMP_CHAINS_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_RAMP_CHAINS_H_

#include <cstddef>

#include "core/solvers/interior_point/standard_form.h"

namespace merit::convex {

// All tables are period by ramped column unless they say otherwise.
class RampChains {
 public:
  // Chains every link of `constraints`.
  void Reset(const Equations& constraints);
  // Leaves the links into a period for the caller to handle.
  void Cut(size_t period);

  // `response` is period by column. It comes in as the cells' weights, and leaves as each cell's
  // move for a unit change in its own price.
  void Factor(const double* slack_weights, Vector& response);
  // A cell's move as a share of the next period's, when the cause lies later than both.
  const double* carry(size_t period) const { return carry_.data() + period * ramped_; }

  // Closes the ramps' `residual` while the cells' prices change by `push` (null for none).
  void Solve(const double* residual, const double* push);
  // The results of `Solve`.
  const double* moves(size_t period) const { return moves_.data() + (period + 1) * ramped_; }
  const double* multipliers(size_t period) const { return multipliers_.data() + period * ramped_; }

 private:
  size_t periods_ = 0;
  size_t columns_ = 0;
  size_t ramped_ = 0;
  Vector chained_;   // 1 or 0, with a last row of zeros.
  Vector filtered_;  // A cell's weight given the periods before it, after a first row of zeros.
  Vector inverse_;   // One over the link's pivot.
  Vector gain_;      // The cell's weight times that.
  Vector carry_;
  Vector moves_;        // After a first row of zeros.
  Vector multipliers_;  // With a last row of zeros.
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_RAMP_CHAINS_H_
