// Turns multipliers into the prices that users see.
//
// Where demand falls exactly on a limit or a breakpoint, a whole range of multipliers is optimal,
// and an interior point method ends in its middle, which can be absurd. The range is the dual of
// the problem restricted to small moves from the optimum. Solving that for a little more load picks
// the cost of one more MW; where no more can be had, the price nearest to the dearest slope.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_PRICES_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_PRICES_H_

#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/model/outcome.h"
#include "core/solvers/interior_point/formulation.h"
#include "core/solvers/interior_point/newton_system.h"
#include "core/solvers/interior_point/standard_form.h"

namespace merit::convex {

// Other multipliers for the polished `optimum`, which the caller checks by their bound.
std::optional<Vector> ChooseMultipliers(Formulation& formulation, NewtonSystem& system,
                                        const Control& control, const Point& optimum);

std::vector<PeriodPrices> PricesOf(const Formulation& formulation, const Vector& multipliers);

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_PRICES_H_
