#ifndef MERIT_TESTS_SERVER_FUZZ_RANDOM_REQUEST_H_
#define MERIT_TESTS_SERVER_FUZZ_RANDOM_REQUEST_H_

#include <cstddef>
#include <cstdint>

#include "merit/v1/service.pb.h"

namespace merit {

struct RandomRequest {
  v1::SolveRequest solve;
  // Outputs from which the demand was made, so that it is often feasible.
  v1::Schedule witness;
};

// Turns any bytes into a request. Most give a plausible fleet with a few fields then set to odd
// values; the rest are parsed as they stand.
RandomRequest RequestFromBytes(const uint8_t* data, size_t size);

}  // namespace merit

#endif  // MERIT_TESTS_SERVER_FUZZ_RANDOM_REQUEST_H_
