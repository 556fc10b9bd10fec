#include "server/pool/queue.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

namespace merit::serving {
namespace {

using Place = Queue::Entry::Place;

// Tasks that may wait for the first lane although the queue is full.
constexpr int kMaxUnseated = 4;
// In a lane, a task that looks 1 ms longer lets others pass for 10 s, and no longer.
constexpr double kPatience = 1e4;
// A task that looks this many times shorter than all in a full lane may join them.
constexpr double kMuchShorter = 2;
// The threads of each lane for its newest tasks. Where slices are too long to wait for there are
// two, so that one study, just before or after a short solve, does not hold it up.
constexpr std::array<int, kNoLane> kMaxPassing = {1, 2, 0};
constexpr int kLongSliceLane = 1;
// A task that came this long ago is too late for a real-time answer.
constexpr std::chrono::milliseconds kPromptTime(100);
// Memory comes free without the pool's knowing, as clients read their answers.
constexpr std::chrono::milliseconds kMemoryPollTime(20);

// The last lane has no slices, so a task that is not brief has to wait until it is bound to end.
Clock::time_point EarliestInLane(const Queue::Entry& entry) {
  const TaskTraits& traits = entry.task->traits();
  const bool at_once = entry.lane != kLastLane || traits.brief;
  return at_once ? Clock::time_point::min() : traits.deadline - kBriefTime;
}

}  // namespace

absl::StatusOr<Queue::Entry*> Queue::Add(std::shared_ptr<Task> task, Clock::time_point now) {
  const TaskTraits& traits = task->traits();
  if (absl::Status memory = CheckMemory(traits); !memory.ok()) return memory;
  auto entry = std::make_unique<Entry>();
  entry->arrival = now;
  entry->lane = FirstLane(traits, 0);
  Client& client = clients_[traits.client];
  const bool starts_now =
      HasWorkerFor(client) && (memory_.FitsReserve(traits) ||
                               (traits.held_bytes + traits.need_bytes <= memory_.FreeBytes() &&
                                FirstShortOfMemory() == nullptr));
  const absl::Status seat = starts_now ? absl::OkStatus() : CheckSeat(client, traits.bytes);
  if (!seat.ok()) {
    const auto unseated = std::count_if(entries_.begin(), entries_.end(), [](const auto& other) {
      return !other->seated && (other->place == Place::kWaiting || other->place == Place::kLane);
    });
    if (entry->lane != 0 || !memory_.FitsReserve(traits) || unseated >= kMaxUnseated) {
      if (client.tasks == 0) clients_.erase(traits.client);
      return seat;
    }
  }
  entry->client = &client;
  entry->task = std::move(task);
  Entry& added = *entries_.emplace_back(std::move(entry));
  ++client.tasks;
  memory_.Hold(traits.held_bytes);
  SetSeated(added, seat.ok());
  return &added;
}

absl::Status Queue::CheckSeat(const Client& client, int64_t bytes) const {
  const auto full = [](const char* what, const char* limit, int64_t value) {
    return absl::ResourceExhaustedError(
        absl::StrCat(what, " is full (", limit, " is ", value, "); try again later"));
  };
  const char* share = "this client's share of the queue";
  if (seats_ >= options_.max_queue) return full("the queue", "max_queue", options_.max_queue);
  if (client.seats >= ClientShare(options_.max_queue)) {
    return full(share, "max_queue", options_.max_queue);
  }
  if (bytes_ + bytes > options_.max_queue_bytes) {
    return full("the queue", "max_queue_bytes", options_.max_queue_bytes);
  }
  if (client.bytes + bytes > ClientShare(options_.max_queue_bytes)) {
    return full(share, "max_queue_bytes", options_.max_queue_bytes);
  }
  return absl::OkStatus();
}

absl::Status Queue::CheckMemory(const TaskTraits& traits) const {
  if (memory_.IsTiny(traits)) return absl::OkStatus();
  int64_t waiting_bytes = 0;
  int64_t largest_need_bytes = 0;
  for (const auto& entry : entries_) {
    if (entry->place != Place::kWaiting && entry->place != Place::kLane) continue;
    waiting_bytes += entry->task->traits().held_bytes;
    largest_need_bytes = std::max(largest_need_bytes, entry->task->traits().need_bytes);
  }
  return memory_.Check(traits, waiting_bytes, largest_need_bytes);
}

bool Queue::Fits(const Entry& entry) const {
  const TaskTraits& traits = entry.task->traits();
  return memory_.FitsReserve(traits) || traits.need_bytes <= memory_.FreeBytes();
}

// One that has no worker either holds nobody up: the memory may well come free with the worker.
const Queue::Entry* Queue::FirstShortOfMemory() const {
  for (const auto& entry : entries_) {
    if (entry->place == Place::kWaiting && HasWorkerFor(*entry->client) && !Fits(*entry)) {
      return entry.get();
    }
  }
  return nullptr;
}

// One client may fill an idle pool, but cannot keep the others out: a client that holds no worker
// gets an extra thread at once, until the workers are spread over as many clients as they can be.
bool Queue::HasWorkerFor(const Client& client) const {
  return on_workers_ < options_.workers ||
         (client.on_workers == 0 && clients_on_workers_ < std::max(2, options_.workers));
}

int Queue::FirstLane(const TaskTraits& traits, int from) const {
  if (!options_.express) return kNoLane;
  for (int lane = from; lane < kLastLane; ++lane) {
    if (traits.least_seconds <= Seconds(kLaneSlices[lane])) return lane;
  }
  const bool had_a_slice = from > 0;
  const bool ends = traits.brief || (had_a_slice && traits.deadline != Clock::time_point::max());
  return ends ? kLastLane : kNoLane;
}

Queue::Entry* Queue::BestForWorker(const Entry* short_of_memory) const {
  const auto claim = [](const Entry& entry) {
    return std::pair(entry.client->on_workers, entry.client->last_start);
  };
  Entry* best = nullptr;
  bool is_behind = false;
  for (const auto& entry : entries_) {
    is_behind |= entry.get() == short_of_memory;
    if (entry->place != Place::kWaiting || !HasWorkerFor(*entry->client)) continue;
    const TaskTraits& traits = entry->task->traits();
    const bool may_pass = traits.brief || memory_.FitsReserve(traits);
    if (!entry->hurried && (!Fits(*entry) || (is_behind && !may_pass))) continue;
    if (best == nullptr || claim(*entry) < claim(*best)) best = entry.get();
  }
  return best;
}

Queue::Entry* Queue::BestForLane(int lane, Clock::time_point now) const {
  const int width = std::max(1, options_.workers / 4);
  const int in_order = in_lane_[lane] - passing_[lane];
  if (in_order > width) return nullptr;
  // Studies that are spending their slices, or are slow to stop, must not hold up a short task.
  double below_seconds = std::numeric_limits<double>::infinity();
  for (const auto& entry : entries_) {
    if (in_order < width || entry->place != Place::kLane || entry->lane != lane) continue;
    if (entry->passing) continue;
    below_seconds = std::min(below_seconds, entry->task->traits().least_seconds / kMuchShorter);
  }
  const auto claim = [](const Entry& entry) {
    return std::pair(entry.client->last_start, Seconds(entry.arrival.time_since_epoch()) +
                                                   kPatience * entry.task->traits().least_seconds);
  };
  Entry* best = nullptr;
  for (const auto& entry : entries_) {
    if (entry->place != Place::kWaiting || entry->lane != lane) continue;
    if (entry->task->traits().least_seconds >= below_seconds) continue;
    if (now < EarliestInLane(*entry) || !(entry->hurried || Fits(*entry))) continue;
    if (best == nullptr || claim(*entry) < claim(*best)) best = entry.get();
  }
  return best;
}

Queue::Entry* Queue::BestToPass(int lane, Clock::time_point now) const {
  // While every task ends within the first slice, that lane's order is quick and fair.
  if (lane == 0 && outlasted_ == 0) return nullptr;
  if (passing_[lane] >= kMaxPassing[lane]) return nullptr;
  bool newer_is_passing = false;
  for (auto newest = entries_.rbegin(); newest != entries_.rend(); ++newest) {
    Entry& entry = **newest;
    newer_is_passing |= entry.passing;
    if (entry.place != Place::kWaiting || entry.lane != lane || !Fits(entry)) continue;
    // A backlog leaves the other threads, and their share of the cores, to the next task to come.
    return newer_is_passing && now - entry.arrival >= kPromptTime ? nullptr : &entry;
  }
  return nullptr;
}

Queue::Entry* Queue::Displace(Clock::time_point now) {
  if (passing_[kLongSliceLane] < kMaxPassing[kLongSliceLane]) return nullptr;
  Entry* oldest = nullptr;
  bool newer_waits = false;
  for (const auto& entry : entries_) {
    if (entry->lane != kLongSliceLane) continue;
    if (entry->displaced) return nullptr;
    if (oldest == nullptr && entry->passing && !entry->hurried) oldest = entry.get();
    newer_waits |= oldest != nullptr && entry->place == Place::kWaiting;
  }
  // Either task may be the short one, so each gets half of the time.
  const Clock::duration tenure = newer_waits ? kPromptTime / 2 : kPromptTime;
  if (oldest == nullptr || now - oldest->arrival < tenure) return nullptr;
  oldest->displaced = true;
  return oldest;
}

Queue::Entry* Queue::StartNext(Clock::time_point now) {
  const Entry* short_of_memory = FirstShortOfMemory();
  Entry* entry = BestForWorker(short_of_memory);
  if (entry != nullptr) {
    entry->place = Place::kWorker;
    SetSeated(*entry, false);
    ++on_workers_;
    if (entry->client->on_workers++ == 0) ++clients_on_workers_;
  }
  for (int lane = 0; entry == nullptr && lane < kNoLane; ++lane) {
    entry = BestForLane(lane, now);
    const bool passing = entry == nullptr;
    if (passing) entry = BestToPass(lane, now);
    if (entry == nullptr) continue;
    entry->place = Place::kLane;
    entry->passing = passing;
    if (passing) ++passing_[lane];
    ++in_lane_[lane];
  }
  if (entry == nullptr) return nullptr;
  entry->client->last_start = ++starts_;
  entry->start = now;
  entry->starved = entry->hurried && !Fits(*entry);
  using Growth = MemoryBudget::Growth;
  const bool is_short = entry->place == Place::kLane || entry->task->traits().brief;
  const Growth growth = is_short                     ? Growth::kShortTurn
                        : short_of_memory != nullptr ? Growth::kNone
                                                     : Growth::kFull;
  if (!entry->starved) entry->grant = memory_.Take(entry->task->traits(), growth);
  return entry;
}

Clock::time_point Queue::NextDue(Clock::time_point now) const {
  Clock::time_point next = Clock::time_point::max();
  for (const auto& entry : entries_) {
    if (entry->place == Place::kWaiting && !Fits(*entry)) {
      next = std::min(next, now + kMemoryPollTime);
    }
    const Clock::time_point earliest = EarliestInLane(*entry);
    if (entry->place == Place::kWaiting && earliest > now) next = std::min(next, earliest);
  }
  return next;
}

void Queue::Requeue(Entry* entry) {
  LeavePlace(*entry);
  memory_.Release(std::exchange(entry->grant, {}));
  entry->place = Place::kWaiting;
  if (!std::exchange(entry->displaced, false)) {
    entry->lane = FirstLane(entry->task->traits(), entry->lane + 1);
    if (!std::exchange(entry->outlasted, true)) ++outlasted_;
  }
  // It was hurried too late to keep this turn's answer.
  if (entry->hurried) Hurry(entry);
}

std::shared_ptr<Task> Queue::Remove(Entry* entry) {
  SetSeated(*entry, false);
  LeavePlace(*entry);
  memory_.Release(entry->grant);
  memory_.Hold(-entry->task->traits().held_bytes);
  if (entry->outlasted) --outlasted_;
  std::shared_ptr<Task> task = std::move(entry->task);
  if (--entry->client->tasks == 0) clients_.erase(task->traits().client);
  entries_.erase(std::find_if(entries_.begin(), entries_.end(),
                              [&](const auto& other) { return other.get() == entry; }));
  return task;
}

void Queue::Hurry(Entry* entry) {
  entry->hurried = true;
  // A large problem takes a while to notice a stop, so it keeps out of the first lane.
  if (entry->place == Place::kWaiting) entry->lane = entry->task->traits().bytes > 100'000 ? 1 : 0;
}

void Queue::LetLeave(Entry* entry) {
  if (entry->place != Place::kWorker || leaving_ >= options_.workers) return;
  LeavePlace(*entry);
  entry->place = Place::kLeaving;
  ++leaving_;
}

void Queue::LeavePlace(Entry& entry) {
  if (entry.place == Place::kLane) --in_lane_[entry.lane];
  if (std::exchange(entry.passing, false)) --passing_[entry.lane];
  if (entry.place == Place::kLeaving) --leaving_;
  if (entry.place == Place::kWorker) {
    --on_workers_;
    if (--entry.client->on_workers == 0) --clients_on_workers_;
  }
}

// A task that has only just begun is not the cause, and may be a real-time solve.
Queue::Entry* Queue::Largest(Clock::time_point now) const {
  const auto size = [](const Entry& entry) {
    return std::pair(entry.task->traits().need_bytes, entry.grant.bytes());
  };
  Entry* largest = nullptr;
  for (const auto& entry : entries_) {
    if (entry->place == Place::kWaiting || entry->hurried) continue;
    if (memory_.IsSmall(entry->task->traits()) && now - entry->start < kBriefTime) continue;
    if (largest == nullptr || size(*entry) > size(*largest)) largest = entry.get();
  }
  return largest;
}

Queue::Entry* Queue::Find(const Task* task) const {
  const auto found = std::find_if(entries_.begin(), entries_.end(),
                                  [&](const auto& entry) { return entry->task.get() == task; });
  return found == entries_.end() ? nullptr : found->get();
}

PoolLoad Queue::Load(int helpers) const {
  const int busy_workers = std::min(on_workers_ + helpers, options_.workers);
  const int threads = std::accumulate(in_lane_.begin(), in_lane_.end(), on_workers_ + helpers);
  const auto short_of_memory = std::count_if(
      entries_.begin(), entries_.end(),
      [&](const auto& entry) { return entry->place == Place::kWaiting && !Fits(*entry); });
  return {.waiting = seats_,
          .busy_workers = busy_workers,
          .busy_extra_threads = threads + leaving_ - busy_workers,
          .memory_used_bytes = memory_.UsedBytes(),
          .waiting_for_memory = static_cast<int>(short_of_memory)};
}

void Queue::SetSeated(Entry& entry, bool seated) {
  const int change = static_cast<int>(seated) - static_cast<int>(entry.seated);
  const int64_t bytes = change * entry.task->traits().bytes;
  entry.seated = seated;
  seats_ += change;
  bytes_ += bytes;
  entry.client->seats += change;
  entry.client->bytes += bytes;
}

}  // namespace merit::serving
