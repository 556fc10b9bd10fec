#ifndef MERIT_TESTS_PERIOD_RANDOM_FLEET_H_
#define MERIT_TESTS_PERIOD_RANDOM_FLEET_H_

#include <cstdint>

#include "merit/v1/problem.pb.h"

namespace merit {

enum class LossKind : uint8_t { kLossless, kConvex, kIndefinite, kHeavy };

// A one-period problem of every cost kind, with zones, ramps, twins and near-twins.
// Its demand is sometimes out of reach.
v1::Problem RandomFleet(uint64_t seed, int units, LossKind losses);

// A lossless problem whose units are all near copies of two or three, in shape as well as in cost.
v1::Problem RandomFamilies(uint64_t seed, int units);

// A lossless problem whose valve points are many and shallow.
v1::Problem RandomFineRipples(uint64_t seed, int units);

// The least cost among very many feasible schedules of two or three units, or infinity.
// It shares only the audit's cost formula with the product.
double BruteForceCost(const v1::Problem& problem);

}  // namespace merit

#endif  // MERIT_TESTS_PERIOD_RANDOM_FLEET_H_
