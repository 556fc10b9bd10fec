#ifndef MERIT_SERVER_RPC_BACKEND_H_
#define MERIT_SERVER_RPC_BACKEND_H_

#include <algorithm>
#include <atomic>
#include <utility>

#include "server/jobs/job_table.h"
#include "server/options.h"
#include "server/pool/pool.h"
#include "server/rpc/stream_set.h"

namespace merit::serving {

// What all calls share.
struct Backend {
  explicit Backend(ServerOptions server_options)
      : options(std::move(server_options)),
        history_bytes(std::min(options.max_history_bytes, options.max_memory_bytes / 16)),
        jobs({.jobs = options.max_history_jobs, .bytes = history_bytes}),
        streams(options.max_streams),
        pool({.workers = options.workers,
              .max_queue = options.max_queue,
              .max_queue_bytes = options.max_queue_bytes,
              .express = options.express_lanes,
              .memory = {.max_bytes = options.max_memory_bytes,
                         .kept_bytes = history_bytes + options.observer_memory_bytes,
                         .read_kept_bytes = [this] { return kept.total(); }}}) {}

  const ServerOptions options;
  const int64_t history_bytes;
  // Every serialized problem and answer.
  const ByteCounter kept;
  std::atomic<bool> healthy = true;
  std::atomic<bool> admitting = true;
  // Set when the grace period is over.
  std::atomic<bool> stopping = false;
  // Calls whose answer has not yet been handed to the network.
  std::atomic<int> open_calls = 0;
  JobTable jobs;
  StreamSet streams;
  Pool pool;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_BACKEND_H_
