#ifndef MERIT_TESTS_SERVER_FUZZ_RANDOM_FEATURES_H_
#define MERIT_TESTS_SERVER_FUZZ_RANDOM_FEATURES_H_

#include "merit/v1/problem.pb.h"
#include "tests/server/fuzz/choices.h"

namespace merit {

// Adds some of storage, reserve products, commitment, real time, constraints, emissions,
// contingencies, switches, links and marginal losses, and the witness's decisions on them.
void AddRandomFeatures(Choices& choose, v1::Problem& problem, v1::Schedule& witness);

}  // namespace merit

#endif  // MERIT_TESTS_SERVER_FUZZ_RANDOM_FEATURES_H_
