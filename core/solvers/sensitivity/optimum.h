// A solution with its multipliers, and the shape of the costs just around it. Ties, prices and
// participation factors follow from this alone, whichever solver found it.

#ifndef MERIT_CORE_SOLVERS_SENSITIVITY_OPTIMUM_H_
#define MERIT_CORE_SOLVERS_SENSITIVITY_OPTIMUM_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "core/linear/sparse_matrix.h"
#include "core/model/program.h"

namespace merit::sensitivity {

// A value this near to an end or a breakpoint is on it.
inline constexpr double kNearMw = 1e-7;

// The cost on one side of a value.
struct Side {
  bool is_open = false;  // Whether the value can move this way.
  double slope = 0;
  double curvature = 0;
  double straight_to =
      0;               // How far it can go with the cost staying straight; a value, not a distance.
  double tied_to = 0;  // The same, but for what only ramps forbid.
};

struct LocalVariable {
  double value = 0;
  Side down;
  Side up;
  uint8_t tie_rank = kIndifferent;

  bool can_move() const { return down.is_open || up.is_open; }
  // Whether its price must equal its slope.
  bool is_marginal() const { return down.is_open && up.is_open && AreEqual(down.slope, up.slope); }
  static bool AreEqual(double one, double two) {
    return std::abs(one - two) <= 1e-9 * (1 + std::abs(one));
  }
};

struct Optimum {
  std::vector<LocalVariable> variables;
  const Constraints* constraints = nullptr;
  std::vector<double> multipliers;
};

// The program's curves must be convex.
Optimum OptimumOf(const Program& program, std::span<const double> values,
                  std::span<const double> multipliers);

// The small moves that stay feasible: A·moves = 0 over the constraints that hold with equality. A
// constraint that may be left has a column for that, so that all rows are equations.
struct Cone {
  struct Column {
    int variable = kNone;  // Or none, for a constraint's slack.
    // What a move each way costs beyond what the multipliers pay; infinite where it is blocked.
    double down_cost = kInfinity;
    double up_cost = kInfinity;
    bool is_marginal = false;

    bool breaks_even() const { return std::min(down_cost, up_cost) <= kNoCost; }
  };

  static constexpr double kNoCost = 1e-8;

  Cone() = default;
  // A constraint with one movable variable only blocks that variable, unless `is_priced` marks it.
  Cone(const Optimum& optimum, std::span<const uint8_t> is_priced);

  linear::SparseMatrix matrix;
  std::vector<Column> columns;
  std::vector<int> row_of_constraint;  // `kNone` for one that has room.
  std::vector<int> priced_rows;
  // The most that a move would save at these multipliers, over the size of its price. It is about 0
  // at a true optimum.
  double worst_saving = 0;
};

}  // namespace merit::sensitivity

#endif  // MERIT_CORE_SOLVERS_SENSITIVITY_OPTIMUM_H_
