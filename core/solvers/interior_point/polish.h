// Turns a nearly optimal point into an exact one. Variables on a bound are held there, Newton steps
// solve the optimality conditions for the rest, and a wrong guess about a bound is put right.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_POLISH_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_POLISH_H_

#include <functional>

#include "core/solvers/interior_point/newton_system.h"
#include "core/solvers/interior_point/standard_form.h"

namespace merit::convex {

struct PolishProblem {
  const Equations& constraints;
  const Variables& variables;
  const Vector& target;
  Scale scale;
  double allowed_gap = 0;
  // Updates curved constraints for a point. Empty if there are none.
  std::function<void(const Point&)> linearize;
};

// Whether it settled with values and prices that agree. The caller checks the constraints, which
// a wrong guess can leave unmet. `system` is left factored for the variables off their bounds.
bool Polish(const PolishProblem& problem, NewtonSystem& system, const Control& control,
            Point& point);

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_POLISH_H_
