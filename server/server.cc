#include "server/server.h"

#include <grpc/grpc.h>
#include <grpcpp/channel.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <future>
#include <limits>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "merit/v1/service.grpc.pb.h"
#include "server/pool/resources.h"
#include "server/rpc/backend.h"
#include "server/rpc/service.h"

namespace merit {
namespace {

// How long the last answers may take to reach their readers at shutdown.
constexpr std::chrono::seconds kFlushTime(2);
// gRPC waits for every client to acknowledge its goodbye, which an idle one may never do.
constexpr std::chrono::milliseconds kGoodbyeTime(200);
// How long a solve that was stopped for its memory gets to free it, before another is stopped.
constexpr std::chrono::milliseconds kMemoryStopInterval(250);

void SetTransportOptions(const ServerOptions& options, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(
      static_cast<int>(std::min<int64_t>(options.max_message_bytes, options.max_memory_bytes / 4)));
  // gRPC holds a request that is still arriving, unseen by the budget. Past this it drops calls.
  if (options.max_memory_bytes < serving::kUnlimitedMemoryBytes) {
    builder.SetResourceQuota(grpc::ResourceQuota().Resize(options.max_memory_bytes / 2));
  }
  // Otherwise a second server binds the same port without a word.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Pings find clients that vanished without closing, whose solves would hold workers.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
  if (options.max_connection_age.count() > 0) {
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS,
                               static_cast<int>(options.max_connection_age.count()));
  }
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, options.allow_compression);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, options.allow_compression);
}

}  // namespace

ServerOptions EmbeddedServerOptions() {
  ServerOptions options;
  options.max_queue = 65'536;
  options.max_queue_bytes = std::numeric_limits<int64_t>::max();
  options.express_lanes = false;
  options.max_memory_bytes = serving::kUnlimitedMemoryBytes;
  options.limits.max_run_seconds = int64_t{100} * 365 * 24 * 3600;
  options.max_message_bytes = std::numeric_limits<int>::max();
  options.stream_backlog = 4'000'000;
  return options;
}

struct Server::Parts {
  explicit Parts(ServerOptions options) : backend(std::move(options)) {}

  serving::Backend backend;
  std::unique_ptr<grpc::Service> service = serving::MakeService(backend);
  std::unique_ptr<grpc::Server> grpc_server;
  int port = 0;
  serving::Clock::time_point next_memory_stop;
  std::future<void> sending_away;
  std::once_flag shut_down;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(ServerOptions options) {
  if (options.workers <= 0) options.workers = serving::UsableCores();
  if (options.max_memory_bytes <= 0) options.max_memory_bytes = serving::UsableMemoryBytes();
  options.max_memory_bytes = std::max(options.max_memory_bytes, serving::kLeastMemoryBytes);
  auto parts = std::make_unique<Parts>(std::move(options));
  const ServerOptions& used = parts->backend.options;

  grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  builder.RegisterService(parts->service.get());
  SetTransportOptions(used, builder);
  if (!used.listen.empty()) {
    builder.AddListeningPort(
        used.listen, used.credentials ? used.credentials : grpc::InsecureServerCredentials(),
        &parts->port);
  }
  if (used.customize) used.customize(builder);
  parts->grpc_server = builder.BuildAndStart();
  if (parts->grpc_server == nullptr) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ", used.listen));
  }
  parts->grpc_server->GetHealthCheckService()->SetServingStatus(
      v1::DispatchService::service_full_name(), true);
  return std::unique_ptr<Server>(new Server(std::move(parts)));
}

Server::Server(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

Server::~Server() { Shutdown(); }

std::shared_ptr<grpc::Channel> Server::InProcessChannel() {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  return parts_->grpc_server->InProcessChannel(arguments);
}

int Server::port() const { return parts_->port; }

ServerLoad Server::Load() const {
  const serving::Backend& backend = parts_->backend;
  const serving::PoolLoad pool = backend.pool.Load();
  const serving::HistorySize history = backend.jobs.history();
  return {.serving = backend.healthy,
          .workers = backend.options.workers,
          .busy_workers = pool.busy_workers,
          .busy_extra_threads = pool.busy_extra_threads,
          .queued = pool.waiting,
          .open_streams = backend.streams.size(),
          .history_jobs = history.jobs,
          .history_bytes = history.bytes,
          .memory_budget_bytes = backend.options.max_memory_bytes,
          .memory_reserved_bytes = pool.memory_used_bytes,
          .queued_for_memory = pool.waiting_for_memory};
}

void Server::GuardMemory() {
  const auto is_near = [this] {
    return serving::ResidentBytes() > parts_->backend.options.max_memory_bytes / 8 * 7;
  };
  if (serving::Clock::now() < parts_->next_memory_stop || !is_near()) return;
  serving::ReturnFreeMemory();
  if (!is_near()) return;
  parts_->backend.pool.StopLargest();
  parts_->next_memory_stop = serving::Clock::now() + kMemoryStopInterval;
}

void Server::StopHealth() {
  if (parts_->backend.healthy.exchange(false)) {
    parts_->grpc_server->GetHealthCheckService()->Shutdown();
  }
}

void Server::StopAdmitting() {
  StopHealth();
  parts_->backend.admitting = false;
  parts_->backend.pool.Close();
}

// gRPC says its goodbye only as it shuts down, which blocks until the last call has ended.
void Server::SendClientsAway() {
  if (parts_->sending_away.valid()) return;
  parts_->sending_away =
      std::async(std::launch::async, [this] { parts_->grpc_server->Shutdown(); });
}

bool Server::Idle() const { return parts_->backend.open_calls == 0; }

void Server::StopSolves() {
  parts_->backend.stopping = true;
  parts_->backend.pool.HurryAll();
}

// gRPC's shutdown waits for every call's last word, so the solves have to end first.
void Server::Shutdown() {
  std::call_once(parts_->shut_down, [this] {
    StopAdmitting();
    StopSolves();
    parts_->backend.pool.WaitUntilIdle();
    const serving::Clock::time_point give_up = serving::Clock::now() + kFlushTime;
    while (!Idle() && serving::Clock::now() < give_up) {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    if (!parts_->sending_away.valid()) {
      return parts_->grpc_server->Shutdown(std::chrono::system_clock::now() + kGoodbyeTime);
    }
    if (parts_->sending_away.wait_for(kGoodbyeTime) == std::future_status::timeout) {
      grpc_server_cancel_all_calls(parts_->grpc_server->c_server());
    }
    parts_->sending_away.get();
  });
}

}  // namespace merit
