// Times `Solve` over a socket, provides the server to compare with, and watches jobs.
//
//   service_timer idle                                    prints its port, and serves until killed
//   service_timer ADDRESS PROBLEM.json CLIENTS SECONDS    prints figures as JSON
//   service_timer ADDRESS JOB_ID WATCHERS                 prints the cost that each reader got

#include <google/protobuf/util/json_util.h>
#include <grpcpp/grpcpp.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <thread>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "merit/v1/service.grpc.pb.h"

namespace merit {
namespace {

using Clock = std::chrono::steady_clock;

// Takes the request and does nothing with it.
class IdleService final : public v1::DispatchService::CallbackService {
  grpc::ServerUnaryReactor* Solve(grpc::CallbackServerContext* context, const v1::SolveRequest*,
                                  v1::SolveResponse*) override {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(grpc::Status::OK);
    return reactor;
  }
};

void ServeIdly() {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);  // As `meritd` does.
  IdleService service;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&service)
                          .BuildAndStart();
  std::printf("%d\n", port);
  std::fflush(stdout);
  server->Wait();
}

struct ClientRun {
  std::vector<double> call_seconds;
  double cost = 0;
};

// On a connection of its own. gRPC 1.51 now and then fails one of many that open at once, before
// it reaches the server, so calls wait for a second try.
auto Connect(const std::string& address, grpc::ChannelArguments arguments = {}) {
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetServiceConfigJSON(R"({"methodConfig": [{"name": [{}], "waitForReady": true}]})");
  return v1::DispatchService::NewStub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
}

// One call after another. Calls that end before `start` only warm up.
ClientRun Call(const std::string& address, const v1::SolveRequest& request, Clock::time_point start,
               Clock::time_point end) {
  const auto stub = Connect(address);
  ClientRun run;
  v1::SolveResponse response;
  for (Clock::time_point sent = Clock::now(); sent < end;) {
    grpc::ClientContext context;
    if (const grpc::Status status = stub->Solve(&context, request, &response); !status.ok()) {
      std::fprintf(stderr, "%s\n", status.error_message().c_str());
      std::_Exit(1);
    }
    const Clock::time_point now = Clock::now();
    if (now > start) run.call_seconds.push_back(std::chrono::duration<double>(now - sent).count());
    sent = now;
  }
  run.cost = response.result().cost();
  return run;
}

int Time(const std::string& address, const char* problem_path, int clients, int seconds) {
  std::stringstream json;
  json << std::ifstream(problem_path).rdbuf();
  v1::SolveRequest request;
  if (!google::protobuf::util::JsonStringToMessage(json.str(), request.mutable_problem()).ok()) {
    std::fprintf(stderr, "%s is not a problem\n", problem_path);
    return 2;
  }
  const Clock::time_point start = Clock::now() + std::chrono::milliseconds(300);
  const Clock::time_point end = start + std::chrono::seconds(seconds);
  std::vector<ClientRun> runs(clients);
  std::vector<std::jthread> threads;
  for (ClientRun& run : runs) {
    threads.emplace_back([&, request] { run = Call(address, request, start, end); });
  }
  threads.clear();
  std::vector<double> all;
  for (const ClientRun& run : runs)
    all.insert(all.end(), run.call_seconds.begin(), run.call_seconds.end());
  std::sort(all.begin(), all.end());
  std::printf(R"({"calls_per_second": %g, "p99_seconds": %g, "cost": %.17g})"
              "\n",
              static_cast<double>(all.size()) / seconds, all.at(all.size() * 99 / 100),
              runs[0].cost);
  return 0;
}

// One of the watchers never reads, and the problem in its first message already fills its window.
void Watch(const std::string& address, const std::string& job_id, int watchers) {
  v1::WatchJobRequest request;
  request.set_job_id(job_id);
  request.set_include_problem(true);
  grpc::ChannelArguments small_window;
  small_window.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  small_window.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 1024);
  const auto stalled_stub = Connect(address, small_window);
  grpc::ClientContext stalled_context;
  const auto stalled = stalled_stub->WatchJob(&stalled_context, request);
  std::vector<std::jthread> readers(watchers - 1);
  for (std::jthread& reader : readers) {
    reader = std::jthread([&] {
      const auto stub = Connect(address);
      grpc::ClientContext context;
      const auto stream = stub->WatchJob(&context, request);
      for (v1::WatchJobResponse event; stream->Read(&event);) {
        if (event.has_result()) std::printf("%.17g\n", event.result().cost());
      }
      if (const grpc::Status status = stream->Finish(); !status.ok()) {
        std::fprintf(stderr, "a watcher failed: %s\n", status.error_message().c_str());
      }
    });
  }
  readers.clear();
  stalled_context.TryCancel();
}

}  // namespace
}  // namespace merit

int main(int argc, char** argv) {
  if (argc == 5) return merit::Time(argv[1], argv[2], std::atoi(argv[3]), std::atoi(argv[4]));
  if (argc == 4) {
    merit::Watch(argv[1], argv[2], std::atoi(argv[3]));
  } else if (argc == 2) {
    merit::ServeIdly();
  } else {
    std::fprintf(stderr,
                 "usage: service_timer idle | ADDRESS PROBLEM.json CLIENTS SECONDS | "
                 "ADDRESS JOB_ID WATCHERS\n");
    return 2;
  }
}
