#ifndef MERIT_CORE_SOLVERS_NONCONVEX_SYMMETRY_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_SYMMETRY_H_

#include <vector>

#include "core/model/model.h"

namespace merit::nonconvex {

// For each unit, the first that can swap schedules with it: one that differs by a constant cost at
// most. With losses every unit is its own.
std::vector<int> FindSymmetricUnits(const Model& model);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_SYMMETRY_H_
