#include "server/daemon/metrics.h"

#include <algorithm>
#include <ctime>
#include <utility>

#include "server/daemon/labels.h"
#include "server/pool/resources.h"

namespace merit::serving {
namespace {

using prometheus::MetricFamily;

MetricFamily Gauge(const char* name, const char* help, int64_t value) {
  return {name, help, prometheus::MetricType::Gauge, {{.gauge = {static_cast<double>(value)}}}};
}

MetricFamily Counter(const char* name, const char* help, double value) {
  return {name, help, prometheus::MetricType::Counter, {{.counter = {value}}}};
}

MetricFamily RecordCounter(const RecordCounts& counts) {
  MetricFamily family = {"merit_records_total", "Solves to be recorded, by what became of them.",
                         prometheus::MetricType::Counter};
  for (const auto& [outcome, count] :
       {std::pair("written", counts.written), std::pair("dropped", counts.dropped),
        std::pair("failed", counts.failed)}) {
    family.metric.push_back(
        {.label = {{"outcome", outcome}}, .counter = {static_cast<double>(count)}});
  }
  return family;
}

}  // namespace

Metrics::Metrics(std::function<Readings()> read)
    : read_(std::move(read)), start_unix_seconds_(std::time(nullptr)) {
  for (size_t method = 0; method < methods_.size(); ++method) {
    const std::string name = kRpcMethodNames[method];
    for (int code = 0; code < kCodeCount; ++code) {
      methods_[method].calls[code] =
          AddCounter("merit_calls_total", "Calls that have ended, by method and gRPC code.",
                     {{"method", name}, {"code", Label(static_cast<absl::StatusCode>(code))}});
    }
    methods_[method].seconds = AddHistogram(
        "merit_call_duration_seconds", "Time from a request to its last answer, whatever the code.",
        {{"method", name}});
  }
  for (int algorithm = v1::ALGORITHM_EXACT; algorithm <= v1::Algorithm_MAX; ++algorithm) {
    const std::string name = Label(static_cast<v1::Algorithm>(algorithm));
    AlgorithmSeries& series = algorithms_[algorithm];
    for (int status = v1::STATUS_OPTIMAL; status <= v1::Status_MAX; ++status) {
      series.solves[status] =
          AddCounter("merit_solves_total", "Solves that gave a result, by algorithm and status.",
                     {{"algorithm", name}, {"status", Label(static_cast<v1::Status>(status))}});
    }
    series.seconds = AddHistogram("merit_solve_duration_seconds",
                                  "Time to validate, solve and audit.", {{"algorithm", name}});
    series.evaluations =
        AddCounter("merit_evaluations_total", "Schedules costed and relaxations solved.",
                   {{"algorithm", name}});
  }
  for (const SecretKind kind : {SecretKind::kTls, SecretKind::kTokens}) {
    for (const bool ok : {false, true}) {
      reloads_[static_cast<int>(kind)][ok] =
          AddCounter("merit_reloads_total", "Attempts to take up changed certificates or tokens.",
                     {{"kind", Label(kind)}, {"outcome", ok ? "ok" : "error"}});
    }
  }
  queue_seconds_ =
      AddHistogram("merit_queue_wait_seconds", "Time that a solve waited before it ran.", {});
  skipped_ = AddCounter("merit_progress_skipped_total",
                        "Progress messages left out for slow owners of jobs.", {});
  memory_stops_ = AddCounter("merit_memory_stops_total",
                             "Solves that ended early to stay within the memory budget.", {});
  proofs_withheld_ =
      AddCounter("merit_proofs_withheld_total",
                 "Results whose bound or proof failed its check, and was left out.", {});
}

prometheus::Counter* Metrics::AddCounter(const char* name, const char* help,
                                         const prometheus::Labels& labels) {
  return &prometheus::BuildCounter().Name(name).Help(help).Register(registry_).Add(labels);
}

prometheus::Histogram* Metrics::AddHistogram(const char* name, const char* help,
                                             const prometheus::Labels& labels) {
  const prometheus::Histogram::BucketBoundaries seconds = {
      0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1,
      0.25,   0.5,     1,      2.5,   5,      10,    30,   60,    300,  3600};
  return &prometheus::BuildHistogram().Name(name).Help(help).Register(registry_).Add(labels,
                                                                                     seconds);
}

void Metrics::Count(const CallRecord& call) {
  MethodSeries& series = methods_[static_cast<int>(call.method)];
  series.calls[static_cast<int>(call.code)]->Increment();
  series.seconds->Observe(call.seconds);
  if (call.method == RpcMethod::kSolveStream)
    skipped_->Increment(static_cast<double>(call.skipped));
}

void Metrics::Count(const SolveRecord& solve) {
  AlgorithmSeries& series = algorithms_[std::max(solve.algorithm, v1::ALGORITHM_EXACT)];
  if (prometheus::Counter* solves = series.solves[solve.status]) solves->Increment();
  series.seconds->Observe(solve.solve_seconds);
  series.evaluations->Increment(static_cast<double>(solve.evaluations));
  queue_seconds_->Observe(solve.queue_seconds);
  if (solve.out_of_memory) memory_stops_->Increment();
  if (solve.proof_withheld) proofs_withheld_->Increment();
}

void Metrics::CountReload(SecretKind kind, bool ok) {
  reloads_[static_cast<int>(kind)][ok]->Increment();
}

std::vector<MetricFamily> Metrics::Collect() const {
  const Readings now = read_();
  const ServerLoad& load = now.load;
  std::vector<MetricFamily> families = {
      Gauge("merit_build_info", "Always 1; the label gives the version.", 1),
      Gauge("merit_serving", "1 while healthy, 0 from the signal to stop.", load.serving),
      Gauge("merit_workers", "The size of the worker pool.", load.workers),
      Gauge("merit_workers_busy", "Workers that are solving.", load.busy_workers),
      Gauge("merit_extra_threads_busy", "Threads beyond the workers that are solving.",
            load.busy_extra_threads),
      Gauge("merit_queue_depth", "Calls that wait for a worker.", load.queued),
      Gauge("merit_queue_capacity", "The most calls that may wait.", now.queue_capacity),
      Gauge("merit_streams_open", "Open SolveStream and WatchJob calls.", load.open_streams),
      Gauge("merit_history_jobs", "Finished jobs that are kept.", load.history_jobs),
      Gauge("merit_history_bytes", "Memory held by finished jobs.", load.history_bytes),
      Gauge("merit_memory_budget_bytes", "The most memory that the process may use.",
            load.memory_budget_bytes),
      Gauge("merit_memory_reserved_bytes", "Memory promised to calls, or kept of finished ones.",
            load.memory_reserved_bytes),
      Gauge("merit_memory_queue_depth", "Waiting calls whose memory is not free.",
            load.queued_for_memory),
      RecordCounter(now.records),
      Gauge("merit_record_disk_bytes", "Disk space that records take.", now.records.disk_bytes),
      Gauge("merit_token_file_empty", "1 while an emptied token file refuses every client.",
            now.token_file_empty),
      Gauge("merit_resident_memory_bytes", "The process's resident memory.", ResidentBytes()),
      Gauge("merit_start_time_seconds", "When the process started, since 1970.",
            start_unix_seconds_),
      Counter("merit_cpu_seconds_total", "CPU time used by the process.",
              static_cast<double>(std::clock()) / CLOCKS_PER_SEC),
      Counter("merit_log_lines_dropped_total", "Log lines that standard error did not take.",
              static_cast<double>(now.dropped_log_lines))};
  families.front().metric.front().label = {{"version", MERIT_VERSION}};
  if (now.certificate_expiry_unix_seconds) {
    families.push_back(Gauge("merit_tls_certificate_expiry_timestamp_seconds",
                             "When the server's certificate runs out, since 1970.",
                             *now.certificate_expiry_unix_seconds));
  }
  for (MetricFamily& family : registry_.Collect()) families.push_back(std::move(family));
  return families;
}

}  // namespace merit::serving
