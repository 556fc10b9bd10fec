#ifndef MERIT_SERVER_RPC_CALL_H_
#define MERIT_SERVER_RPC_CALL_H_

#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/server_callback.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/observer.h"
#include "server/rpc/backend.h"

namespace merit::serving {

// "ipv4:10.0.0.7:41234" gives "10.0.0.7". A peer without an IP address is "local".
std::string HostOfPeer(const std::string& peer);

// The status for the exception that is being handled.
absl::Status StatusOfException();

// What every call has, whatever its method. It keeps itself alive until gRPC is done with it.
class Call {
 public:
  Call(Backend& backend, RpcMethod method, const grpc::CallbackServerContext& context);
  virtual ~Call();

  Backend& backend() const { return backend_; }
  RpcMethod method() const { return method_; }
  const Identity& caller() const { return caller_; }
  Clock::time_point deadline() const { return deadline_; }
  // This replica's number at the proxy that the call came through, or 0.
  int proxy_slot() const { return proxy_slot_; }

  // Names the caller, or says why the call is refused.
  absl::Status Authorize(const grpc::CallbackServerContext& context);
  // The task is withdrawn if the caller goes away.
  void Own(const std::shared_ptr<Task>& task);

  // Whether the caller cancelled, went away or ran out of time, and which.
  bool abandoned() const { return abandoned_; }
  absl::Status WhyAbandoned() const;

  // Ends the call with an error.
  virtual void Fail(const absl::Status& why) = 0;
  // Makes the job's outcome the call's answer.
  virtual void Follow(std::shared_ptr<Job> job) = 0;
  // The task of the followed job calls these; a watcher has to poll.
  virtual void OnJobEnded() = 0;
  virtual void OnJobAdmitted() {}

 protected:
  void Abandon();
  // Tells the observer, and gives the status to finish with.
  grpc::Status Conclude(absl::Status status, const Job* job, int64_t skipped = 0) const;

 private:
  Backend& backend_;
  const RpcMethod method_;
  const Clock::time_point start_ = Clock::now();
  const Clock::time_point deadline_;
  const int proxy_slot_;
  Identity caller_;
  std::atomic<bool> abandoned_ = false;
  std::mutex tasks_mutex_;
  std::vector<std::weak_ptr<Task>> tasks_;
};

class UnaryCall final : public Call, public grpc::ServerUnaryReactor {
 public:
  static std::shared_ptr<UnaryCall> Open(Backend& backend, RpcMethod method,
                                         const grpc::CallbackServerContext& context,
                                         grpc::ByteBuffer* response);
  using Call::Call;

  void Reply(grpc::ByteBuffer response);
  void Fail(const absl::Status& why) override;
  void Follow(std::shared_ptr<Job> job) override { job_ = std::move(job); }
  void OnJobEnded() override;

 private:
  void OnCancel() override { Abandon(); }
  void OnDone() override;
  void Answer(const absl::Status& status);

  std::shared_ptr<UnaryCall> self_;
  grpc::ByteBuffer* response_ = nullptr;
  std::shared_ptr<Job> job_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_CALL_H_
