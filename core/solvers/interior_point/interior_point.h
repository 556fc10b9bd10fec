// Mehrotra's primal-dual predictor-corrector method, one step at a time. The caller decides when to
// stop, and may relinearize the constraints between steps.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_INTERIOR_POINT_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_INTERIOR_POINT_H_

#include <cstddef>

#include "core/model/control.h"
#include "core/solvers/interior_point/newton_system.h"
#include "core/solvers/interior_point/standard_form.h"

namespace merit::convex {

class InteriorPoint {
 public:
  // Everything given must outlive it. `target` stands in for the constraints' own.
  InteriorPoint(const Equations& constraints, const Variables& variables, const Vector& target,
                NewtonSystem& system, const Control& control)
      : constraints_(constraints),
        variables_(variables),
        target_(target),
        system_(system),
        control_(control) {}

  // Every variable has a box, so any multipliers have a perfectly centred point with a given
  // product of distance and dual for each bound. Only the constraints are left to meet. False if
  // told to stop.
  bool Start(const Vector& multipliers, double product, Scale scale);
  // False if told to stop, or if the arithmetic broke down; the point is then as it was.
  bool Step();

  const Point& point() const { return point_; }
  double objective() const { return objective_; }
  // The sum of those products: the duality gap, once the constraints are met.
  double complementarity() const { return complementarity_; }
  // The share of the starting point's residual that remains.
  double residual_share() const { return residual_share_; }
  // How many steps in a row have gone only a small part of their way.
  int short_steps() const { return short_steps_; }
  // The values, with each variable that is heading for a bound put on it.
  void Round(Vector& values) const;
  // After a step: moves a point near the present one toward the constraints, with the variables
  // from `first_unused` on at 0.
  void Project(size_t first_unused, Point& projected);

 private:
  struct StepLengths {
    double primal = 1;
    double dual = 1;
  };

  void Gather(const Vector& slot_prices);
  void SolveForMoves();
  void Weigh();
  // Returns the complementarity that the affine step would leave.
  double Predict(StepLengths& lengths);
  void Aim(double product, double trust);
  StepLengths Correct();
  void Advance(StepLengths lengths);
  StepLengths Reach(double primal_ratio, double dual_ratio, double fraction) const;

  const Equations& constraints_;
  const Variables& variables_;
  const Vector& target_;
  NewtonSystem& system_;
  const Control& control_;

  Scale scale_;
  bool curved_ = false;
  double objective_ = 0;
  double complementarity_ = 0;
  double residual_share_ = 1;
  int short_steps_ = 0;
  Point point_;

  // For each variable.
  Vector room_;  // Width less value, kept apart so that it stays accurate when small.
  Vector low_dual_;
  Vector high_dual_;
  Vector weight_;
  Vector price_;  // Its slot's price, or the step in that.
  Vector drift_;  // Its move if no price changed.
  Vector move_;
  Vector low_work_;  // The products aimed at, then the duals' moves.
  Vector high_work_;

  Vector slot_weights_;
  Vector slot_work_;
  Vector slot_prices_;
  Vector multiplier_step_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_INTERIOR_POINT_H_
