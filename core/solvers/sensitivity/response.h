// How the solution moves when some constraints' ranges move a little: the participation factors.
//
// Marginal variables share a move in inverse proportion to their curvature, and tied ones in
// proportion to their widths. Where they cannot make it, the multipliers move until the next
// variable breaks even, as in a dual simplex step, and that one joins them.

#ifndef MERIT_CORE_SOLVERS_SENSITIVITY_RESPONSE_H_
#define MERIT_CORE_SOLVERS_SENSITIVITY_RESPONSE_H_

#include <functional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/sensitivity/margin.h"
#include "core/solvers/sensitivity/optimum.h"

namespace merit::sensitivity {

struct Moves {
  std::span<const Share> shares;
  std::span<const double> of_columns;

  double Of(int variable) const {
    const Share share = shares[variable];
    return share.column == kNone ? 0 : share.ratio * of_columns[share.column];
  }
};

// Calls `take` with a request's position and each variable's move. A request is a list of
// constraints, as terms, with how far each one's range moves. It leaves out a request that no move
// meets, and in a very large problem the later ones that would take too long. Variables that the
// request cannot affect may show the moves of other requests.
void FindResponses(const Optimum& optimum, const Cone& cone,
                   std::span<const std::vector<Term>> requests, const Control& control,
                   const std::function<void(int request, const Moves& moves)>& take);

}  // namespace merit::sensitivity

#endif  // MERIT_CORE_SOLVERS_SENSITIVITY_RESPONSE_H_
