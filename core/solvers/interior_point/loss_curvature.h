// Bounds the loss matrix B between diagonal matrices: −diag(below) ⪯ B ⪯ diag(above).

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_LOSS_CURVATURE_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_LOSS_CURVATURE_H_

#include <vector>

#include "core/model/model.h"
#include "core/model/table.h"

namespace merit::convex {

struct LossCurvature {
  // For each unit. `below` is 0 if B is positive semidefinite.
  std::vector<double> below;
  std::vector<double> above;
  // Directions by unit, whose outer products sum to B + diag(below).
  Table<double> directions;
};

bool IsSemidefinite(const LossModel& losses);
LossCurvature CurvatureOf(const LossModel& losses);

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_LOSS_CURVATURE_H_
