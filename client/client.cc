#include "client/client.h"

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <set>
#include <thread>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/channel.h"
#include "client/replica_pool.h"
#include "merit/v1/service.grpc.pb.h"

namespace merit {
namespace {

using Channel = std::shared_ptr<grpc::Channel>;
using Stub = v1::DispatchService::Stub;

template <typename Request, typename Response>
absl::Status CallUnary(ReplicaPool& pool, const CallOptions& call,
                       grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                    Response*),
                       const Request& request, Response& response) {
  return pool.Run(call, [&](const Channel& channel, grpc::ClientContext& context) {
    return (Stub(channel).*method)(&context, request, &response);
  });
}

template <typename Response>
grpc::Status ReadStream(grpc::ClientReader<Response>& reader, const CallOptions& call,
                        v1::Result& result) {
  bool has_result = false;
  for (Response message; reader.Read(&message);) {
    if (message.has_accepted() && call.on_accepted) call.on_accepted(message.accepted());
    if (message.has_progress() && call.on_progress) call.on_progress(message.progress());
    if (message.has_result()) {
      result = std::move(*message.mutable_result());
      has_result = true;
    }
  }
  grpc::Status status = reader.Finish();
  // A result is whole, whatever became of the connection afterwards.
  if (has_result) return grpc::Status::OK;
  return status.ok() ? grpc::Status(grpc::UNAVAILABLE, "the stream ended without a result")
                     : status;
}

// The shipped proxy configuration has this many slots for replicas. A call's header can name one,
// and an answer's headers say which one answered and how many are up.
constexpr int kProxySlots = 16;
constexpr char kReplicaHeader[] = "merit-replica";
constexpr char kReplicaCountHeader[] = "merit-replica-count";

// Slot 0 leaves the choice to the proxy.
void AimAt(int slot, grpc::ClientContext& context) {
  if (slot > 0) context.AddMetadata(kReplicaHeader, absl::StrCat("replica", slot));
}

std::string HeaderOf(const grpc::ClientContext& context, const char* name) {
  const auto header = context.GetServerInitialMetadata().find(name);
  if (header == context.GetServerInitialMetadata().end()) return "";
  return {header->second.begin(), header->second.end()};
}

// The shipped proxy routes a job's calls by its id, but not if the job came by another way. Other
// balancers take turns. So one "not found" is not final.
absl::Status FindJob(ReplicaPool& pool, const CallOptions& call, const ReplicaPool::Attempt& ask) {
  absl::Status status = absl::NotFoundError("");
  for (int slot = 0; slot <= kProxySlots && absl::IsNotFound(status); ++slot) {
    status = pool.Run(call, [&](const Channel& channel, grpc::ClientContext& context) {
      AimAt(slot, context);
      return ask(channel, context);
    });
  }
  return status;
}

// Asks the stream's own address, until the job's replica hears it or the stream ends.
void CancelUntilHeard(const ReplicaPool& pool, const Channel& channel, const std::string& job_id,
                      const std::stop_token& stream_ended) {
  v1::CancelJobRequest request;
  request.set_job_id(job_id);
  int asks = 0;
  do {
    grpc::ClientContext context;
    pool.Authorize(context);
    AimAt(asks++ % (kProxySlots + 1), context);
    const std::stop_callback drop(stream_ended, [&context] { context.TryCancel(); });
    v1::CancelJobResponse response;
    if (Stub(channel).CancelJob(&context, request, &response).ok()) return;
  } while (SleepUnlessStopped(std::chrono::milliseconds(20), stream_ended));
}

grpc::Status StreamSolve(const ReplicaPool& pool, const Channel& channel,
                         grpc::ClientContext& context, const v1::SolveStreamRequest& request,
                         const CallOptions& call, v1::Result& result) {
  std::jthread canceller;
  // Until the job has a name, finishing early can only mean dropping the call.
  std::optional<std::stop_callback<std::function<void()>>> on_finish_early;
  on_finish_early.emplace(call.finish_early, [&context] { context.TryCancel(); });

  CallOptions hooks = call;
  hooks.on_accepted = [&](const v1::Accepted& accepted) {
    on_finish_early.emplace(call.finish_early, [&, job_id = accepted.job_id()] {
      canceller = std::jthread([&pool, channel, job_id](const std::stop_token& stream_ended) {
        CancelUntilHeard(pool, channel, job_id, stream_ended);
      });
    });
    if (call.on_accepted) call.on_accepted(accepted);
  };
  return ReadStream(*Stub(channel).SolveStream(&context, request), hooks, result);
}

// Debian ships no C++ stubs for grpc.health.v1, but on the wire its request and response are
// these two wrappers: one string, and one enum.
grpc::Status AskHealth(const Channel& channel, grpc::ClientContext& context) {
  using google::protobuf::Int32Value;
  using google::protobuf::StringValue;
  constexpr int kServing = 1;
  StringValue service;
  service.set_value(v1::DispatchService::service_full_name());
  Int32Value state;
  grpc::Status status;
  grpc::CompletionQueue queue;
  const auto reader = grpc::TemplatedGenericStub<StringValue, Int32Value>(channel).PrepareUnaryCall(
      &context, "/grpc.health.v1.Health/Check", service, &queue);
  reader->StartCall();
  reader->Finish(&state, &status, &status);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  if (status.ok() && state.value() != kServing) return {grpc::UNAVAILABLE, "not serving"};
  return status;
}

}  // namespace

Client::Client(std::shared_ptr<ReplicaPool> pool) : pool_(std::move(pool)) {}

absl::StatusOr<Client> Client::Connect(const ClientOptions& options) {
  if (options.addresses.empty()) return absl::InvalidArgumentError("no server address is given");
  std::vector<std::shared_ptr<Replica>> replicas;
  for (const std::string& address : options.addresses) {
    absl::StatusOr<ChannelFactory> factory = MakeChannelFactory(address, options);
    if (!factory.ok()) return factory.status();
    replicas.push_back(std::make_shared<Replica>(address, *std::move(factory)));
  }
  return Client(std::make_shared<ReplicaPool>(std::move(replicas), options));
}

Client Client::OverChannel(const Channel& channel, const std::string& name) {
  const auto replica = std::make_shared<Replica>(name, [channel] { return channel; });
  return Client(std::make_shared<ReplicaPool>(std::vector{replica}, ClientOptions()));
}

std::vector<Client> Client::Replicas() const {
  std::vector<Client> clients;
  for (const auto& replica : pool_->replicas()) {
    clients.push_back(
        Client(std::make_shared<ReplicaPool>(std::vector{replica}, pool_->options())));
  }
  return clients;
}

std::string Client::Address() const {
  std::string addresses;
  for (const auto& replica : pool_->replicas()) {
    absl::StrAppend(&addresses, addresses.empty() ? "" : ",", replica->address());
  }
  return addresses;
}

absl::StatusOr<v1::Result> Client::Solve(const v1::Problem& problem, const v1::Options& options,
                                         const CallOptions& call) const {
  v1::SolveRequest request;
  *request.mutable_problem() = problem;
  *request.mutable_options() = options;
  v1::SolveResponse response;
  const absl::Status status = CallUnary(*pool_, call, &Stub::Solve, request, response);
  if (!status.ok()) return status;
  return std::move(*response.mutable_result());
}

absl::StatusOr<v1::Result> Client::SolveStream(const v1::Problem& problem,
                                               const v1::Options& options,
                                               const CallOptions& call) const {
  v1::SolveStreamRequest request;
  *request.mutable_problem() = problem;
  *request.mutable_options() = options;
  v1::Result result;
  const absl::Status status =
      pool_->Run(call, [&](const Channel& channel, grpc::ClientContext& context) {
        return StreamSolve(*pool_, channel, context, request, call, result);
      });
  if (!status.ok()) return status;
  return result;
}

absl::StatusOr<v1::Evaluation> Client::Evaluate(const v1::Problem& problem,
                                                const v1::Schedule& schedule,
                                                std::optional<double> tolerance_mw,
                                                const CallOptions& call) const {
  v1::EvaluateRequest request;
  *request.mutable_problem() = problem;
  *request.mutable_schedule() = schedule;
  if (tolerance_mw) request.set_tolerance_mw(*tolerance_mw);
  v1::EvaluateResponse response;
  const absl::Status status = CallUnary(*pool_, call, &Stub::Evaluate, request, response);
  if (!status.ok()) return status;
  return std::move(*response.mutable_evaluation());
}

absl::StatusOr<std::vector<v1::Job>> Client::ListJobs(const CallOptions& call) const {
  std::vector<v1::Job> jobs;
  std::set<std::string> heard;
  size_t replica_count = 1;
  for (int slot = 0; slot <= kProxySlots && heard.size() < replica_count; ++slot) {
    const absl::Status status =
        pool_->Run(call, [&](const Channel& channel, grpc::ClientContext& context) {
          AimAt(slot, context);
          v1::ListJobsResponse response;
          grpc::Status answer = Stub(channel).ListJobs(&context, {}, &response);
          if (!answer.ok()) return answer;
          if (!absl::SimpleAtoi(HeaderOf(context, kReplicaCountHeader), &replica_count)) {
            replica_count = 1;
          }
          if (heard.insert(HeaderOf(context, kReplicaHeader)).second) {
            jobs.insert(jobs.end(), response.jobs().begin(), response.jobs().end());
          }
          return answer;
        });
    if (!status.ok()) return status;
  }
  if (heard.size() > 1) {
    std::stable_sort(jobs.begin(), jobs.end(), [](const v1::Job& a, const v1::Job& b) {
      return std::pair(a.submit_time().seconds(), a.submit_time().nanos()) >
             std::pair(b.submit_time().seconds(), b.submit_time().nanos());
    });
  }
  return jobs;
}

absl::StatusOr<v1::Result> Client::WatchJob(const std::string& job_id, bool include_problem,
                                            const CallOptions& call) const {
  v1::WatchJobRequest request;
  request.set_job_id(job_id);
  request.set_include_problem(include_problem);
  v1::Result result;
  const auto watch = [&](const Channel& channel, grpc::ClientContext& context) {
    return ReadStream(*Stub(channel).WatchJob(&context, request), call, result);
  };
  const absl::Status status = FindJob(*pool_, call, watch);
  if (!status.ok()) return status;
  return result;
}

absl::StatusOr<v1::Job> Client::CancelJob(const std::string& job_id,
                                          const CallOptions& call) const {
  v1::CancelJobRequest request;
  request.set_job_id(job_id);
  v1::CancelJobResponse response;
  const absl::Status status =
      FindJob(*pool_, call, [&](const Channel& channel, grpc::ClientContext& context) {
        return Stub(channel).CancelJob(&context, request, &response);
      });
  if (!status.ok()) return status;
  return response.job();
}

absl::Status Client::CheckHealth(const CallOptions& call) const {
  return pool_->Run(call, AskHealth);
}

}  // namespace merit
