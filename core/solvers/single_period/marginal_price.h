#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_MARGINAL_PRICE_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_MARGINAL_PRICE_H_

#include <optional>
#include <span>

#include "core/model/model.h"
#include "core/solvers/single_period/arc_sets.h"

namespace merit::period {

// The cost of one more MW of demand, with each unit held to the smooth pieces that its output
// touches. Nothing if no unit can deliver more.
std::optional<double> MarginalPrice(const Model& model, const ArcSets& arcs,
                                    std::span<const double> output_mw);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_MARGINAL_PRICE_H_
