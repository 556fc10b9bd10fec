#ifndef MERIT_SERVER_POOL_TASK_H_
#define MERIT_SERVER_POOL_TASK_H_

#include <chrono>
#include <cstdint>
#include <stop_token>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "core/parallel.h"

namespace merit::serving {

using Clock = std::chrono::steady_clock;

inline double Seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

// Work that ends by itself within this time is real-time work.
inline constexpr std::chrono::seconds kBriefTime(1);

// What the pool knows of a task before it runs.
struct TaskTraits {
  // Tasks of one client share that client's part of the pool.
  std::string client;
  // A low guess at its run time. It keeps hopeless tasks out of the express lanes.
  double least_seconds = 0;
  // Whether it is sure to end within about `kBriefTime`.
  bool brief = false;
  // The size of its request.
  int64_t bytes = 0;
  // It is not started after this.
  Clock::time_point deadline = Clock::time_point::max();
  // The memory that it holds while it waits, and what more it needs to run.
  int64_t held_bytes = 0;
  int64_t need_bytes = 0;
  // Whether it can make use of more than it needs.
  bool grows = false;
};

// One attempt at a task.
struct Turn {
  // An express turn may be cut short through `stop`, and the task then runs again from its start.
  // The answer of any other turn is final.
  bool express = false;
  std::stop_token stop;
  ParallelFor parallel_for;
  // What it may use, beyond what it holds. It is no less than it needs.
  int64_t memory_bytes = 0;
};

// Work for the pool. An admitted task gets exactly one call of `Finish` or `Drop`, with no lock
// held. None of the methods may throw.
class Task {
 public:
  explicit Task(TaskTraits traits) : traits_(std::move(traits)) {}
  virtual ~Task() = default;

  const TaskTraits& traits() const { return traits_; }

  // Does the work and keeps the answer. Returns false if the turn's stop cut it short.
  virtual bool Run(const Turn& turn) = 0;
  // Frees what the latest `Run` kept, before the task waits to run again.
  virtual void Discard() {}
  // Says, from another thread and under the pool's lock, that memory is why it is about to be
  // stopped.
  virtual void OnMemoryShort() {}
  // Delivers the answer of the latest `Run`.
  virtual void Finish() = 0;
  // Delivers the reason why there will be no answer.
  virtual void Drop(const absl::Status& why) = 0;

 private:
  TaskTraits traits_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_POOL_TASK_H_
