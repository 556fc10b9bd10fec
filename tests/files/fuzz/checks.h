// What must hold for any input, beyond not crashing.

#ifndef MERIT_TESTS_FILES_FUZZ_CHECKS_H_
#define MERIT_TESTS_FILES_FUZZ_CHECKS_H_

#include <cstdio>
#include <cstdlib>
#include <string>

#include "client/files/read.h"
#include "client/files/refusal.h"
#include "client/files/write.h"

namespace merit {

inline void Require(bool holds, const char* claim, const std::string& detail) {
  if (holds) return;
  std::fprintf(stderr, "%s: %s\n", claim, detail.c_str());
  std::abort();
}

inline void CheckMessages(const absl::Status& status, Warnings messages) {
  if (!status.ok()) messages.emplace_back(status.message());
  for (const std::string& message : messages) {
    Require(!message.empty() && message.size() < 2000 && files::Printable(message) == message,
            "a message is short and safe to print", message);
  }
}

inline void CheckProblem(const Source& source, const ReadOptions& options) {
  Warnings warnings;
  const absl::StatusOr<v1::Problem> problem = ReadProblem(source, options, warnings);
  CheckMessages(problem.status(), warnings);
  if (!problem.ok()) return;
  const std::string json = ProblemJson(*problem);
  const absl::StatusOr<v1::Problem> again = ReadProblem({"converted.json", json}, {}, warnings);
  Require(again.ok() && ProblemJson(*again) == json, "a converted problem reads back the same",
          json + again.status().ToString());
}

// Two units on two buses.
inline const v1::Problem& SmallProblem() {
  static const v1::Problem kProblem = [] {
    v1::Problem problem;
    for (const char* name : {"G1", "G2"}) {
      problem.add_units()->set_name(name);
      problem.mutable_network()->add_buses()->set_name(name + 1);
    }
    return problem;
  }();
  return kProblem;
}

inline void CheckSchedule(const Source& source) {
  Warnings warnings;
  const absl::Status status = ReadSchedule(source, SmallProblem(), {}, warnings).status();
  CheckMessages(status, warnings);
}

}  // namespace merit

#endif  // MERIT_TESTS_FILES_FUZZ_CHECKS_H_
