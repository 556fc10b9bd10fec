#ifndef MERIT_TESTS_SERVER_FUZZ_RANDOM_REQUEST_H_
#define MERIT_TESTS_SERVER_FUZZ_RANDOM_REQUEST_H_

#include <cstddef>
#include <cstdint>

#include "merit/v1/service.pb.h"

namespace merit {

struct RandomRequest {
  v1::SolveRequest solve;
  // Decisions from which the demand and many limits were made, so that it is often feasible.
  v1::Schedule witness;
  bool is_spoilt = false;
};

// Turns any bytes into a request. Most give a plausible fleet with a few fields then set to odd
// values; the rest are parsed as they stand.
RandomRequest RequestFromBytes(const uint8_t* data, size_t size);
RandomRequest RequestFromSeed(int seed, bool may_be_spoilt);

}  // namespace merit

#endif  // MERIT_TESTS_SERVER_FUZZ_RANDOM_REQUEST_H_
