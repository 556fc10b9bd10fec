// The part of a cone that answers a request while no variable has to join the marginal ones. It is
// usually tiny: what is pinned is left out, and what can only move together is one column.

#ifndef MERIT_CORE_SOLVERS_SENSITIVITY_MARGIN_H_
#define MERIT_CORE_SOLVERS_SENSITIVITY_MARGIN_H_

#include <span>
#include <vector>

#include "core/solvers/sensitivity/optimum.h"

namespace merit::sensitivity {

// A variable moves by `ratio` times its column's move.
struct Share {
  int column = kNone;
  double ratio = 0;
};

struct Margin {
  Cone cone;
  std::vector<double> weights;  // By column: how readily it moves, or 0 if it only breaks even.
  std::vector<Share> shares;    // By variable.
};

// `weights` are those of the cone's columns. Requests are as in `FindResponses`.
Margin MarginOf(const Cone& cone, std::span<const double> weights,
                std::span<const std::vector<Term>> requests, size_t variable_count);

}  // namespace merit::sensitivity

#endif  // MERIT_CORE_SOLVERS_SENSITIVITY_MARGIN_H_
