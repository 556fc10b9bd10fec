// Lower bounds and proofs of infeasibility, by weak duality.
//
// Give every constraint any multiplier of the right sign and move it into the cost. No feasible
// schedule's cost rises by that, and the cells no longer depend on each other, so the sum of their
// exact minima is a bound. It takes nothing from the iteration but the multipliers. With the costs
// left out, a positive sum is Farkas's proof that no schedule exists.
//
// Losses equal their tangent plane at the point plus dᵀ·B·d, for a move d away from it. The price
// times that term is bounded from below by a concave diagonal one, or by 0 in the convex case.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_DUAL_BOUND_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_DUAL_BOUND_H_

#include "core/solvers/interior_point/certificate.h"
#include "core/solvers/interior_point/formulation.h"
#include "core/solvers/interior_point/relaxation.h"
#include "core/solvers/interior_point/standard_form.h"

namespace merit::convex {

// The formulation must be linearized at the point that is passed in.
class DualBound {
 public:
  explicit DualBound(const Formulation& formulation) : formulation_(formulation) {}

  // In $/h summed over the periods.
  double Bound(const Point& point);
  double last_bound() const { return last_bound_; }
  // Whether every schedule misses some row by more than the audit's tolerance.
  bool ProvesInfeasible(const Point& point);
  // The multipliers of the last `ProvesInfeasible`.
  Certificate certificate() const;
  // Fills in the multipliers of the last `Bound`.
  void Describe(Relaxed& relaxed) const;
  // Those multipliers, with their signs made valid.
  const Vector& multipliers() const { return multipliers_; }

 private:
  double Minimize(const Point& point, double cost_weight);
  void TakeMultipliers(const Vector& multipliers, double cost_weight);
  double LossCurvatureOf(size_t period, int unit) const;
  int UnitOfLink(size_t link) const;
  double SideValue(size_t constraint) const;

  const Formulation& formulation_;
  double last_bound_ = -kInfinity;
  Vector multipliers_;
  Vector prices_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_DUAL_BOUND_H_
