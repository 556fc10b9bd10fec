#ifndef MERIT_SERVER_DAEMON_METRICS_H_
#define MERIT_SERVER_DAEMON_METRICS_H_

#include <prometheus/collectable.h>
#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "server/daemon/security.h"
#include "server/observer.h"
#include "server/records/record_options.h"
#include "server/server.h"

namespace merit::serving {

// What is read afresh for each scrape.
struct Readings {
  ServerLoad load;
  int queue_capacity = 0;
  int64_t dropped_log_lines = 0;
  std::optional<int64_t> certificate_expiry_unix_seconds;
  bool token_file_empty = false;
  RecordCounts records;
};

// Every series exists from the start, so that a rate is defined before its first event, and
// counting takes no look-up.
class Metrics final : public prometheus::Collectable {
 public:
  explicit Metrics(std::function<Readings()> read);

  void Count(const CallRecord& call);
  void Count(const SolveRecord& solve);
  void CountReload(SecretKind kind, bool ok);

  std::vector<prometheus::MetricFamily> Collect() const override;

 private:
  static constexpr int kCodeCount = static_cast<int>(absl::StatusCode::kUnauthenticated) + 1;

  struct MethodSeries {
    std::array<prometheus::Counter*, kCodeCount> calls = {};
    prometheus::Histogram* seconds = nullptr;
  };
  struct AlgorithmSeries {
    std::array<prometheus::Counter*, v1::Status_ARRAYSIZE> solves = {};
    prometheus::Histogram* seconds = nullptr;
    prometheus::Counter* evaluations = nullptr;
  };

  prometheus::Counter* AddCounter(const char* name, const char* help,
                                  const prometheus::Labels& labels);
  prometheus::Histogram* AddHistogram(const char* name, const char* help,
                                      const prometheus::Labels& labels);

  const std::function<Readings()> read_;
  const int64_t start_unix_seconds_;
  prometheus::Registry registry_;
  std::array<MethodSeries, kRpcMethodNames.size()> methods_;
  std::array<AlgorithmSeries, v1::Algorithm_ARRAYSIZE> algorithms_;
  std::array<std::array<prometheus::Counter*, 2>, 2> reloads_ = {};
  prometheus::Histogram* queue_seconds_ = nullptr;
  prometheus::Counter* skipped_ = nullptr;
  prometheus::Counter* memory_stops_ = nullptr;
  prometheus::Counter* proofs_withheld_ = nullptr;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_METRICS_H_
