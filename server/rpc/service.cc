#include "server/rpc/service.h"

#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "merit/v1/service.grpc.pb.h"
#include "server/rpc/stream_call.h"
#include "server/rpc/tasks.h"
#include "server/rpc/wire.h"

namespace merit::serving {
namespace {

using grpc::ByteBuffer;
using grpc::CallbackServerContext;
using Generated = v1::DispatchService;
using RawService = Generated::WithRawCallbackMethod_Solve<
    Generated::WithRawCallbackMethod_SolveStream<Generated::WithRawCallbackMethod_Evaluate<
        Generated::WithRawCallbackMethod_ListJobs<Generated::WithRawCallbackMethod_WatchJob<
            Generated::WithRawCallbackMethod_CancelJob<Generated::Service>>>>>>;

// Reads a request that names a job into `request`, and finds that job.
template <typename Request>
absl::StatusOr<std::shared_ptr<Job>> FindJob(const Call& call, const ByteBuffer& bytes,
                                             Request& request) {
  if (bytes.Length() >= kLargeRequestBytes) {
    return absl::InvalidArgumentError("job_id: the request is too long to name a job");
  }
  const absl::Status parsed = Parse(Flatten(bytes), request);
  if (!parsed.ok()) return parsed;
  if (request.job_id().empty()) return absl::InvalidArgumentError("job_id: is required");
  std::shared_ptr<Job> job = call.backend().jobs.Find(request.job_id(), call.caller());
  if (job != nullptr) return job;
  // Another client's job gets the same answer, so that nobody learns that it exists.
  return absl::NotFoundError(
      absl::StrCat("job_id: there is no job \"", absl::CHexEscape(request.job_id().substr(0, 64)),
                   "\"; it may have run on another replica, or ended too long ago"));
}

void AnswerListJobs(const std::shared_ptr<UnaryCall>& call, const ByteBuffer&) {
  v1::ListJobsResponse response;
  for (const auto& job : call->backend().jobs.List(call->caller())) {
    *response.add_jobs() = job->Describe();
  }
  call->Reply(ToBuffer(response));
}

void AnswerCancelJob(const std::shared_ptr<UnaryCall>& call, const ByteBuffer& bytes) {
  v1::CancelJobRequest request;
  const absl::StatusOr<std::shared_ptr<Job>> job = FindJob(*call, bytes, request);
  if (!job.ok()) return call->Fail(job.status());
  v1::CancelJobResponse response;
  *response.mutable_job() = (*job)->Describe();
  (*job)->MarkUrgent();
  if (const std::shared_ptr<Task> task = (*job)->task()) call->backend().pool.Hurry(task.get());
  call->Follow(*job);
  call->Reply(ToBuffer(response));
}

void BeginWatch(const std::shared_ptr<StreamCall>& call, const ByteBuffer& bytes) {
  v1::WatchJobRequest request;
  absl::StatusOr<std::shared_ptr<Job>> job = FindJob(*call, bytes, request);
  if (!job.ok()) return call->Fail(job.status());
  if (request.include_problem()) call->IncludeProblem();
  call->Follow(*std::move(job));
  call->Poll();
}

// Every method goes through `Unary` or `Streaming`, and so through `Call::Authorize`.
class Service final : public RawService {
 public:
  explicit Service(Backend& backend) : backend_(backend) {}

 private:
  using UnaryReactor = grpc::ServerUnaryReactor;
  using WriteReactor = grpc::ServerWriteReactor<ByteBuffer>;

  UnaryReactor* Solve(CallbackServerContext* context, const ByteBuffer* request,
                      ByteBuffer* response) override {
    return Unary(RpcMethod::kSolve, *context, *request, response, BeginSolve);
  }
  WriteReactor* SolveStream(CallbackServerContext* context, const ByteBuffer* request) override {
    return Streaming(RpcMethod::kSolveStream, *context, *request, BeginSolve);
  }
  UnaryReactor* Evaluate(CallbackServerContext* context, const ByteBuffer* request,
                         ByteBuffer* response) override {
    return Unary(RpcMethod::kEvaluate, *context, *request, response, BeginEvaluate);
  }
  UnaryReactor* ListJobs(CallbackServerContext* context, const ByteBuffer* request,
                         ByteBuffer* response) override {
    return Unary(RpcMethod::kListJobs, *context, *request, response, AnswerListJobs);
  }
  WriteReactor* WatchJob(CallbackServerContext* context, const ByteBuffer* request) override {
    return Streaming(RpcMethod::kWatchJob, *context, *request, BeginWatch);
  }
  UnaryReactor* CancelJob(CallbackServerContext* context, const ByteBuffer* request,
                          ByteBuffer* response) override {
    return Unary(RpcMethod::kCancelJob, *context, *request, response, AnswerCancelJob);
  }

  template <typename Handle>
  UnaryReactor* Unary(RpcMethod method, const CallbackServerContext& context,
                      const ByteBuffer& request, ByteBuffer* response, Handle handle) {
    const auto call = UnaryCall::Open(backend_, method, context, response);
    const absl::Status status = call->Authorize(context);
    status.ok() ? handle(call, request) : call->Fail(status);
    return call.get();
  }

  template <typename Handle>
  WriteReactor* Streaming(RpcMethod method, const CallbackServerContext& context,
                          const ByteBuffer& request, Handle handle) {
    const auto call = StreamCall::Open(backend_, method, context);
    absl::Status status = call->Authorize(context);
    if (status.ok()) status = backend_.streams.Add(call, call->caller().name);
    status.ok() ? handle(call, request) : call->Fail(status);
    return call.get();
  }

  Backend& backend_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(Backend& backend) {
  return std::make_unique<Service>(backend);
}

}  // namespace merit::serving
