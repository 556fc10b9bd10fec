// Reads text as a file, for the readers' tests.

#ifndef MERIT_TESTS_FILES_SUPPORT_H_
#define MERIT_TESTS_FILES_SUPPORT_H_

#include <gmock/gmock.h>

#include <string>

#include "absl/strings/str_join.h"
#include "client/files/read.h"

namespace merit {

struct Reading {
  v1::Problem problem;
  std::string error;
  std::string warnings;  // One to a line.
};

inline Reading Read(const std::string& name, const std::string& bytes,
                    const ReadOptions& options = {}) {
  Warnings warnings;
  const absl::StatusOr<v1::Problem> problem = ReadProblem({name, bytes}, options, warnings);
  return {problem.value_or(v1::Problem()), std::string(problem.status().message()),
          absl::StrJoin(warnings, "\n")};
}

// An input, and part of what should come of it.
struct Example {
  std::string input;
  std::string expected;
};

}  // namespace merit

#endif  // MERIT_TESTS_FILES_SUPPORT_H_
