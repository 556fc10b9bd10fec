// Random convex problems that are built around a schedule, and so are known to be feasible.

#ifndef MERIT_TESTS_CONVEX_PLANTED_PROBLEMS_H_
#define MERIT_TESTS_CONVEX_PLANTED_PROBLEMS_H_

#include <cstdint>

#include "merit/v1/problem.pb.h"

namespace merit {

struct PlantedShape {
  int units = 5;
  int periods = 4;
  int buses = 0;  // No network if 0.
  bool losses = false;
  bool reserve = false;
  bool shortage_prices = false;
  // Round numbers, and limits that the schedule meets exactly, so that ties abound.
  bool degenerate = false;
  // Sizes, prices and reactances that span orders of magnitude.
  bool badly_scaled = false;
};

struct Planted {
  v1::Problem problem;
  v1::Schedule schedule;
  double cost = 0;  // Of that schedule, audited.
};

Planted PlantProblem(const PlantedShape& shape, uint64_t seed);

}  // namespace merit

#endif  // MERIT_TESTS_CONVEX_PLANTED_PROBLEMS_H_
