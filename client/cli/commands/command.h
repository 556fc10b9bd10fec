// What a command of `merit` is made of. Each one's file declares its flags beside its work.

#ifndef MERIT_CLIENT_CLI_COMMANDS_COMMAND_H_
#define MERIT_CLIENT_CLI_COMMANDS_COMMAND_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace merit::cli {

enum class ExitCode { kSuccess = 0, kNoSchedule = 1, kBadInput = 2, kServiceFailed = 3 };

// Stores a flag's value, or says what is wrong with it. It is called each time the flag is given.
using Setter = std::function<absl::Status(const std::string& value)>;

struct Flag {
  std::string name;        // "--seed", or with an alias "--output,-o".
  std::string value_name;  // Empty for a switch.
  std::string help;
  Setter set;
  std::string variable;  // The environment variable that gives its default.
  std::string needs;     // A flag without which this one would do nothing.
};

struct FlagGroup {
  std::string title;
  std::vector<Flag> flags;
};

struct Argument {
  std::string name;
  std::string help;
  std::string* value = nullptr;
  bool required = true;
};

struct Command {
  std::string name;
  std::string summary;
  std::string examples;
  std::vector<Argument> arguments;
  std::vector<FlagGroup> groups;
  // It owns what the arguments and flags point to.
  std::function<absl::StatusOr<ExitCode>()> run;
};

Command SolveCommand();
Command CheckCommand();
Command CasesCommand();
Command CompareCommand();
Command ConvertCommand();
Command JobsCommand();
Command WatchCommand();
Command CancelCommand();
Command ReplayCommand();
Command MonitorCommand();
Command HealthCommand();

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_COMMAND_H_
