#include "server/rpc/tasks.h"

#include <google/protobuf/arena.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <atomic>
#include <functional>
#include <optional>
#include <utility>

#include "core/options.h"
#include "core/solve.h"
#include "server/rpc/estimates.h"
#include "server/rpc/wire.h"
#include "server/text.h"

namespace merit::serving {
namespace {

constexpr size_t kMaxNameBytes = 200;
// An audit is brief if it is guessed to take less than this.
constexpr double kBriefGuessSeconds = 0.2;
// A large request is at first given this much memory to be parsed in, besides its own copies.
constexpr int64_t kFirstParseBytes = 4 << 20;

// A request in an arena, where it is built with a few allocations and freed with as few.
template <typename Request>
class Parsed {
 public:
  explicit Parsed(size_t bytes)
      : arena_(BlockSizes(bytes)), request_(Request::default_instance().New(&arena_)) {}

  Request& operator*() const { return *request_; }
  Request* operator->() const { return request_; }
  int64_t memory_bytes() const { return static_cast<int64_t>(arena_.SpaceAllocated()); }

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

// gRPC holds a request's bytes until its call ends.
TaskTraits TraitsOf(const Call& call, size_t bytes, int64_t parsed_bytes, double least_seconds) {
  return {.client = call.caller().name,
          .least_seconds = least_seconds,
          .bytes = static_cast<int64_t>(bytes),
          .deadline = call.deadline(),
          .held_bytes = static_cast<int64_t>(bytes) + parsed_bytes};
}

v1::Job DescribeNewJob(const Call& call, const v1::SolveRequest& request) {
  v1::Job job;
  job.set_job_id(JobTable::NewId(call.proxy_slot()));
  job.set_problem_name(Shorten(request.problem().name(), kMaxNameBytes));
  job.set_client(call.caller().name);
  if (const v1::Algorithm asked = request.options().algorithm(); v1::Algorithm_IsValid(asked)) {
    job.set_algorithm(std::max(asked, v1::ALGORITHM_EXACT));
  }
  job.set_units(request.problem().units_size());
  job.set_periods(PeriodCount(request.problem()));
  const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
  *job.mutable_submit_time() =
      google::protobuf::util::TimeUtil::NanosecondsToTimestamp(now.count());
  return job;
}

// Hands a job that has ended to the observer and the history.
void Retire(Backend& backend, Job& job, Bytes options) {
  const absl::Status& status = job.outcome().status();
  if (backend.options.observer_memory_bytes > 0) {
    backend.options.observer->OnJobEnded({.job = job.Describe(),
                                          .code = status.code(),
                                          .problem = job.problem(),
                                          .options = std::move(options),
                                          .result = job.outcome().value_or(nullptr)});
  }
  const bool refused = !job.admitted() || absl::IsInvalidArgument(status);
  refused ? backend.jobs.RetireRefused(job) : backend.jobs.Retire(job);
}

// Ends a call whose request has not been read. A solve is still listed, as a job without a name.
void RefuseUnread(Call& call, const absl::Status& why) {
  if (call.method() == RpcMethod::kEvaluate) return call.Fail(why);
  try {
    const auto job = std::make_shared<Job>(DescribeNewJob(call, {}), nullptr);
    job->Fail(why);
    call.backend().jobs.Add(job);
    Retire(call.backend(), *job, nullptr);
  } catch (...) {
    return call.Fail(StatusOfException());
  }
  call.Fail(why);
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
      const absl::Status refusal = BeforeSubmit();
      admission = refusal.ok() ? call().backend().pool.Submit(shared_from_this()) : refusal;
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
  const std::shared_ptr<Call>& shared_call() const { return call_; }

 private:
  // Gives the reason, if any, not to.
  virtual absl::Status BeforeSubmit() { return absl::OkStatus(); }
  virtual void OnAdmitted() {}
  virtual absl::Status Attempt(const Turn& turn) = 0;
  virtual bool WasCutShort() const { return false; }
  virtual void Deliver() = 0;

  std::shared_ptr<Call> call_;
  absl::Status error_;
};

using PreparedTask = absl::StatusOr<std::shared_ptr<CallTask>>;

// A solve's request, as far as it has been checked.
struct SolveOrder {
  // `SolveStreamRequest` is the same on the wire.
  std::unique_ptr<Parsed<v1::SolveRequest>> request;
  ProblemSize size;
  absl::Status refusal;
  // The part of the task's memory that is not the solver's.
  int64_t answer_bytes = 0;
  // Null unless the observer wants them.
  Bytes options;
};

bool WithholdsProof(const v1::Result& result) {
  return std::any_of(result.warnings().begin(), result.warnings().end(), [](const auto& warning) {
    return warning.kind() == v1::WARNING_KIND_PROOF_WITHHELD;
  });
}

class SolveTask final : public CallTask {
 public:
  SolveTask(std::shared_ptr<Call> call, TaskTraits traits, SolveOrder order,
            std::shared_ptr<Job> job)
      : CallTask(std::move(call), std::move(traits)),
        order_(std::move(order)),
        job_(std::move(job)) {}

  void Drop(const absl::Status& why) override {
    job_->Fail(why);
    Retire(call().backend(), *job_, order_.options);
    followed_ ? call().OnJobEnded() : call().Fail(why);
  }

  void Discard() override {
    draft_.reset();
    serialized_.reset();
  }

  void OnMemoryShort() override { memory_short_ = true; }

 private:
  absl::Status BeforeSubmit() override {
    job_->set_task(shared_from_this());
    call().Follow(job_);
    followed_ = true;
    call().backend().jobs.Add(job_);
    return order_.refusal;
  }

  void OnAdmitted() override {
    job_->Admit();
    call().OnJobAdmitted();
  }

  absl::Status Attempt(const Turn& turn) override {
    const ServerOptions& options = call().backend().options;
    const v1::SolveRequest& request = **order_.request;
    const Clock::time_point start = Clock::now();
    SolveContext context = {.stop = turn.stop,
                            .deadline = SolverDeadline(call().deadline(), start, order_.size),
                            .max_threads = options.workers,
                            .parallel_for = turn.parallel_for,
                            .limits = options.limits,
                            .max_memory_bytes = turn.memory_bytes - order_.answer_bytes};
    // An express turn may be thrown away, so nobody sees its progress until it is the answer.
    if (turn.express) {
      draft_ = job_->feed().Draft();
    } else {
      job_->Start(start);
    }
    Feed& feed = turn.express ? *draft_ : job_->feed();
    context.on_progress = [&feed](const v1::Progress& now) { feed.Append(Pack(now)); };
    absl::StatusOr<v1::Result> result = Solve(request.problem(), request.options(), context);
    if (!result.ok()) return result.status();
    if (memory_short_ && result->stop_reason() == v1::STOP_REASON_CANCELLED) {
      result->set_stop_reason(v1::STOP_REASON_MEMORY_LIMIT);
    }
    const bool out_of_memory = result->stop_reason() == v1::STOP_REASON_MEMORY_LIMIT;
    // A worker's turn has more memory than an express one.
    cut_short_ = out_of_memory ||
                 (turn.stop.stop_requested() && result->stop_reason() != v1::STOP_REASON_PROVEN);
    // The message itself is freed here, while the turn's memory is still granted.
    summary_ = Summarize(*result);
    record_ = {.algorithm = result->options().algorithm(),
               .status = result->status(),
               .queue_seconds = Seconds(start - arrival_),
               .solve_seconds = result->solve_seconds(),
               .evaluations = result->evaluations(),
               .out_of_memory = out_of_memory,
               .proof_withheld = WithholdsProof(*result)};
    serialized_ = call().backend().kept.Keep(Serialize(*result));
    return absl::OkStatus();
  }

  bool WasCutShort() const override { return cut_short_; }

  void Deliver() override {
    Backend& backend = call().backend();
    if (draft_ != nullptr) job_->feed().Adopt(std::move(draft_));
    if (ServerObserver* observer = backend.options.observer) observer->OnSolve(record_);
    job_->Succeed(summary_, std::move(serialized_));
    Retire(backend, *job_, order_.options);
    call().OnJobEnded();
  }

  const SolveOrder order_;
  const std::shared_ptr<Job> job_;
  const Clock::time_point arrival_ = Clock::now();
  bool followed_ = false;
  bool cut_short_ = false;
  std::atomic<bool> memory_short_ = false;
  std::unique_ptr<Feed> draft_;
  v1::Job summary_;
  SolveRecord record_;
  Bytes serialized_;
};

// A valid search's population, and the progress that its stream may hold, depend on its defaults.
MemoryEstimate SearchMemory(const Call& call, const v1::SolveRequest& request,
                            const ProblemSize& size) {
  const ServerOptions& server = call.backend().options;
  const v1::Options options = ResolveOptions(request.problem(), request.options(), server.limits)
                                  .value_or(request.options());
  MemoryEstimate memory = SolveMemory(size, options, server.workers);
  if (call.method() == RpcMethod::kSolveStream) {
    const int64_t points = int64_t{options.iterations()} * options.trials();
    memory.answer_bytes += int64_t{sizeof(FeedPoint)} * std::min(points, server.stream_backlog);
  }
  return memory;
}

PreparedTask PrepareSolve(const std::shared_ptr<Call>& call, const std::string& bytes) {
  const Backend& backend = call->backend();
  const ServerOptions& server = backend.options;
  auto parsed = std::make_unique<Parsed<v1::SolveRequest>>(bytes.size());
  if (absl::Status status = Parse(bytes, **parsed); !status.ok()) return status;
  const v1::SolveRequest& request = **parsed;
  const v1::Options& options = request.options();
  SolveOrder order = {.request = std::move(parsed), .size = ProblemSize(request.problem())};
  TaskTraits traits = TraitsOf(*call, bytes.size(), order.request->memory_bytes(),
                               LeastSolveSeconds(order.size, options));
  const bool is_search = options.algorithm() > v1::ALGORITHM_EXACT;
  // A small unary solve runs within milliseconds anyway, and begins with the same checks.
  const bool runs_soon = call->method() == RpcMethod::kSolve && server.express_lanes &&
                         !is_search && traits.least_seconds <= Seconds(kLaneSlices[0]);
  if (!runs_soon) order.refusal = Validate(request.problem(), options, server.limits);

  const MemoryEstimate memory = is_search && order.refusal.ok()
                                    ? SearchMemory(*call, request, order.size)
                                    : SolveMemory(order.size, options, server.workers);
  order.answer_bytes = memory.answer_bytes;
  traits.need_bytes = memory.answer_bytes + memory.solver_bytes;
  traits.grows = !is_search;
  traits.brief = TimeLimitSeconds(options) <= Seconds(kBriefTime);
  const auto field = [&](int number) { return backend.kept.Keep(MessageField(bytes, number)); };
  if (server.observer_memory_bytes > 0)
    order.options = field(v1::SolveRequest::kOptionsFieldNumber);
  auto job = std::make_shared<Job>(DescribeNewJob(*call, request),
                                   field(v1::SolveRequest::kProblemFieldNumber));
  return std::make_shared<SolveTask>(call, std::move(traits), std::move(order), std::move(job));
}

class EvaluateTask final : public CallTask {
 public:
  using Request = Parsed<v1::EvaluateRequest>;

  EvaluateTask(std::shared_ptr<UnaryCall> call, TaskTraits traits, std::unique_ptr<Request> request)
      : CallTask(call, std::move(traits)), unary_(std::move(call)), request_(std::move(request)) {}

 private:
  absl::Status Attempt(const Turn& turn) override {
    const Backend& backend = call().backend();
    const v1::EvaluateRequest& request = **request_;
    const absl::StatusOr<v1::Evaluation> evaluation =
        Evaluate({.stop = turn.stop,
                  .deadline = call().deadline(),
                  .max_threads = backend.options.workers,
                  .parallel_for = turn.parallel_for,
                  .limits = backend.options.limits},
                 request.problem(), request.schedule(),
                 request.has_tolerance_mw() ? std::optional(request.tolerance_mw()) : std::nullopt);
    cut_short_ = absl::IsCancelled(evaluation.status());
    if (cut_short_) return absl::OkStatus();
    if (!evaluation.ok()) return evaluation.status();
    response_ = ToBuffer(v1::EvaluateResponse(), v1::EvaluateResponse::kEvaluationFieldNumber,
                         backend.kept.Keep(Serialize(*evaluation)));
    return absl::OkStatus();
  }

  bool WasCutShort() const override { return cut_short_; }

  // Half an audit is worth nothing, so one that was stopped for good has no answer.
  void Deliver() override {
    if (!cut_short_) return unary_->Reply(response_);
    if (call().abandoned()) return Drop(call().WhyAbandoned());
    Drop(call().backend().stopping
             ? absl::UnavailableError("the server is shutting down")
             : absl::ResourceExhaustedError("the audit was stopped to keep within max_memory"));
  }

  const std::shared_ptr<UnaryCall> unary_;
  const std::unique_ptr<Request> request_;
  bool cut_short_ = false;
  grpc::ByteBuffer response_;
};

PreparedTask PrepareEvaluate(const std::shared_ptr<UnaryCall>& call, const std::string& bytes) {
  auto request = std::make_unique<EvaluateTask::Request>(bytes.size());
  if (absl::Status status = Parse(bytes, **request); !status.ok()) return status;
  const ProblemSize size((*request)->problem());
  TaskTraits traits =
      TraitsOf(*call, bytes.size(), request->memory_bytes(), LeastAuditSeconds(size));
  traits.brief = traits.least_seconds <= kBriefGuessSeconds;
  traits.need_bytes = EvaluationBytes(size);
  return std::make_shared<EvaluateTask>(call, std::move(traits), std::move(request));
}

// How to read one method's request.
struct Intake {
  grpc::ByteBuffer request;
  const google::protobuf::Descriptor* type = nullptr;
  std::function<PreparedTask(const std::string& bytes)> prepare;
};

// Reads and checks a large request on the pool, so that gRPC's threads stay free for other calls.
// If its parts turn out to need more memory than the task has, another task asks for that much.
class IntakeTask final : public CallTask {
 public:
  IntakeTask(const std::shared_ptr<Call>& call, Intake intake, int64_t parse_bytes)
      : CallTask(call, IntakeTraits(*call, intake.request.Length(), parse_bytes)),
        intake_(std::move(intake)),
        parse_bytes_(parse_bytes) {}

  void Drop(const absl::Status& why) override { RefuseUnread(call(), why); }

 private:
  static TaskTraits IntakeTraits(const Call& call, size_t bytes, int64_t parse_bytes) {
    TaskTraits traits = TraitsOf(call, bytes, 0, LeastParseSeconds(bytes));
    traits.brief = true;
    // The request in one piece, and the job's copy of its problem.
    traits.need_bytes = 2 * traits.bytes + parse_bytes;
    return traits;
  }

  absl::Status Attempt(const Turn&) override {
    const std::string bytes = Flatten(intake_.request);
    const absl::StatusOr<int64_t> parse_bytes =
        CountParts(bytes, call().backend().options.limits, *intake_.type);
    if (!parse_bytes.ok()) return parse_bytes.status();
    next_ = *parse_bytes <= parse_bytes_
                ? intake_.prepare(bytes)
                : PreparedTask(std::make_shared<IntakeTask>(shared_call(), intake_, *parse_bytes));
    return next_.status();
  }
  void Deliver() override { (*next_)->Enter(); }

  const Intake intake_;
  const int64_t parse_bytes_;
  PreparedTask next_;
};

template <typename Request, typename Prepare>
void Begin(const std::shared_ptr<Call>& call, const grpc::ByteBuffer& request, Prepare prepare) {
  PreparedTask task;
  try {
    if (request.Length() < kLargeRequestBytes) {
      task = prepare(Flatten(request));
    } else {
      task = std::make_shared<IntakeTask>(
          call, Intake{request, Request::descriptor(), prepare},
          kFirstParseBytes + 2 * static_cast<int64_t>(request.Length()));
    }
  } catch (...) {
    task = StatusOfException();
  }
  task.ok() ? (*task)->Enter() : RefuseUnread(*call, task.status());
}

}  // namespace

void BeginSolve(const std::shared_ptr<Call>& call, const grpc::ByteBuffer& request) {
  Begin<v1::SolveRequest>(call, request,
                          [call](const std::string& bytes) { return PrepareSolve(call, bytes); });
}

void BeginEvaluate(const std::shared_ptr<UnaryCall>& call, const grpc::ByteBuffer& request) {
  Begin<v1::EvaluateRequest>(
      call, request, [call](const std::string& bytes) { return PrepareEvaluate(call, bytes); });
}

}  // namespace merit::serving
