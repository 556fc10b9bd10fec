// The service that a command talks to: a remote one, or one hosted in this process.

#ifndef MERIT_CLIENT_CLI_COMMANDS_SERVICE_H_
#define MERIT_CLIENT_CLI_COMMANDS_SERVICE_H_

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "client/cli/commands/command.h"
#include "client/client.h"

namespace merit {
class Server;
}

namespace merit::cli {

struct ServiceFlags {
  // What to do without --server.
  enum class Fallback { kInProcess, kLocalDaemon };

  Fallback fallback = Fallback::kLocalDaemon;
  ClientOptions client;
  std::string token_file;
  std::optional<std::chrono::milliseconds> timeout;
};

// The help gives the defaults that `flags` holds.
FlagGroup ServiceFlagGroup(ServiceFlags& flags);

struct Service {
  std::shared_ptr<Server> hosted;
  Client client;
};

// Streaming an iteration costs more than a small search takes to run it, so a hosted service sends
// only a sample of them unless `every_iteration` is set.
absl::StatusOr<Service> OpenService(const ServiceFlags& flags, bool every_iteration = false);

// Keeps gRPC's own log off the terminal, unless GRPC_VERBOSITY asks for it.
void CaptureGrpcLog();

// A failed call in the user's terms, with the flag that may mend it.
std::string DescribeFailure(const absl::Status& status);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_SERVICE_H_
