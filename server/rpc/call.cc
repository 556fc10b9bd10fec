#include "server/rpc/call.h"

#include <exception>
#include <new>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "server/rpc/wire.h"
#include "server/text.h"

namespace merit::serving {
namespace {

Clock::time_point DeadlineOf(const grpc::CallbackServerContext& context) {
  const auto left = context.deadline() - std::chrono::system_clock::now();
  return left > std::chrono::years(100) ? Clock::time_point::max() : Clock::now() + left;
}

// The shipped HAProxy configuration sends a header such as "merit-replica: replica3".
int ProxySlotOf(const grpc::CallbackServerContext& context) {
  const auto header = context.client_metadata().find("merit-replica");
  if (header == context.client_metadata().end()) return 0;
  absl::string_view name(header->second.data(), header->second.size());
  int slot = 0;
  return absl::ConsumePrefix(&name, "replica") && absl::SimpleAtoi(name, &slot) ? slot : 0;
}

}  // namespace

std::string HostOfPeer(const std::string& peer) {
  if (!absl::StartsWith(peer, "ipv")) return "local";
  const size_t start = peer.find(':') + 1;
  std::string host = peer.substr(start, peer.rfind(':') - start);
  if (absl::StartsWith(peer, "ipv4")) return host;
  return absl::StrReplaceAll(host, {{"%5B", ""}, {"%5D", ""}, {"[", ""}, {"]", ""}});
}

absl::Status StatusOfException() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("the server ran out of memory for this request");
  } catch (const std::exception& error) {
    return absl::InternalError(absl::StrCat("the server failed on this request: ", error.what()));
  } catch (...) {
    return absl::InternalError("the server failed on this request");
  }
}

Call::Call(Backend& backend, RpcMethod method, const grpc::CallbackServerContext& context)
    : backend_(backend),
      method_(method),
      deadline_(DeadlineOf(context)),
      proxy_slot_(ProxySlotOf(context)) {
  ++backend_.open_calls;
}

Call::~Call() { --backend_.open_calls; }

absl::Status Call::Authorize(const grpc::CallbackServerContext& context) {
  if (backend_.options.authenticate) {
    absl::StatusOr<Identity> identity = backend_.options.authenticate(context);
    if (!identity.ok()) {
      caller_.name = HostOfPeer(context.peer());
      return identity.status();
    }
    caller_ = *std::move(identity);
  } else {
    caller_ = {.name = HostOfPeer(context.peer()), .is_operator = true};
  }
  // Jobs that still run can be listed, watched and cancelled to the last.
  const bool is_work = method_ == RpcMethod::kSolve || method_ == RpcMethod::kSolveStream ||
                       method_ == RpcMethod::kEvaluate;
  if (is_work && !backend_.admitting) return absl::UnavailableError("the server is shutting down");
  return absl::OkStatus();
}

void Call::Own(const std::shared_ptr<Task>& task) {
  {
    const std::lock_guard lock(tasks_mutex_);
    tasks_.push_back(task);
  }
  if (abandoned_) backend_.pool.Withdraw(task.get(), WhyAbandoned());
}

void Call::Abandon() {
  abandoned_ = true;
  std::vector<std::weak_ptr<Task>> tasks;
  {
    const std::lock_guard lock(tasks_mutex_);
    tasks.swap(tasks_);
  }
  for (const std::weak_ptr<Task>& owned : tasks) {
    if (const auto task = owned.lock()) backend_.pool.Withdraw(task.get(), WhyAbandoned());
  }
}

absl::Status Call::WhyAbandoned() const {
  // The client's clock runs out first: a timeout is rounded up by as much as 1% on its way here.
  const bool expired =
      deadline_ != Clock::time_point::max() &&
      Clock::now() + std::chrono::milliseconds(10) + (deadline_ - start_) / 100 >= deadline_;
  return expired ? absl::DeadlineExceededError("the call's deadline passed")
                 : absl::CancelledError("the caller cancelled the call or went away");
}

grpc::Status Call::Conclude(absl::Status status, const Job* job, int64_t skipped) const {
  if (status.ok() && abandoned_) status = WhyAbandoned();
  if (ServerObserver* observer = backend_.options.observer) {
    std::optional<v1::Job> description;
    if (job != nullptr && (job->admitted() || job->ended())) description = job->Describe();
    observer->OnCall({.method = method_,
                      .code = status.code(),
                      .client = caller_.name,
                      .seconds = Seconds(Clock::now() - start_),
                      .skipped = skipped,
                      .job = description ? &*description : nullptr});
  }
  return {static_cast<grpc::StatusCode>(status.code()), Shorten(status.message(), kMaxErrorBytes)};
}

std::shared_ptr<UnaryCall> UnaryCall::Open(Backend& backend, RpcMethod method,
                                           const grpc::CallbackServerContext& context,
                                           grpc::ByteBuffer* response) {
  auto call = std::make_shared<UnaryCall>(backend, method, context);
  call->self_ = call;
  call->response_ = response;
  return call;
}

void UnaryCall::Reply(grpc::ByteBuffer response) {
  response_->Swap(&response);
  Answer(absl::OkStatus());
}

void UnaryCall::Fail(const absl::Status& why) { Answer(why); }

void UnaryCall::Answer(const absl::Status& status) { Finish(Conclude(status, job_.get())); }

void UnaryCall::OnJobEnded() {
  if (!job_->outcome().ok()) return Fail(job_->outcome().status());
  v1::SolveResponse response;
  response.set_job_id(job_->id());
  Reply(ToBuffer(response, v1::SolveResponse::kResultFieldNumber, *job_->outcome()));
}

void UnaryCall::OnDone() { const std::shared_ptr<UnaryCall> last_use = std::move(self_); }

}  // namespace merit::serving
