// Small convex problems in round numbers, so that lines are often exactly full, loads end exactly
// on limits, and offers tie.

#ifndef MERIT_TESTS_SENSITIVITY_ROUND_PROBLEMS_H_
#define MERIT_TESTS_SENSITIVITY_ROUND_PROBLEMS_H_

#include <random>

#include "merit/v1/problem.pb.h"

namespace merit {

struct RoundFeatures {
  bool network = false;
  bool resources = false;  // Storage, reserve products and a constraint.
};

v1::Problem RoundProblem(std::mt19937& random, RoundFeatures features);

// The same problem with its units, buses and branches in another order.
v1::Problem Shuffled(v1::Problem problem, std::mt19937& random);

}  // namespace merit

#endif  // MERIT_TESTS_SENSITIVITY_ROUND_PROBLEMS_H_
