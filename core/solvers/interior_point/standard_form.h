// The one shape of problem that the interior point method solves.
//
// Every variable lies in a box [0, width], has a convex cost of its own, and adds to one *slot*.
// Equations are equations over slots, so a unit's segments never reach the linear algebra:
//
//   slots:        | lower part of each cell | upper part | slack of each ramp | of each row |
//   constraints:                                         | ramps              | rows        |
//
// A cell is a unit that can move in a period, and cells are laid out period by column. Its upper
// part is the output that uses up reserve. Each constraint reads activity + slack = target.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_STANDARD_FORM_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_STANDARD_FORM_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/model/curve.h"

namespace merit::convex {

using Vector = std::vector<double>;

struct Variables {
  std::vector<uint32_t> slot;
  Vector direction;  // 1 or −1: how the variable counts in its slot.
  Vector width;
  // The cost is slope·v + quadratic·v² + cubic·v³.
  Vector slope;
  Vector quadratic;
  Vector cubic;

  size_t size() const { return slot.size(); }
  void Resize(size_t size);
  void Reserve(size_t size);
  void Add(size_t to_slot, double sign, double mw, double linear, double square = 0,
           double cube = 0) {
    slot.push_back(static_cast<uint32_t>(to_slot));
    direction.push_back(sign);
    width.push_back(mw);
    slope.push_back(linear);
    quadratic.push_back(square);
    cubic.push_back(cube);
  }
  double SlopeAt(size_t k, double mw) const {
    return slope[k] + mw * (2 * quadratic[k] + 3 * cubic[k] * mw);
  }
  double CurvatureAt(size_t k, double mw) const { return 2 * quadratic[k] + 6 * cubic[k] * mw; }
  // Sets each slot to the sum of its variables' values.
  void SumInto(const Vector& values, Vector& slots) const;
};

// A constraint on the cells of one period.
struct Row {
  enum class Kind : uint8_t {
    kBalance,
    kReserve,  // Sums the upper parts alone, and has no coefficients.

    // No constraint: it carries one direction of the losses' curvature into the Newton step.
    kCurvature
  };

  Kind kind = Kind::kBalance;
  int period = 0;

  size_t coefficients = 0;  // Where its coefficients start, one a column.
  double softness = 0;      // Added to its diagonal in the Newton system.
};

struct Equations {
  size_t periods = 0;
  size_t columns = 0;
  size_t ramped = 0;  // The leading columns, whose ramps can bind.
  bool has_upper = false;

  // Period by ramped column: whether the change into that period is a constraint.
  std::vector<uint8_t> linked;
  std::vector<Row> rows;          // By period.
  std::vector<size_t> first_row;  // For each period, and one past the last.
  Vector coefficients;
  Vector target;

  size_t cell_count() const { return periods * columns; }
  size_t ramp_count() const { return periods * ramped; }
  size_t size() const { return ramp_count() + rows.size(); }
  size_t first_slack() const { return cell_count() * (has_upper ? 2 : 1); }
  size_t slot_count() const { return first_slack() + size(); }
  const double* CoefficientsOf(const Row& row) const {
    return coefficients.data() + row.coefficients;
  }

  // Each constraint's left-hand side without its slack.
  void Activity(const Vector& slots, Vector& activity) const;
  // What the multipliers pay for one more MW in each slot.
  void Price(const Vector& multipliers, Vector& prices) const;
};

// A primal and dual point.
struct Point {
  Vector values;
  Vector slots;
  Vector multipliers;
};

// The sizes that tolerances are measured against.
struct Scale {
  double mw = 1;     // A cell's typical range.
  double price = 1;  // A typical slope.
};

// Turns 59.99999999999999 into 60, and leaves a value that is not so near to a round one.
inline double WithoutNoise(double value) {
  const double round = std::nearbyint(value * 1e4) / 1e4;
  return std::abs(round - value) <= 1e-14 * std::abs(value) ? round : value;
}

// How much cheaper the first `count` variables could be at these prices, beyond rounding.
double ComplementarityGap(const Variables& variables, const Vector& values, const Vector& prices,
                          size_t count);

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_STANDARD_FORM_H_
