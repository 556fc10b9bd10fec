// A client of one or several replicas of `merit.v1.DispatchService`:
//
//   absl::StatusOr<merit::Client> client = merit::Client::Connect({.addresses = {"host:50051"}});
//   absl::StatusOr<merit::v1::Result> result = client->Solve(problem);
//
// Calls block, and fail with the server's own status code and message.

#ifndef MERIT_CLIENT_CLIENT_H_
#define MERIT_CLIENT_CLIENT_H_

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "merit/v1/service.pb.h"

namespace grpc {
class Channel;
}

namespace merit {

class ReplicaPool;

struct ClientOptions {
  // HOST:PORT, or unix:PATH. Calls take turns among them.
  std::vector<std::string> addresses;

  // TLS, trusting the system's roots. Any of the next four implies it.
  bool tls = false;
  // A PEM file of the authorities to trust instead of the system's.
  std::string tls_ca_file;
  // PEM files of this client's own certificate and key, for mutual TLS.
  std::string tls_cert_file;
  std::string tls_key_file;
  // The name to expect in the server's certificate, where it is not the address's host.
  std::string tls_server_name;

  // A bearer token. Without TLS it is sent only to loopback, unless `insecure` is set.
  std::string token;
  bool insecure = false;

  // A call that meets UNAVAILABLE moves on to the next address. When all have failed it waits,
  // twice as long each time, and goes round again, at most this many times.
  int retries = 5;
  std::chrono::milliseconds first_backoff{100};
  std::chrono::milliseconds max_backoff{5000};
};

// What a caller may add to a call. The callbacks run on the caller's thread.
struct CallOptions {
  // For the whole call, retries included. A solve answers just before it with its best schedule.
  std::optional<std::chrono::milliseconds> timeout;
  // A request here drops the call at once, which then fails with `kCancelled`.
  std::stop_token abandon;
  // `SolveStream` only: a request here cancels the job, so that it returns its best schedule.
  std::stop_token finish_early;

  // Streams only. After a retry the stream starts over, with another `accepted`.
  std::function<void(const v1::Accepted&)> on_accepted;
  std::function<void(const v1::Progress&)> on_progress;
  // Told of each failed attempt that another will follow.
  std::function<void(const absl::Status&)> on_retry;
};

// Cheap to copy, and safe to call from several threads at once.
class Client {
 public:
  // Checks the options and reads the files that they name. Connections are made when needed.
  static absl::StatusOr<Client> Connect(const ClientOptions& options);
  // A client of a channel made elsewhere, such as one to a server in this process.
  static Client OverChannel(const std::shared_ptr<grpc::Channel>& channel, const std::string& name);

  // One client for each address, sharing this one's connections.
  std::vector<Client> Replicas() const;
  // The addresses, joined by commas.
  std::string Address() const;

  absl::StatusOr<v1::Result> Solve(const v1::Problem& problem, const v1::Options& options = {},
                                   const CallOptions& call = {}) const;
  absl::StatusOr<v1::Result> SolveStream(const v1::Problem& problem, const v1::Options& options,
                                         const CallOptions& call) const;
  absl::StatusOr<v1::Evaluation> Evaluate(const v1::Problem& problem, const v1::Schedule& schedule,
                                          std::optional<double> tolerance_mw = std::nullopt,
                                          const CallOptions& call = {}) const;

  // The jobs at one address, newest first: one replica's, or those of all behind the shipped proxy.
  // Ask each of `Replicas()` to see them all.
  absl::StatusOr<std::vector<v1::Job>> ListJobs(const CallOptions& call = {}) const;
  // These two look for the job on every replica.
  absl::StatusOr<v1::Result> WatchJob(const std::string& job_id, bool include_problem,
                                      const CallOptions& call) const;
  absl::StatusOr<v1::Job> CancelJob(const std::string& job_id, const CallOptions& call = {}) const;

  // OK if a replica says that it is serving.
  absl::Status CheckHealth(const CallOptions& call = {}) const;

 private:
  explicit Client(std::shared_ptr<ReplicaPool> pool);

  std::shared_ptr<ReplicaPool> pool_;
};

}  // namespace merit

#endif  // MERIT_CLIENT_CLIENT_H_
