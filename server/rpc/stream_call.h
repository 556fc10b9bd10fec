#ifndef MERIT_SERVER_RPC_STREAM_CALL_H_
#define MERIT_SERVER_RPC_STREAM_CALL_H_

#include <memory>
#include <mutex>
#include <optional>

#include "server/jobs/feed.h"
#include "server/rpc/call.h"

namespace merit::serving {

// Streams a job: `accepted`, its progress, then its result. `SolveStreamResponse` and
// `WatchJobResponse` are the same on the wire, so this serves both methods.
class StreamCall final : public Call,
                         public StreamSet::Stream,
                         public grpc::ServerWriteReactor<grpc::ByteBuffer> {
 public:
  static std::shared_ptr<StreamCall> Open(Backend& backend, RpcMethod method,
                                          const grpc::CallbackServerContext& context);
  using Call::Call;

  // Makes `accepted` carry the problem. It must come before `Follow`.
  void IncludeProblem() { include_problem_ = true; }
  void Fail(const absl::Status& why) override;
  void Follow(std::shared_ptr<Job> job) override;
  void OnJobAdmitted() override { Poll(); }
  void OnJobEnded() override { Poll(); }
  void Poll() override;

 private:
  // The next thing to do: write `message_`, finish, both or neither.
  struct Step {
    bool write = false;
    // Another message follows at once, so this one may share its packet.
    bool more = false;
    std::optional<absl::Status> finish;
  };

  // These need `mutex_`.
  Step NextStep(Clock::time_point now);
  Step Accept();

  void OnWriteDone(bool ok) override;
  void OnCancel() override;
  void OnDone() override;

  std::shared_ptr<StreamCall> self_;
  bool include_problem_ = false;
  std::mutex mutex_;
  std::shared_ptr<Job> job_;
  std::optional<FeedReader> reader_;
  absl::Status failure_;
  bool accepted_ = false;
  // Whoever sets this has the sole right to write or finish. It stays set after the finish.
  bool busy_ = false;
  Clock::time_point last_write_;
  grpc::ByteBuffer message_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_STREAM_CALL_H_
