#include "server/rpc/tasks.h"

#include <google/protobuf/arena.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "core/solve.h"
#include "server/rpc/estimates.h"
#include "server/rpc/wire.h"
#include "server/text.h"

namespace merit::serving {
namespace {

constexpr size_t kMaxNameBytes = 200;
// Work that cannot be stopped is brief if it is guessed to take less than this.
constexpr double kBriefGuessSeconds = 0.2;

// A request in an arena, where it is built with a few allocations and freed with as few.
template <typename Request>
class Parsed {
 public:
  explicit Parsed(size_t bytes)
      : arena_(BlockSizes(bytes)),
        request_(google::protobuf::Arena::CreateMessage<Request>(&arena_)) {}

  Request& operator*() const { return *request_; }
  Request* operator->() const { return request_; }

 private:
  static google::protobuf::ArenaOptions BlockSizes(size_t bytes) {
    google::protobuf::ArenaOptions options;
    options.max_block_size = 1 << 20;
    options.start_block_size = std::min(options.max_block_size, 1024 + 4 * bytes);
    return options;
  }

  google::protobuf::Arena arena_;
  Request* request_;
};

TaskTraits TraitsOf(const Call& call, size_t bytes, double least_seconds, bool brief) {
  return {.client = call.caller().name,
          .least_seconds = least_seconds,
          .brief = brief,
          .bytes = static_cast<int64_t>(bytes),
          .deadline = call.deadline()};
}

// A task that answers a call.
class CallTask : public Task, public std::enable_shared_from_this<CallTask> {
 public:
  CallTask(std::shared_ptr<Call> call, TaskTraits traits)
      : Task(std::move(traits)), call_(std::move(call)) {}

  // Joins the pool, or else ends the call.
  void Enter() {
    absl::StatusOr<Admission> admission;
    try {
      BeforeSubmit();
      admission = call().backend().pool.Submit(shared_from_this());
    } catch (...) {
      admission = StatusOfException();
    }
    if (!admission.ok()) return Drop(admission.status());
    if (*admission == Admission::kAdmitted) OnAdmitted();
    call().Own(shared_from_this());
  }

  bool Run(const Turn& turn) final {
    try {
      error_ = Attempt(turn);
    } catch (...) {
      error_ = StatusOfException();
    }
    return !error_.ok() || !WasCutShort();
  }
  void Finish() final { error_.ok() ? Deliver() : Drop(error_); }
  void Drop(const absl::Status& why) override { call().Fail(why); }

 protected:
  Call& call() const { return *call_; }

 private:
  virtual void BeforeSubmit() {}
  virtual void OnAdmitted() {}
  virtual absl::Status Attempt(const Turn& turn) = 0;
  virtual bool WasCutShort() const { return false; }
  virtual void Deliver() = 0;

  std::shared_ptr<Call> call_;
  absl::Status error_;
};

using PreparedTask = absl::StatusOr<std::shared_ptr<CallTask>>;

class SolveTask final : public CallTask {
 public:
  // `SolveStreamRequest` is the same on the wire.
  using Request = Parsed<v1::SolveRequest>;

  SolveTask(std::shared_ptr<Call> call, TaskTraits traits, std::unique_ptr<Request> request,
            std::shared_ptr<Job> job)
      : CallTask(std::move(call), std::move(traits)),
        request_(std::move(request)),
        job_(std::move(job)) {}

  void Drop(const absl::Status& why) override {
    job_->Fail(why);
    JobTable& jobs = call().backend().jobs;
    absl::IsInvalidArgument(why) ? jobs.Forget(*job_) : jobs.Retire(*job_);
    followed_ ? call().OnJobEnded() : call().Fail(why);
  }

  void Discard() override {
    draft_.reset();
    result_.reset();
    serialized_.reset();
  }

 private:
  void BeforeSubmit() override {
    job_->set_task(shared_from_this());
    call().Follow(job_);
    followed_ = true;
    call().backend().jobs.Add(job_);
  }

  void OnAdmitted() override {
    job_->Admit();
    call().OnJobAdmitted();
  }

  absl::Status Attempt(const Turn& turn) override {
    const ServerOptions& options = call().backend().options;
    const v1::Problem& problem = (*request_)->problem();
    start_ = Clock::now();
    SolveContext context = {.stop = turn.stop,
                            .deadline = SolverDeadline(call().deadline(), start_, problem),
                            .max_threads = options.workers,
                            .parallel_for = turn.parallel_for,
                            .limits = options.limits};
    // An express turn may be thrown away, so nobody sees its progress until it is the answer.
    if (turn.express) {
      draft_ = job_->feed().Draft();
    } else {
      job_->Start(start_);
    }
    Feed& feed = turn.express ? *draft_ : job_->feed();
    context.on_progress = [&feed](const v1::Progress& now) { feed.Append(Pack(now)); };
    absl::StatusOr<v1::Result> result = Solve(problem, (*request_)->options(), context);
    if (!result.ok()) return result.status();
    cut_short_ = turn.stop.stop_requested() && result->stop_reason() != v1::STOP_REASON_PROVEN;
    result_ = std::make_unique<v1::Result>(*std::move(result));
    serialized_ = Serialize(*result_);
    return absl::OkStatus();
  }

  bool WasCutShort() const override { return cut_short_; }

  void Deliver() override {
    Backend& backend = call().backend();
    if (draft_ != nullptr) job_->feed().Adopt(std::move(draft_));
    if (ServerObserver* observer = backend.options.observer) {
      observer->OnSolve({.algorithm = result_->options().algorithm(),
                         .status = result_->status(),
                         .queue_seconds = Seconds(start_ - arrival_),
                         .solve_seconds = result_->solve_seconds(),
                         .evaluations = result_->evaluations()});
    }
    job_->Succeed(*result_, std::move(serialized_));
    backend.jobs.Retire(*job_);
    call().OnJobEnded();
  }

  const std::unique_ptr<Request> request_;
  const std::shared_ptr<Job> job_;
  const Clock::time_point arrival_ = Clock::now();
  Clock::time_point start_;
  bool followed_ = false;
  bool cut_short_ = false;
  std::unique_ptr<Feed> draft_;
  std::unique_ptr<v1::Result> result_;
  Bytes serialized_;
};

v1::Job DescribeNewJob(const Call& call, const v1::SolveRequest& request) {
  v1::Job job;
  job.set_job_id(JobTable::NewId());
  job.set_problem_name(Shorten(request.problem().name(), kMaxNameBytes));
  job.set_client(call.caller().name);
  job.set_algorithm(std::max(request.options().algorithm(), v1::ALGORITHM_EXACT));
  job.set_units(request.problem().units_size());
  job.set_periods(PeriodCount(request.problem()));
  const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
  *job.mutable_submit_time() =
      google::protobuf::util::TimeUtil::NanosecondsToTimestamp(now.count());
  return job;
}

PreparedTask PrepareSolve(const std::shared_ptr<Call>& call, const Bytes& bytes) {
  const ServerOptions& server = call->backend().options;
  auto request = std::make_unique<SolveTask::Request>(bytes->size());
  absl::Status status = Parse(*bytes, server.limits, **request);
  if (!status.ok()) return status;
  const v1::Problem& problem = (*request)->problem();
  const v1::Options& options = (*request)->options();
  const double least_seconds = LeastSolveSeconds(problem, options);
  // A small unary solve runs within milliseconds anyway, and begins with the same checks.
  const bool runs_soon = call->method() == RpcMethod::kSolve && server.express_lanes &&
                         least_seconds <= Seconds(kLaneSlices[0]);
  if (!runs_soon) status = Validate(problem, options, server.limits);
  if (!status.ok()) return status;

  const bool brief = TimeLimitSeconds(options) <= Seconds(kBriefTime);
  TaskTraits traits = TraitsOf(*call, bytes->size(), least_seconds, brief);
  auto job = std::make_shared<Job>(DescribeNewJob(*call, **request),
                                   MessageField(*bytes, v1::SolveRequest::kProblemFieldNumber));
  return std::make_shared<SolveTask>(call, std::move(traits), std::move(request), std::move(job));
}

class EvaluateTask final : public CallTask {
 public:
  using Request = Parsed<v1::EvaluateRequest>;

  EvaluateTask(std::shared_ptr<UnaryCall> call, TaskTraits traits, std::unique_ptr<Request> request)
      : CallTask(call, std::move(traits)), unary_(std::move(call)), request_(std::move(request)) {}

 private:
  absl::Status Attempt(const Turn&) override {
    const v1::EvaluateRequest& request = **request_;
    const absl::StatusOr<v1::Evaluation> evaluation =
        Evaluate(request.problem(), request.schedule(),
                 request.has_tolerance_mw() ? std::optional(request.tolerance_mw()) : std::nullopt,
                 call().backend().options.limits);
    if (!evaluation.ok()) return evaluation.status();
    response_ = ToBuffer(v1::EvaluateResponse(), v1::EvaluateResponse::kEvaluationFieldNumber,
                         Serialize(*evaluation));
    return absl::OkStatus();
  }

  void Deliver() override { unary_->Reply(response_); }

  const std::shared_ptr<UnaryCall> unary_;
  const std::unique_ptr<Request> request_;
  grpc::ByteBuffer response_;
};

PreparedTask PrepareEvaluate(const std::shared_ptr<UnaryCall>& call, const Bytes& bytes) {
  auto request = std::make_unique<EvaluateTask::Request>(bytes->size());
  const absl::Status status = Parse(*bytes, call->backend().options.limits, **request);
  if (!status.ok()) return status;
  const double least_seconds = LeastAuditSeconds((*request)->problem());
  return std::make_shared<EvaluateTask>(
      call, TraitsOf(*call, bytes->size(), least_seconds, least_seconds <= kBriefGuessSeconds),
      std::move(request));
}

// Reads and checks a large request on the pool, so that gRPC's threads stay free for other calls.
class IntakeTask final : public CallTask {
 public:
  IntakeTask(const std::shared_ptr<Call>& call, size_t bytes, std::function<PreparedTask()> prepare)
      : CallTask(call, TraitsOf(*call, bytes, LeastParseSeconds(bytes), /*brief=*/true)),
        prepare_(std::move(prepare)) {}

 private:
  absl::Status Attempt(const Turn&) override {
    next_ = prepare_();
    return next_.status();
  }
  void Deliver() override { (*next_)->Enter(); }

  const std::function<PreparedTask()> prepare_;
  PreparedTask next_;
};

template <typename Prepare>
void Begin(const std::shared_ptr<Call>& call, const grpc::ByteBuffer& request, Prepare prepare) {
  PreparedTask task;
  try {
    if (request.Length() < kLargeRequestBytes) {
      task = prepare(Flatten(request));
    } else {
      task = std::make_shared<IntakeTask>(call, request.Length(),
                                          [prepare, request] { return prepare(Flatten(request)); });
    }
  } catch (...) {
    task = StatusOfException();
  }
  task.ok() ? (*task)->Enter() : call->Fail(task.status());
}

}  // namespace

void BeginSolve(const std::shared_ptr<Call>& call, const grpc::ByteBuffer& request) {
  Begin(call, request, [call](const Bytes& bytes) { return PrepareSolve(call, bytes); });
}

void BeginEvaluate(const std::shared_ptr<UnaryCall>& call, const grpc::ByteBuffer& request) {
  Begin(call, request, [call](const Bytes& bytes) { return PrepareEvaluate(call, bytes); });
}

}  // namespace merit::serving
