#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILIES_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILIES_H_

#include <vector>

#include "core/solvers/single_period/task.h"

namespace merit::period {

// Measures a unit's output so that its family's valve points and zones nearly line up.
struct Gauge {
  double origin_mw = 0;
  double step_mw = 1;

  double Mw(double level) const { return origin_mw + level * step_mw; }
  double Level(double mw) const { return (mw - origin_mw) / step_mw; }
};

// Non-convex units of about the same shape. No bound depends on how alike they really are.
struct Families {
  std::vector<std::vector<int>> members;
  // By unit.
  std::vector<int> family;  // −1 for a unit that has none.
  std::vector<Gauge> gauge;
};

Families FindFamilies(const Task& task);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILIES_H_
