#include "client/replica_pool.h"

#include <algorithm>
#include <condition_variable>
#include <random>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace merit {
namespace {

using std::chrono::milliseconds;

constexpr std::chrono::seconds kAvoidFailedReplica{10};

// A proxy whose replica dies mid-call resets the stream, which gRPC reports under other codes. A
// call that arrives just as a replica closes its port is cancelled without a reason.
bool LostConnection(const grpc::Status& status) {
  switch (status.error_code()) {
    case grpc::UNAVAILABLE:
      return true;
    case grpc::CANCELLED:
      if (status.error_message().empty() ||
          absl::EqualsIgnoreCase(status.error_message(), "cancelled")) {
        return true;
      }
      [[fallthrough]];
    case grpc::INTERNAL:
    case grpc::UNKNOWN:
      return absl::StrContains(status.error_message(), "RST_STREAM") ||
             absl::StrContains(status.error_message(), "Stream removed");
    default:
      return false;
  }
}

// Clients that lost the same replica should not all come back at the same moment.
milliseconds WithJitter(milliseconds wait) {
  std::random_device random;
  const double factor = std::uniform_real_distribution<double>(0.8, 1.2)(random);
  return std::chrono::duration_cast<milliseconds>(wait * factor);
}

}  // namespace

Replica::Replica(std::string address, ChannelFactory make_channel)
    : address_(std::move(address)), make_channel_(std::move(make_channel)) {}

std::shared_ptr<grpc::Channel> Replica::channel() {
  const std::lock_guard lock(mutex_);
  if (!channel_) channel_ = make_channel_();
  return channel_;
}

void Replica::MarkDown() {
  const std::lock_guard lock(mutex_);
  channel_.reset();
  avoid_until_ = std::chrono::steady_clock::now() + kAvoidFailedReplica;
}

bool Replica::FailedRecently() const {
  const std::lock_guard lock(mutex_);
  return std::chrono::steady_clock::now() < avoid_until_;
}

// The first turn is random, so that programs that make one call each are spread out too.
ReplicaPool::ReplicaPool(std::vector<std::shared_ptr<Replica>> replicas, ClientOptions options)
    : replicas_(std::move(replicas)), options_(std::move(options)), turn_(std::random_device()()) {}

void ReplicaPool::Authorize(grpc::ClientContext& context) const {
  if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
}

std::vector<Replica*> ReplicaPool::NextOrder() {
  std::vector<Replica*> order;
  std::vector<Replica*> doubtful;
  for (const auto& replica : replicas_) {
    (replica->FailedRecently() ? doubtful : order).push_back(replica.get());
  }
  if (!order.empty()) {
    const auto first = static_cast<ptrdiff_t>(turn_++ % order.size());
    std::rotate(order.begin(), order.begin() + first, order.end());
  }
  order.insert(order.end(), doubtful.begin(), doubtful.end());
  return order;
}

absl::Status ReplicaPool::Try(Replica& replica, const CallOptions& call, Deadline deadline,
                              const Attempt& attempt) const {
  grpc::ClientContext context;
  Authorize(context);
  context.set_deadline(deadline);
  const std::stop_callback drop(call.abandon, [&context] { context.TryCancel(); });
  const grpc::Status status = attempt(replica.channel(), context);
  if (status.ok()) return absl::OkStatus();
  if (call.abandon.stop_requested() ||
      (call.finish_early.stop_requested() && status.error_code() == grpc::CANCELLED)) {
    return absl::CancelledError("the call was abandoned");
  }
  if (LostConnection(status)) {
    replica.MarkDown();
    // gRPC names the IP address that it tried, which adds nothing unless a name led to it.
    const std::string where = replica.address() + ": ";
    return absl::UnavailableError(
        where + absl::StrReplaceAll(status.error_message(),
                                    {{"ipv4:" + where, ""}, {"ipv6:" + where, ""}}));
  }
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

absl::Status ReplicaPool::Run(const CallOptions& call, const Attempt& attempt) {
  const Deadline deadline =
      call.timeout ? std::chrono::system_clock::now() + *call.timeout : Deadline::max();
  std::stop_source give_up;
  const auto stop_retrying = [&give_up] { give_up.request_stop(); };
  const std::stop_callback on_abandon(call.abandon, stop_retrying);
  const std::stop_callback on_finish_early(call.finish_early, stop_retrying);

  absl::Status status;
  milliseconds backoff = options_.first_backoff;
  for (int round = 0;; ++round) {
    std::vector<std::string> outages;
    for (Replica* replica : NextOrder()) {
      if (give_up.stop_requested()) return absl::CancelledError("the call was abandoned");
      if (!status.ok() && call.on_retry) call.on_retry(status);
      status = Try(*replica, call, deadline, attempt);
      if (absl::IsUnavailable(status)) {
        outages.emplace_back(status.message());
      } else if (!absl::IsNotFound(status) && !absl::IsResourceExhausted(status)) {
        return status;
      }
    }
    if (outages.empty()) return status;
    const milliseconds wait = WithJitter(backoff);
    if (round >= options_.retries || std::chrono::system_clock::now() + wait >= deadline) {
      if (!absl::IsUnavailable(status)) outages.emplace_back(status.message());
      return absl::UnavailableError(absl::StrJoin(outages, "; "));
    }
    SleepUnlessStopped(wait, give_up.get_token());
    backoff = std::min(2 * backoff, options_.max_backoff);
  }
}

bool SleepUnlessStopped(milliseconds duration, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, duration, [] { return false; });
  return !stop.stop_requested();
}

}  // namespace merit
