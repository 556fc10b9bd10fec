// Who may wait, and who runs next. This is the pool's policy, with no threads and no locks.
//
// A task runs on a worker, to its end. While it waits for one it also tries the express lanes, in
// turn: each has its own threads and gives a task one slice of CPU time. So a short solve passes
// the long ones without having to say that it is short, and a long one loses only its slices.
//
// Size does not tell a hard problem from an easy one, so a lane's order may put many studies ahead
// of a short solve. Its newest tasks therefore pass that order, on threads of their own.
//
// A task starts only when its memory is free. Later ones, unless they are small or their turn is
// short, do not pass one that waits for memory.

#ifndef MERIT_SERVER_POOL_QUEUE_H_
#define MERIT_SERVER_POOL_QUEUE_H_

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "absl/status/statusor.h"
#include "server/pool/memory_budget.h"
#include "server/pool/task.h"

namespace merit::serving {

// The most that one client may hold of something that all share.
inline int64_t ClientShare(int64_t whole) { return whole - whole / 4; }

struct PoolOptions {
  int workers = 1;
  // Waiting tasks and the bytes of their requests. One client may use three quarters of each.
  int max_queue = 256;
  int64_t max_queue_bytes = int64_t{1} << 30;
  // Whether waiting tasks try the express lanes.
  bool express = true;
  MemoryOptions memory;
};

// The last lane takes only tasks that end by themselves: brief ones, and those that have had a
// slice and are within `kBriefTime` of their deadline.
inline constexpr std::array<Clock::duration, 3> kLaneSlices = {
    std::chrono::milliseconds(5), std::chrono::milliseconds(100), Clock::duration::max()};
inline constexpr int kNoLane = kLaneSlices.size();
inline constexpr int kLastLane = kNoLane - 1;

struct PoolLoad {
  int waiting = 0;
  int busy_workers = 0;
  // Threads beyond `workers`: express lanes, clients that came to a full pool, and leavers.
  int busy_extra_threads = 0;
  int64_t memory_used_bytes = 0;
  // Of the waiting tasks, those whose memory is not free.
  int waiting_for_memory = 0;
};

class Queue {
 public:
  struct Client {
    int tasks = 0;
    int on_workers = 0;
    int seats = 0;
    int64_t bytes = 0;
    uint64_t last_start = 0;
  };

  struct Entry {
    enum class Place { kWaiting, kLane, kWorker, kLeaving };

    std::shared_ptr<Task> task;
    Client* client = nullptr;
    Clock::time_point arrival;
    Place place = Place::kWaiting;
    // The lane that it is in or will try next.
    int lane = 0;
    // Whether it holds a place in the queue. Without one it gets a single slice, then is refused.
    bool seated = false;
    // Whether the answer of its next or present turn is final, however that turn ends.
    bool hurried = false;
    // Whether a slice has been too short for it.
    bool outlasted = false;
    // Whether it is in its lane as one of the newest, ahead of the lane's order.
    bool passing = false;
    // Whether it has been told to leave its lane to a newer entry.
    bool displaced = false;
    // When its present turn began, and with what memory.
    Clock::time_point start;
    MemoryBudget::Grant grant;
    // Whether it was hurried while its memory was not free, so that its turn can only drop it.
    bool starved = false;
  };

  explicit Queue(const PoolOptions& options)
      : options_(options), memory_(options.memory, options.workers) {}

  absl::StatusOr<Entry*> Add(std::shared_ptr<Task> task, Clock::time_point now);
  // Gives a worker or a lane to the entry that has the best claim, if any is free.
  Entry* StartNext(Clock::time_point now);
  // When to look again at the entries that wait for their deadline to come near, or for memory.
  Clock::time_point NextDue(Clock::time_point now) const;
  // The entry, if any, whose turn should now be stopped to make room for newer ones.
  Entry* Displace(Clock::time_point now);
  // Takes back an entry's lane. It then waits for a worker or the next lane; if it was displaced,
  // for the same lane.
  void Requeue(Entry* entry);
  std::shared_ptr<Task> Remove(Entry* entry);
  void Hurry(Entry* entry);
  // Frees the worker of an entry that was told to stop, which takes a large problem a while.
  // As many entries as there are workers may be leaving at once; others keep their worker.
  void LetLeave(Entry* entry);

  // The running entry to stop when the process holds more memory than was estimated, if any.
  Entry* Largest(Clock::time_point now) const;

  Entry* Find(const Task* task) const;
  const std::vector<std::unique_ptr<Entry>>& entries() const { return entries_; }
  const MemoryBudget& memory() const { return memory_; }
  int on_workers() const { return on_workers_; }
  PoolLoad Load(int helpers) const;
  // Why a task finds no seat, or OK.
  absl::Status CheckSeat(const Client& client, int64_t bytes) const;

 private:
  bool HasWorkerFor(const Client& client) const;
  int FirstLane(const TaskTraits& traits, int from) const;
  absl::Status CheckMemory(const TaskTraits& traits) const;
  bool Fits(const Entry& entry) const;
  const Entry* FirstShortOfMemory() const;
  Entry* BestForWorker(const Entry* short_of_memory) const;
  Entry* BestForLane(int lane, Clock::time_point now) const;
  Entry* BestToPass(int lane, Clock::time_point now) const;
  void LeavePlace(Entry& entry);
  void SetSeated(Entry& entry, bool seated);

  PoolOptions options_;
  MemoryBudget memory_;
  std::vector<std::unique_ptr<Entry>> entries_;  // In order of arrival.
  std::unordered_map<std::string, Client> clients_;
  std::array<int, kNoLane> in_lane_ = {};
  std::array<int, kNoLane> passing_ = {};  // Of those in each lane.
  int outlasted_ = 0;
  int on_workers_ = 0;
  int leaving_ = 0;
  int clients_on_workers_ = 0;
  int seats_ = 0;
  int64_t bytes_ = 0;
  uint64_t starts_ = 0;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_POOL_QUEUE_H_
