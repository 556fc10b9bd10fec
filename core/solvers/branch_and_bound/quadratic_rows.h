// Writes a program's quadratic form out as linear constraints and separable costs.
//
// At any point y, with d = x − y, a constraint that uses the form q is its tangent less q(d). For
// each sign s, a shift w ≥ 0 makes s·q(d) + Σ w·d² convex, so s·q(d) ≥ −Σ w·d². Pricing the
// constraint at μ adds μ·q(d) to the tangent's Lagrangian, and that is at least −|μ|·Σ w·d². The
// bound thus stays a sum over the variables, for any matrix and either sign of μ, and it becomes
// exact as their ranges shrink.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_QUADRATIC_ROWS_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_QUADRATIC_ROWS_H_

#include <array>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/program.h"

namespace merit::branching {

// Where the form is linearized.
struct Tangent {
  std::vector<double> values;       // For each variable.
  std::vector<double> multipliers;  // For each use of the form.
};

// The programs that it returns start with the given one's variables and constraints.
class QuadraticRows {
 public:
  QuadraticRows(const Table<double>& matrix, const Control& control);

  // One step of sequential quadratic programming: the tangents, with the convex part of μ·q(d) as a
  // cost, and if asked the concave part too. It is not a relaxation.
  Program Newton(const Program& program, const Tangent& at, bool with_concave_part) const;

  // A relaxation within `ranges`, which bounds each d² by its chord.
  Program Outer(const Program& program, std::span<const Interval> ranges, const Tangent& at) const;

  // Takes `solved`, which is `Newton` at `from` with any grid written out, and its multipliers.
  // Changes both so that their Lagrangian bound is valid for `program` and is tight at `to`.
  void MakeValid(const Program& program, const Tangent& from, const Tangent& to, Program& solved,
                 std::span<double> multipliers) const;

 private:
  struct Side {
    std::vector<double> shift;
    // s·q(d) + Σ w·d² = Σ curvature · (direction · d)².
    std::vector<std::vector<Term>> directions;
    std::vector<double> curvatures;
  };

  const Side& SideOf(double multiplier) const { return sides_[multiplier < 0 ? 1 : 0]; }
  void AddConcavePart(const Program& program, const Tangent& at, Program& to) const;

  std::array<Side, 2> sides_;
};

// q(to − from) for one use: by how much its tangent at `from` errs at `to`.
double TangentError(const Program& program, const QuadraticForm::Use& use,
                    std::span<const double> from, std::span<const double> to);

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_QUADRATIC_ROWS_H_
