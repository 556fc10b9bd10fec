#include "server/daemon/daemon.h"

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <malloc.h>
#include <prometheus/exposer.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"
#include "merit/v1/service.grpc.pb.h"
#include "server/daemon/labels.h"
#include "server/daemon/metrics.h"
#include "server/library_log.h"
#include "server/pool/resources.h"
#include "server/pool/task.h"
#include "server/records/recorder.h"
#include "server/server.h"
#include "server/text.h"

namespace merit::serving {
namespace {

constexpr std::chrono::milliseconds kHousekeepingInterval(500);
// How often memory is looked at while there are calls, and while there are none.
constexpr std::chrono::milliseconds kBusyInterval(20);
constexpr std::chrono::milliseconds kIdleInterval(100);
// How long solvers get to notice that the grace period is over.
constexpr unsigned kLastResortSeconds = 10;

// They are blocked in every thread, and the main one waits for them.
class Signals {
 public:
  Signals() {
    // A log or a record that cannot be written must not end the process.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    sigemptyset(&set_);
    for (const int signal : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&set_, signal);
    pthread_sigmask(SIG_BLOCK, &set_, nullptr);
  }

  // The signal, or -1 if none came in time. The time is under a second.
  int Wait(std::chrono::nanoseconds time) const {
    const timespec timeout = {.tv_nsec = time.count()};
    return sigtimedwait(&set_, nullptr, &timeout);
  }
  static bool AsksToStop(int signal) { return signal == SIGTERM || signal == SIGINT; }

 private:
  sigset_t set_;
};

// While it lives, what gRPC and Protobuf have to say goes to the log, escaped like the rest.
class LibraryLogs {
 public:
  explicit LibraryLogs(Log& log) {
    SetTarget(&log);
    CaptureLibraryLog([](const LibraryMessage& message) { Write(message.library, message.text); });
  }
  ~LibraryLogs() { SetTarget(nullptr); }

 private:
  static void SetTarget(Log* log) {
    const std::lock_guard lock(mutex_);
    log_ = log;
  }

  static void Write(const char* library, absl::string_view text) {
    const std::lock_guard lock(mutex_);
    if (log_ == nullptr) return;
    log_->Write(log_->Line(LogLevel::kWarning, library).Text("message", Shorten(text, 500)));
  }

  static inline std::mutex mutex_;
  static inline Log* log_ = nullptr;
};

LogLevel LevelOf(absl::StatusCode code) {
  if (code == absl::StatusCode::kInternal) return LogLevel::kError;
  const bool needs_attention = code == absl::StatusCode::kUnauthenticated ||
                               code == absl::StatusCode::kResourceExhausted ||
                               code == absl::StatusCode::kDeadlineExceeded;
  return needs_attention ? LogLevel::kWarning : LogLevel::kInfo;
}

class Daemon final : private ServerObserver {
 public:
  explicit Daemon(const DaemonOptions& options)
      : options_(options),
        log_(STDERR_FILENO, options.log_format, options.log_level),
        library_logs_(log_),
        metrics_(std::make_shared<Metrics>([this] { return Read(); })) {}

  ~Daemon() override {
    if (exposer_ != nullptr) exposer_->RemoveCollectable(metrics_);
  }

  int Run() {
    const absl::Status started = Start();
    if (!started.ok()) {
      std::string text;
      log_.Line(LogLevel::kError, "cannot_start").Text("error", started.message()).AppendTo(text);
      std::fputs(text.c_str(), stderr);
      return absl::IsInvalidArgument(started) ? 2 : 1;
    }
    ServeUntil([] { return false; });
    Drain();
    return 0;
  }

 private:
  absl::Status Start() {
    absl::StatusOr<std::unique_ptr<Security>> security = Security::Load(options_.security);
    if (!security.ok()) return security.status();
    security_ = *std::move(security);
    LogLine ready = log_.Line(LogLevel::kInfo, "listening");
    absl::Status status = StartService(ready);
    if (status.ok() && options_.health_listen) status = StartHealth(*options_.health_listen, ready);
    // Last, so that a server with a metrics page is wholly up.
    if (status.ok() && options_.metrics_listen) {
      status = StartMetrics(*options_.metrics_listen, ready);
    }
    if (!status.ok()) return status;
    const SecurityOptions& used = options_.security;
    log_.Write(ready.Count("workers", server_->Load().workers)
                   .Count("max_memory", server_->Load().memory_budget_bytes)
                   .Text("records", recorder_ == nullptr ? "off" : "on")
                   .Text("tls", !used.tls_client_ca.empty() ? "mutual"
                                : used.Encrypts()           ? "on"
                                                            : "off")
                   .Text("tokens", used.tokens_file.empty() ? "off" : "on")
                   .Text("version", MERIT_VERSION));
    if (!options_.listen.loopback && !(used.Encrypts() && used.Authenticates())) {
      log_.Write(log_.Line(LogLevel::kWarning, "insecure")
                     .Text("message", "other machines can call or listen in unchecked"));
    }
    return absl::OkStatus();
  }

  static absl::Status CheckPort(const char* flag, const Address& address) {
    const absl::Status status = CheckCanBind(address);
    return {status.code(), absl::StrCat(status.message(), "; choose another with ", flag)};
  }

  absl::Status StartService(LogLine& ready) {
    if (absl::Status free = CheckPort("--listen", options_.listen); !free.ok()) return free;
    ServerOptions options = options_.server;
    options.listen = options_.listen.WithPort(options_.listen.port);
    options.observer = this;
    if (options.max_memory_bytes == 0) options.max_memory_bytes = UsableMemoryBytes();
    if (absl::Status recording = StartRecorder(options); !recording.ok()) return recording;
    security_->ApplyTo(options);
    options.customize = [authenticate = options.authenticate](grpc::ServerBuilder& builder) {
      AddReflection(authenticate, builder);
    };
    absl::StatusOr<std::unique_ptr<Server>> server = Server::Start(std::move(options));
    if (!server.ok()) return server.status();
    server_ = *std::move(server);
    ready.Text("address", options_.listen.WithPort(server_->port()));
    return absl::OkStatus();
  }

  absl::Status StartRecorder(ServerOptions& server) {
    if (options_.records.directory.empty()) return absl::OkStatus();
    server.observer_memory_bytes = server.max_memory_bytes / 32;
    const auto report = [this](const absl::Status& status) {
      log_.Write(
          status.ok()
              ? log_.Line(LogLevel::kInfo, "recording_again")
              : log_.Line(LogLevel::kError, "record_failed").Text("error", status.message()));
    };
    absl::StatusOr<std::unique_ptr<Recorder>> recorder =
        Recorder::Open(options_.records, server.observer_memory_bytes, MERIT_VERSION, report);
    if (!recorder.ok()) return recorder.status();
    recorder_ = *std::move(recorder);
    return absl::OkStatus();
  }

  absl::Status StartMetrics(const Address& address, LogLine& ready) {
    if (absl::Status free = CheckPort("--metrics-listen", address); !free.ok()) return free;
    const std::string numeric = absl::StrCat(address.numeric_hosts.front(), ":", address.port);
    try {
      exposer_ = new prometheus::Exposer(std::vector<std::string>{
          "listening_ports", numeric, "num_threads", "4", "request_timeout_ms", "2000"});
    } catch (const std::exception&) {
      return absl::UnavailableError(absl::StrCat("cannot serve metrics on ", numeric));
    }
    exposer_->RegisterCollectable(metrics_);
    ready.Text("metrics", address.WithPort(exposer_->GetListeningPorts().front()));
    return absl::OkStatus();
  }

  absl::Status StartHealth(const Address& address, LogLine& ready) {
    if (absl::Status free = CheckPort("--health-listen", address); !free.ok()) return free;
    grpc::ServerBuilder builder;
    int port = 0;
    builder.AddListeningPort(address.WithPort(address.port), grpc::InsecureServerCredentials(),
                             &port);
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.SetMaxReceiveMessageSize(1024);
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
    AddReflection(
        [](const grpc::ServerContextBase&) {
          return absl::UnauthenticatedError("this port serves health checks alone");
        },
        builder);
    health_server_ = builder.BuildAndStart();
    if (health_server_ == nullptr) {
      return absl::UnavailableError("cannot listen on " + address.WithPort(address.port));
    }
    health_server_->GetHealthCheckService()->SetServingStatus(
        v1::DispatchService::service_full_name(), true);
    ready.Text("health", address.WithPort(port));
    return absl::OkStatus();
  }

  void ReloadSecrets(bool at_once) {
    security_->Reload(at_once, [this](SecretKind kind, const absl::Status& status) {
      metrics_->CountReload(kind, status.ok());
      LogLine line = status.ok() ? log_.Line(LogLevel::kInfo, "reloaded")
                                 : log_.Line(LogLevel::kError, "reload_failed");
      line.Text("kind", Label(kind));
      log_.Write(status.ok() ? line : line.Text("error", status.message()));
      if (status.ok() && kind == SecretKind::kTokens && security_->RefusesEveryone()) {
        log_.Write(log_.Line(LogLevel::kError, "all_tokens_revoked")
                       .Text("message", "the token file holds no token, so every call is refused"));
      }
    });
  }

  // Returns true once `done`, and false on a signal to stop.
  bool ServeUntil(const std::function<bool()>& done) {
    while (!done()) {
      const int signal = signals_.Wait(server_->Idle() ? kIdleInterval : kBusyInterval);
      if (Signals::AsksToStop(signal)) return false;
      server_->GuardMemory();
      if (signal != SIGHUP && Clock::now() < next_housekeeping_) continue;
      ReloadSecrets(/*at_once=*/signal == SIGHUP);
      if (long_call_ended_.exchange(false)) ReturnFreeMemory();
      next_housekeeping_ = Clock::now() + kHousekeepingInterval;
    }
    return true;
  }

  void Drain() {
    const Clock::time_point delay_end = Clock::now() + options_.drain_delay;
    const Clock::time_point grace_end = delay_end + options_.grace_period;
    const bool has_delay = options_.drain_delay.count() > 0;
    has_delay ? server_->StopHealth() : server_->StopAdmitting();
    if (health_server_ != nullptr) health_server_->GetHealthCheckService()->Shutdown();
    log_.Write(log_.Line(LogLevel::kInfo, "draining")
                   .Seconds("drain_delay", Seconds(options_.drain_delay))
                   .Seconds("grace_period", Seconds(options_.grace_period)));
    if (ServeUntil([&] { return Clock::now() >= delay_end; })) {
      // Whoever still calls does not heed health, and would go on calling to the end.
      if (has_delay) server_->SendClientsAway();
      ServeUntil([&] { return server_->Idle() || Clock::now() >= grace_end; });
    }
    // Work that is slow to stop must not hold up a restart.
    std::signal(SIGALRM, [](int) { std::_Exit(0); });
    alarm(kLastResortSeconds);
    server_->Shutdown();
    if (health_server_ != nullptr) health_server_->Shutdown(std::chrono::system_clock::now());
    log_.Write(log_.Line(LogLevel::kInfo, "stopped"));
  }

  Readings Read() const {
    return {.load = server_->Load(),
            .queue_capacity = options_.server.max_queue,
            .dropped_log_lines = log_.dropped_lines(),
            .certificate_expiry_unix_seconds = security_->certificate_expiry_unix_seconds(),
            .token_file_empty = security_->RefusesEveryone(),
            .records = recorder_ == nullptr ? RecordCounts() : recorder_->counts()};
  }

  void OnSolve(const SolveRecord& solve) override { metrics_->Count(solve); }

  void OnJobEnded(EndedJob ended) override { recorder_->Add(std::move(ended)); }

  void OnCall(const CallRecord& call) override {
    metrics_->Count(call);
    if (call.seconds > 0.1) long_call_ended_ = true;
    if (!log_.Wants(LevelOf(call.code))) return;
    LogLine line = log_.Line(LevelOf(call.code), "call");
    line.Text("method", Label(call.method)).Text("code", Label(call.code));
    line.Text("client", call.client).Seconds("seconds", call.seconds);
    if (const v1::Job* job = call.job) {
      line.Text("job", job->job_id()).Text("algorithm", Label(job->algorithm()));
      line.Count("units", job->units()).Count("periods", job->periods());
      if (job->state() == v1::JOB_STATE_FINISHED) {
        line.Text("status", Label(job->status())).Text("stop_reason", Label(job->stop_reason()));
      }
    }
    if (call.skipped > 0) line.Count("skipped", call.skipped);
    log_.Write(line);
  }

  const DaemonOptions& options_;
  const Signals signals_;  // Before the first thread starts.
  Log log_;
  const LibraryLogs library_logs_;
  std::atomic<bool> long_call_ended_ = false;
  Clock::time_point next_housekeeping_;
  const std::shared_ptr<Metrics> metrics_;
  std::unique_ptr<Security> security_;
  std::unique_ptr<Recorder> recorder_;
  std::unique_ptr<Server> server_;
  // Never destroyed, because its web server takes seconds to stop.
  static inline prometheus::Exposer* exposer_ = nullptr;
  std::unique_ptr<grpc::Server> health_server_;
};

void TuneLibraries() {
  // Debian's Abseil checks the order of gRPC's locks under one global lock.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  // By default a heap shrinks after each small solve, and faults its pages in again for the next.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
}

}  // namespace

int RunDaemon(const DaemonOptions& options) {
  TuneLibraries();
  return Daemon(options).Run();
}

}  // namespace merit::serving
