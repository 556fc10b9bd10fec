#ifndef MERIT_SERVER_DAEMON_FLAGS_H_
#define MERIT_SERVER_DAEMON_FLAGS_H_

#include <chrono>
#include <optional>

#include "absl/status/statusor.h"
#include "server/daemon/address.h"
#include "server/daemon/log.h"
#include "server/daemon/security.h"
#include "server/options.h"
#include "server/records/record_options.h"

namespace merit::serving {

struct DaemonOptions {
  Address listen;
  std::optional<Address> metrics_listen;
  std::optional<Address> health_listen;
  ServerOptions server;
  SecurityOptions security;
  RecordOptions records;
  LogFormat log_format = LogFormat::kText;
  LogLevel log_level = LogLevel::kInfo;
  // After the signal to stop, one follows the other.
  std::chrono::milliseconds drain_delay = std::chrono::seconds(0);
  std::chrono::milliseconds grace_period = std::chrono::seconds(5);
};

// Reads the command line and the environment. Gives nothing if it has printed help or the version.
absl::StatusOr<std::optional<DaemonOptions>> ParseFlags(int argc, char** argv);

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_FLAGS_H_
