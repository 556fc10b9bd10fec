// The one shape of problem that the sparse interior point method solves: A·x = target.
//
// Each column's value x is the sum of its segments. A segment lies in a box that holds 0 and has a
// convex cost of its own, so an offer's steps never reach the linear algebra. A constraint with a
// range gets a slack column.

#ifndef MERIT_CORE_SOLVERS_SPARSE_STANDARD_FORM_H_
#define MERIT_CORE_SOLVERS_SPARSE_STANDARD_FORM_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/linear/sparse_matrix.h"
#include "core/model/control.h"
#include "core/model/program.h"
#include "core/solvers/sparse/presolve.h"

namespace merit::sparse {

using Vector = std::vector<double>;

// A segment at v costs slope·v + quadratic·v² + cubic·v³.
struct Segments {
  std::vector<int> column;
  Vector low;
  Vector high;
  Vector slope;
  Vector quadratic;
  Vector cubic;

  size_t size() const { return column.size(); }
  void Clear();
  void Add(int to_column, Interval box, double linear, double square = 0, double cube = 0);
  double CostAt(size_t k, double v) const {
    return v * (slope[k] + v * (quadratic[k] + v * cubic[k]));
  }
  double SlopeAt(size_t k, double v) const {
    return slope[k] + v * (2 * quadratic[k] + 3 * cubic[k] * v);
  }
  double CurvatureAt(size_t k, double v) const { return 2 * quadratic[k] + 6 * cubic[k] * v; }
};

// What it costs to miss a constraint, and how far it may be missed.
struct Misses {
  double price = 0;
  double most = 0;
  std::span<const uint8_t> is_exact;  // Marks those that may not be missed; may be short.
};

struct StandardForm {
  linear::SparseMatrix matrix;
  Vector target;
  Segments segments;
  double constant = 0;
  // A column's typical width and a typical slope, which tolerances are measured against.
  double scale_mw = 1;
  double scale_price = 1;
  double steepest_slope = 0;
  bool has_hulls = false;  // Whether some cost is only approximated.

  std::vector<int> variable_of_column;  // The slack columns follow these.
  Vector row_scales;                    // What each constraint was multiplied by.
  Vector base;                          // Each variable's value when its column is 0.

  // False if told to stop.
  bool Build(const Program& program, const Presolve& presolve, bool with_costs,
             const Misses& misses, const Control& control);

  // Sets each column to the sum of its segments.
  void SumSegments(const Vector& values, Vector& columns) const;
  // target − A·columns, and the largest size among them.
  double Residual(const Vector& columns, Vector& residual) const;
  double Objective(const Vector& values) const;
};

// A primal and dual point: a value for each segment, and a multiplier for each row.
struct Point {
  Vector values;
  Vector multipliers;
};

}  // namespace merit::sparse

#endif  // MERIT_CORE_SOLVERS_SPARSE_STANDARD_FORM_H_
