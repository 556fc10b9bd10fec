// What must hold for any input, beyond not crashing.

#ifndef MERIT_TESTS_FILES_FUZZ_CHECKS_H_
#define MERIT_TESTS_FILES_FUZZ_CHECKS_H_

#include <cstdio>
#include <cstdlib>
#include <string>

#include "client/files/contingencies.h"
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
  v1::Options solver_options;
  const absl::StatusOr<v1::Problem> problem =
      ReadProblem(source, options, warnings, &solver_options);
  CheckMessages(problem.status(), warnings);
  if (!problem.ok()) return;
  const std::string json = ProblemJson(*problem);
  const absl::StatusOr<v1::Problem> again = ReadProblem({"converted.json", json}, {}, warnings);
  Require(again.ok() && ProblemJson(*again) == json, "a converted problem reads back the same",
          json + again.status().ToString());
}

// Two units on two buses that two branches join.
inline const v1::Problem& SmallProblem() {
  static const v1::Problem kProblem = [] {
    v1::Problem problem;
    for (const char* name : {"G1", "G2"}) {
      problem.add_units()->set_name(name);
      problem.mutable_network()->add_buses()->set_name(name + 1);
      v1::Branch& branch = *problem.mutable_network()->add_branches();
      branch.set_name(std::string("branch") + (name + 1));
      branch.set_from_bus("1");
      branch.set_to_bus("2");
    }
    return problem;
  }();
  return kProblem;
}

inline void CheckSchedule(const Source& source) {
  v1::Problem problem = SmallProblem();
  if (source.bytes.size() % 2 == 1) {
    problem.mutable_units(0)->mutable_commitment();
    problem.add_storage()->set_name("S");
    problem.add_reserves()->set_name("up");
    problem.mutable_network()->add_links()->set_name("L");
  }
  Warnings warnings;
  const absl::Status status = ReadSchedule(source, problem, {}, warnings).status();
  CheckMessages(status, warnings);
}

// For the readers that `ReadProblem` reaches only by a path.
template <typename Read>
void CheckReader(Read read) {
  Warnings messages;
  try {
    read(messages);
  } catch (const files::Refusal& refusal) {
    messages.emplace_back(refusal.what());
  }
  CheckMessages(absl::OkStatus(), messages);
}

inline void CheckOutages(const files::Contingencies& outages) {
  for (const v1::Contingency& outage : outages) {
    Require(!outage.branches().empty(), "an outage trips a branch", outage.name());
    for (const std::string& branch : outage.branches()) {
      Require(branch == "branch1" || branch == "branch2", "the network has that branch", branch);
    }
  }
}

}  // namespace merit

#endif  // MERIT_TESTS_FILES_FUZZ_CHECKS_H_
