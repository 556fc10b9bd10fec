// The flags that fill in `v1::Options`.

#ifndef MERIT_CLIENT_CLI_COMMANDS_SOLVER_FLAGS_H_
#define MERIT_CLIENT_CLI_COMMANDS_SOLVER_FLAGS_H_

#include <chrono>
#include <string>
#include <vector>

#include "client/cli/commands/command.h"
#include "merit/v1/options.pb.h"

namespace merit::cli {

absl::StatusOr<v1::Algorithm> ParseAlgorithm(const std::string& word);
absl::StatusOr<v1::ConstraintHandling> ParseConstraints(const std::string& word);

// Those that `solve` and `compare` share. The help gives the defaults that `options` holds.
std::vector<Flag> SolverFlags(v1::Options& options);

// The service names fields and enum values in its refusals. This names the flags that set them.
absl::Status InTermsOfFlags(const absl::Status& status);

// The fields of `Options` that hold an optimizer's or a handler's own parameters.
std::vector<const google::protobuf::FieldDescriptor*> ParameterGroups();

google::protobuf::Duration DurationOf(std::chrono::nanoseconds time);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_SOLVER_FLAGS_H_
