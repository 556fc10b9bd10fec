#include "server/rpc/stream_call.h"

#include <utility>

#include "server/rpc/wire.h"

namespace merit::serving {
namespace {

using Response = v1::SolveStreamResponse;

static_assert(int{Response::kAcceptedFieldNumber} == v1::WatchJobResponse::kAcceptedFieldNumber &&
              int{Response::kProgressFieldNumber} == v1::WatchJobResponse::kProgressFieldNumber &&
              int{Response::kResultFieldNumber} == v1::WatchJobResponse::kResultFieldNumber);

}  // namespace

std::shared_ptr<StreamCall> StreamCall::Open(Backend& backend, RpcMethod method,
                                             const grpc::CallbackServerContext& context) {
  auto call = std::make_shared<StreamCall>(backend, method, context);
  call->self_ = call;
  return call;
}

void StreamCall::Fail(const absl::Status& why) {
  {
    const std::lock_guard lock(mutex_);
    failure_.Update(why);
  }
  Poll();
}

void StreamCall::Follow(std::shared_ptr<Job> job) {
  const std::lock_guard lock(mutex_);
  job_ = std::move(job);
  const bool owner = method() == RpcMethod::kSolveStream;
  reader_.emplace(job_->feed(), owner ? backend().options.stream_backlog : 0, deadline());
}

void StreamCall::Poll() {
  Step step;
  int64_t skipped = 0;
  std::shared_ptr<Job> job;
  {
    const std::lock_guard lock(mutex_);
    const Clock::time_point now = Clock::now();
    if (busy_) {
      if (reader_) reader_->NoteBlocked(now, now - last_write_);
      return;
    }
    try {
      step = NextStep(now);
    } catch (...) {
      step = {.finish = StatusOfException()};
    }
    if (!step.write && !step.finish) return;
    busy_ = true;
    last_write_ = now;
    if (step.finish && reader_) {
      skipped = reader_->skipped();
      reader_.reset();
      job = std::move(job_);
    }
  }
  if (!step.finish) {
    return StartWrite(&message_,
                      step.more ? grpc::WriteOptions().set_buffer_hint() : grpc::WriteOptions());
  }
  grpc::Status status = Conclude(*step.finish, job.get(), skipped);
  if (step.write) return StartWriteAndFinish(&message_, grpc::WriteOptions(), std::move(status));
  Finish(std::move(status));
}

StreamCall::Step StreamCall::NextStep(Clock::time_point now) {
  if (!failure_.ok() || abandoned()) return {.finish = failure_};
  if (job_ == nullptr) return {};
  // Read first: every point of a job that has ended is already in its feed.
  const bool ended = job_->ended();
  if (!accepted_ && job_->admitted()) return Accept();
  if (accepted_) {
    if (job_->urgent() || backend().stopping) reader_->Thin(now);
    std::optional<v1::Progress> progress = reader_->Next(now, ended);
    if (!progress && !ended && now - last_write_ >= backend().options.heartbeat) {
      progress = reader_->Heartbeat();
    }
    if (progress) {
      Response response;
      *response.mutable_progress() = *std::move(progress);
      message_ = ToBuffer(response);
      return {.write = true, .more = reader_->HasMore()};
    }
  }
  if (!ended) return {};
  if (!job_->outcome().ok()) return {.finish = job_->outcome().status()};
  message_ = ToBuffer(Response(), Response::kResultFieldNumber, *job_->outcome());
  return {.write = true, .finish = absl::OkStatus()};
}

StreamCall::Step StreamCall::Accept() {
  accepted_ = true;
  v1::Accepted accepted;
  accepted.set_job_id(job_->id());
  const Bytes problem = include_problem_ ? job_->problem() : nullptr;
  message_ = ToBuffer(Response(), Response::kAcceptedFieldNumber,
                      problem ? ToBuffer(accepted, v1::Accepted::kProblemFieldNumber, problem)
                              : ToBuffer(accepted));
  return {.write = true};
}

void StreamCall::OnWriteDone(bool ok) {
  if (!ok) Abandon();
  {
    const std::lock_guard lock(mutex_);
    busy_ = false;
  }
  Poll();
}

void StreamCall::OnCancel() {
  Abandon();
  Poll();
}

void StreamCall::OnDone() {
  const std::shared_ptr<StreamCall> last_use = std::move(self_);
  backend().streams.Remove(this);
}

}  // namespace merit::serving
