// Chooses the replica for each call, and sends the call again when one fails.

#ifndef MERIT_CLIENT_REPLICA_POOL_H_
#define MERIT_CLIENT_REPLICA_POOL_H_

#include <grpcpp/client_context.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/channel.h"
#include "client/client.h"

namespace merit {

// One address, and the connection to it.
class Replica {
 public:
  Replica(std::string address, ChannelFactory make_channel);

  const std::string& address() const { return address_; }
  std::shared_ptr<grpc::Channel> channel();
  // Drops the channel: gRPC would fail calls on it until its own, much longer back-off ends.
  void MarkDown();
  bool FailedRecently() const;

 private:
  const std::string address_;
  const ChannelFactory make_channel_;
  mutable std::mutex mutex_;
  std::shared_ptr<grpc::Channel> channel_;
  std::chrono::steady_clock::time_point avoid_until_;
};

class ReplicaPool {
 public:
  // One try at a call. The context carries the token and the deadline.
  using Attempt = std::function<grpc::Status(const std::shared_ptr<grpc::Channel>& channel,
                                             grpc::ClientContext& context)>;

  ReplicaPool(std::vector<std::shared_ptr<Replica>> replicas, ClientOptions options);

  const std::vector<std::shared_ptr<Replica>>& replicas() const { return replicas_; }
  const ClientOptions& options() const { return options_; }

  // Tries each replica until one answers. One that is full, or lacks the job, is passed over.
  // While any is unavailable, it waits and goes round again.
  absl::Status Run(const CallOptions& call, const Attempt& attempt);

  void Authorize(grpc::ClientContext& context) const;

 private:
  using Deadline = std::chrono::system_clock::time_point;

  std::vector<Replica*> NextOrder();
  absl::Status Try(Replica& replica, const CallOptions& call, Deadline deadline,
                   const Attempt& attempt) const;

  const std::vector<std::shared_ptr<Replica>> replicas_;
  const ClientOptions options_;
  std::atomic<size_t> turn_;
};

// Returns false, at once, if a stop is requested.
bool SleepUnlessStopped(std::chrono::milliseconds duration, const std::stop_token& stop);

}  // namespace merit

#endif  // MERIT_CLIENT_REPLICA_POOL_H_
