// The problem and the schedule that a command line names.

#ifndef MERIT_CLIENT_CLI_COMMANDS_INPUT_H_
#define MERIT_CLIENT_CLI_COMMANDS_INPUT_H_

#include <string>
#include <vector>

#include "client/cli/commands/command.h"
#include "client/files/read_options.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit::cli {

struct ProblemFlags {
  std::string source;  // A built-in case, a file, or "-".
  ReadOptions read;
  v1::ShortagePrices shortage_prices;
};

Argument ProblemArgument(ProblemFlags& flags);
FlagGroup ProblemFlagGroup(ProblemFlags& flags);

// The files that these flags may read.
std::vector<std::string> InputPaths(const ProblemFlags& flags);

// These two print the readers' warnings, and fail only with `kInvalidArgument`. They also add the
// warnings to `heard`, if given. What a request's options set and `options` does not is added to
// it.
absl::StatusOr<v1::Problem> LoadProblem(const ProblemFlags& flags, Warnings* heard = nullptr,
                                        v1::Options* options = nullptr);
absl::StatusOr<v1::Schedule> LoadSchedule(const std::string& path, const v1::Problem& problem,
                                          const ProblemFlags& flags, Warnings* heard = nullptr);

// Puts the readers' warnings first among an answer's own, so that they stand beside its verdict.
void AddWarnings(const Warnings& heard, google::protobuf::RepeatedPtrField<v1::Warning>& warnings);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_INPUT_H_
