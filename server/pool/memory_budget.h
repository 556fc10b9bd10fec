// How the server's memory is shared among calls. Like `Queue`, it has no threads and no locks.
//
// Fixed parts are set aside for the process itself, for what it keeps of finished jobs, and as a
// reserve for small tasks, so that no study can keep a real-time solve waiting. The rest is the
// room. It holds every admitted request, and a grant for each running task: the task's estimated
// need, and an allowance for a solver that grows as it runs.

#ifndef MERIT_SERVER_POOL_MEMORY_BUDGET_H_
#define MERIT_SERVER_POOL_MEMORY_BUDGET_H_

#include <cstdint>
#include <functional>

#include "absl/status/status.h"
#include "server/pool/task.h"

namespace merit::serving {

inline constexpr int64_t kLeastMemoryBytes = int64_t{128} << 20;
inline constexpr int64_t kUnlimitedMemoryBytes = int64_t{1} << 60;

struct MemoryOptions {
  int64_t max_bytes = kUnlimitedMemoryBytes;
  // The part that is set aside for problems and results that outlive their tasks.
  int64_t kept_bytes = 0;
  // What those hold now. It is more than their part while clients are slow to read large answers.
  std::function<int64_t()> read_kept_bytes = [] { return 0; };
};

class MemoryBudget {
 public:
  struct Grant {
    int64_t from_reserve = 0;
    int64_t from_room = 0;

    int64_t bytes() const { return from_reserve + from_room; }
  };

  MemoryBudget(MemoryOptions options, int workers);

  bool IsSmall(const TaskTraits& traits) const { return traits.need_bytes <= small_bytes_; }
  // Whether it is too slight to be worth checking.
  bool IsTiny(const TaskTraits& traits) const;
  // Why a task may not wait beside those that do, which hold `waiting_bytes` and of which the
  // largest needs `largest_need_bytes`. So each that waits is sure to fit once the others end.
  absl::Status Check(const TaskTraits& traits, int64_t waiting_bytes,
                     int64_t largest_need_bytes) const;
  // Counts a request from its admission to its end; the bytes are negative then.
  void Hold(int64_t bytes) { held_bytes_ += bytes; }

  // What is left of the room. It may be a little below zero.
  int64_t FreeBytes() const;
  bool FitsReserve(const TaskTraits& traits) const;
  // The task must fit the reserve or `FreeBytes`. A short turn has little time to grow.
  enum class Growth { kNone, kShortTurn, kFull };
  Grant Take(const TaskTraits& traits, Growth growth);
  void Release(const Grant& grant);

  int64_t max_bytes() const { return options_.max_bytes; }
  // Requests, grants and what is kept.
  int64_t UsedBytes() const;

 private:
  const MemoryOptions options_;
  const int64_t reserve_bytes_;
  const int64_t small_bytes_;
  const int64_t room_bytes_;
  const int64_t worker_share_bytes_;
  int64_t held_bytes_ = 0;
  Grant granted_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_POOL_MEMORY_BUDGET_H_
