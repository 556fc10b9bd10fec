#ifndef MERIT_SERVER_RPC_BACKEND_H_
#define MERIT_SERVER_RPC_BACKEND_H_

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
        jobs({.jobs = options.max_history_jobs, .bytes = options.max_history_bytes}),
        streams(options.max_streams),
        pool({.workers = options.workers,
              .max_queue = options.max_queue,
              .max_queue_bytes = options.max_queue_bytes,
              .express = options.express_lanes}) {}

  const ServerOptions options;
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
