#ifndef MERIT_CLIENT_CLI_COMMANDS_COMMAND_LINE_H_
#define MERIT_CLIENT_CLI_COMMANDS_COMMAND_LINE_H_

#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/commands/command.h"

namespace merit::cli {

// The command to run, with its flags stored; or else the help or version to print.
using Invocation = std::variant<const Command*, std::string>;

absl::StatusOr<Invocation> ParseCommandLine(const std::vector<Command>& commands,
                                            const std::vector<std::string>& words);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_COMMAND_LINE_H_
