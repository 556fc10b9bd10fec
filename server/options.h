#ifndef MERIT_SERVER_OPTIONS_H_
#define MERIT_SERVER_OPTIONS_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "core/limits.h"
#include "server/identity.h"

namespace grpc {
class ServerBuilder;
class ServerContextBase;
class ServerCredentials;
}  // namespace grpc

namespace merit {

class ServerObserver;

using Authenticator = std::function<absl::StatusOr<Identity>(const grpc::ServerContextBase&)>;

struct ServerOptions {
  // HOST:PORT. Empty means that only the in-process channel reaches the server.
  std::string listen;
  // Null means plain text.
  std::shared_ptr<grpc::ServerCredentials> credentials;
  // Without one, a caller is named by its address and sees every job.
  Authenticator authenticate;
  // Hears of every call and solve. It may be null, and must outlive the server.
  ServerObserver* observer = nullptr;
  // The most that the observer keeps of ended jobs' messages. With 0 it is not given them.
  int64_t observer_memory_bytes = 0;
  // Clients are asked to reconnect this often, without harm to running calls; 0 means never.
  std::chrono::milliseconds max_connection_age = std::chrono::seconds(0);
  // Adds to the gRPC server before it starts.
  std::function<void(grpc::ServerBuilder&)> customize;

  // 0 means one for each core that the CPU quota allows.
  int workers = 0;
  // Waiting calls, and the bytes of their requests. One client may use three quarters of each.
  int max_queue = 256;
  int64_t max_queue_bytes = int64_t{1} << 30;
  // Whether short solves may pass long ones that hold every worker.
  bool express_lanes = true;

  // The budget of the whole process; 0 means the control group's limit, or else the machine's.
  int64_t max_memory_bytes = 0;

  Limits limits;
  int max_message_bytes = 128 << 20;
  // gRPC inflates a request before it checks its size, so allow this only among trusted clients.
  bool allow_compression = false;

  // Open `SolveStream` and `WatchJob` calls. One client may use three quarters of them.
  int max_streams = 1024;
  // Progress messages held for a job's owner; a quarter as many for one that is not reading.
  int64_t stream_backlog = 500'000;
  // The longest that a stream stays silent.
  std::chrono::milliseconds heartbeat = std::chrono::seconds(5);

  // Finished jobs that are kept for `ListJobs` and `WatchJob`. They get at most a sixteenth of
  // the memory.
  int64_t max_history_jobs = 256;
  int64_t max_history_bytes = 128 << 20;
};

// For a program that serves only its own user: no port, and no limit that exists to protect others.
ServerOptions EmbeddedServerOptions();

}  // namespace merit

#endif  // MERIT_SERVER_OPTIONS_H_
