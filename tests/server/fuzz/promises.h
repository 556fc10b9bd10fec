// Sends a request through validation, a solve and the audit, and checks what the API promises of
// every answer.

#ifndef MERIT_TESTS_SERVER_FUZZ_PROMISES_H_
#define MERIT_TESTS_SERVER_FUZZ_PROMISES_H_

#include <chrono>
#include <string>

#include "merit/v1/result.pb.h"
#include "tests/server/fuzz/random_request.h"

namespace merit {

struct CheckedAnswer {
  v1::Result result;  // Empty if the request was refused.
  bool has_feasible_witness = false;
  std::string broken;  // The first broken promise, with the request and the result; or empty.
};

CheckedAnswer SolveAndCheck(const RandomRequest& request, std::chrono::milliseconds solve_time);

// The problem, the options and the witness as JSON, a line each.
std::string RequestText(const RandomRequest& request);

}  // namespace merit

#endif  // MERIT_TESTS_SERVER_FUZZ_PROMISES_H_
