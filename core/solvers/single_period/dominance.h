// Interchangeable units would multiply the tree, so some optimum's order is imposed on them.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_DOMINANCE_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_DOMINANCE_H_

#include <span>

#include "core/model/model.h"

namespace merit::period {

// Whether the two units may swap outputs, and giving the larger one to `first` never costs more.
// It is a strict partial order, so one optimum obeys it for all pairs at once.
bool LoadsBefore(const Model& model, std::span<const Interval> windows, int first, int second);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_DOMINANCE_H_
