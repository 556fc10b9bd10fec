// Seeded commitment problems, and their optimum by trying every plan.

#ifndef MERIT_TESTS_COMMITMENT_RANDOM_FLEETS_H_
#define MERIT_TESTS_COMMITMENT_RANDOM_FLEETS_H_

#include "core/model/curve.h"
#include "merit/v1/problem.pb.h"

namespace merit::commitment {

struct Shape {
  int units = 3;
  int periods = 3;
  bool is_convex = true;  // Or else some units have valve points, zones or falling offers.
};

v1::Problem RandomFleet(int seed, const Shape& shape);

// Dispatches each plan as a problem without commitment, and has the audit cost and judge it.
// Returns the lowest bound and the lowest cost among them, both infinite if no plan is feasible.
Interval CheapestOfAllPlans(const v1::Problem& problem);

}  // namespace merit::commitment

#endif  // MERIT_TESTS_COMMITMENT_RANDOM_FLEETS_H_
