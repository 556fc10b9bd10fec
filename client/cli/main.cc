#include <fcntl.h>
#include <unistd.h>

#include <csignal>

#include "absl/strings/match.h"
#include "client/cli/commands/command_line.h"
#include "client/cli/commands/interrupt.h"
#include "client/cli/commands/output.h"
#include "client/cli/commands/service.h"

namespace merit::cli {
namespace {

// A closed standard stream would be reused for a socket, which would then get the output.
void ReserveStandardStreams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

absl::StatusOr<ExitCode> Run(const std::vector<std::string>& words) {
  const std::vector<Command> commands = {SolveCommand(),   CheckCommand(),   CasesCommand(),
                                         CompareCommand(), ConvertCommand(), JobsCommand(),
                                         WatchCommand(),   CancelCommand(),  ReplayCommand(),
                                         MonitorCommand(), HealthCommand()};
  const absl::StatusOr<Invocation> invocation = ParseCommandLine(commands, words);
  if (!invocation.ok()) return invocation.status();
  if (const auto* text = std::get_if<std::string>(&*invocation)) return PrintAndExit(*text);
  return std::get<const Command*>(*invocation)->run();
}

ExitCode Fail(const absl::Status& status) {
  if (absl::IsCancelled(status) && WasInterrupted()) {
    Tell("interrupted before there was an answer");
    return ExitCode::kNoSchedule;
  }
  Tell(DescribeFailure(status));
  // gRPC reports a request that is too large as it does a full queue.
  const bool too_large =
      absl::IsResourceExhausted(status) && absl::StrContains(status.message(), "larger than max");
  return absl::IsInvalidArgument(status) || absl::IsNotFound(status) || too_large
             ? ExitCode::kBadInput
             : ExitCode::kServiceFailed;
}

}  // namespace
}  // namespace merit::cli

int main(int argc, char** argv) {
  namespace cli = merit::cli;
  cli::ReserveStandardStreams();
  std::signal(SIGPIPE, SIG_IGN);
  cli::CaptureGrpcLog();
  const absl::StatusOr<cli::ExitCode> code = cli::Run({argv + 1, argv + argc});
  return static_cast<int>(code.ok() ? *code : cli::Fail(code.status()));
}
