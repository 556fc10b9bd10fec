// Mehrotra's predictor-corrector method with Gondzio's extra correctors, one step at a time, on the
// normal equations. The caller decides when to stop.

#ifndef MERIT_CORE_SOLVERS_SPARSE_INTERIOR_POINT_H_
#define MERIT_CORE_SOLVERS_SPARSE_INTERIOR_POINT_H_

#include "core/linear/cholesky.h"
#include "core/model/control.h"
#include "core/solvers/sparse/standard_form.h"

namespace merit::sparse {

class InteriorPoint {
 public:
  // How near the point is to a solution.
  struct Progress {
    double objective = 0;
    double residual = 0;         // The worst row's.
    double residual_share = 1;   // Of the starting point's.
    double complementarity = 0;  // The sum over the boxes' ends of distance times dual.
    double dual_value = 0;       // The Lagrangian's least value at these multipliers, about.
    double farkas_share = 0;     // Without costs, that value over the multipliers' total size.
    int short_steps = 0;  // How many steps in a row have gone only a small part of their way.
  };

  // Everything given must outlive it, and `factors` must be analyzed for the form before `Start`.
  InteriorPoint(const StandardForm& form, linear::Cholesky& factors, const Control& control)
      : form_(form), factors_(factors), control_(control) {}

  // Every segment has a box, so any multipliers have a centred point for each product of distance
  // and dual. `boldness` scales that product.
  void Start(const Vector& multipliers, double boldness);
  // Scales the regularization. Less of it lets a wide variable with a slight slope travel further,
  // at the price of worse conditioning.
  void SetDamping(double damping) { damping_ = damping; }
  // False if told to stop, or if the arithmetic broke down; the point is then as it was.
  bool Step();

  // `Start` must come next.
  void ReleaseWorkspace();

  const Point& point() const { return point_; }
  const Progress& progress() const { return progress_; }
  // The point, with each segment that is heading for an end put on it.
  Point Rounded() const;

 private:
  struct Direction {
    Vector values;
    Vector multipliers;
    Vector low_duals;
    Vector high_duals;
    double primal = 0;  // How far it can be followed.
    double dual = 0;
  };

  void StartWithin(double widest, const Vector& multipliers, double boldness);
  void Measure();
  void Weigh();
  bool Factor();
  void SolveFor(Direction& direction, bool refine);
  void SolveNormalEquations(Vector& step, bool refine);
  void AimAtCentre();
  bool CorrectCentrality();
  void Advance();

  const StandardForm& form_;
  linear::Cholesky& factors_;
  const Control& control_;
  Point point_;
  Progress progress_;
  double first_residual_ = 0;
  double aimed_product_ = 0;
  double shift_share_ = 0;
  double damping_ = 1;
  Direction direction_;
  Direction trial_;
  // For each segment. The distances are kept apart from the value, to stay accurate when small.
  Vector above_low_;
  Vector below_high_;
  Vector low_duals_;
  Vector high_duals_;
  Vector reduced_costs_;
  Vector weights_;
  Vector low_aims_;  // The products that the step aims at.
  Vector high_aims_;
  Vector gathered_;
  // For each column.
  Vector column_weights_;
  Vector column_work_;
  Vector refined_prices_;
  // For each row.
  Vector residual_;
  Vector wanted_;
  Vector moved_;
};

}  // namespace merit::sparse

#endif  // MERIT_CORE_SOLVERS_SPARSE_INTERIOR_POINT_H_
