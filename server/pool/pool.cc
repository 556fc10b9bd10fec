#include "server/pool/pool.h"

#include <pthread.h>

#include <algorithm>
#include <ctime>
#include <exception>
#include <optional>
#include <utility>

#include "server/pool/resources.h"

namespace merit::serving {
namespace {

using Place = Queue::Entry::Place;

constexpr std::chrono::milliseconds kTimerTick(2);
constexpr int64_t kTrimBytes = 64 << 20;

// Slices count CPU time, so that a busy machine does not make a short task look long.
Clock::duration CpuTime(std::thread& thread) {
  clockid_t clock = CLOCK_MONOTONIC;
  pthread_getcpuclockid(thread.native_handle(), &clock);
  timespec time = {};
  clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

// One call of `ParallelFor`.
struct Pool::Batch {
  const std::function<void(int)>& task;
  int count;
  int max_helpers;
  int next = 0;
  int helpers = 0;
  std::exception_ptr error;
  std::condition_variable helper_left;

  void RunOne(std::unique_lock<std::mutex>& lock) {
    const int index = next++;
    lock.unlock();
    try {
      task(index);
      lock.lock();
    } catch (...) {
      lock.lock();
      error = std::current_exception();
      next = count;
    }
  }
};

struct Pool::Thread {
  // What it has been given to do: at most one of these.
  Queue::Entry* entry = nullptr;
  Batch* batch = nullptr;

  std::stop_source stop{std::nostopstate};
  Clock::duration slice = Clock::duration::max();
  // It may be given an entry while it still finishes the last, which the slice must not pay for.
  bool began = false;
  std::optional<Clock::duration> cpu_at_slice_start;
  std::condition_variable wake;
  std::thread thread;
};

// Wakes threads as it goes out of scope. One that is woken under the lock would only block on it.
class Pool::Wakes {
 public:
  Wakes() = default;
  Wakes(const Wakes&) = delete;
  Wakes& operator=(const Wakes&) = delete;
  ~Wakes() {
    if (last_ != nullptr) last_->wake.notify_one();
  }

  // There is seldom more than one, so only the last is put off.
  void Add(Thread* thread) {
    if (Thread* earlier = std::exchange(last_, thread)) earlier->wake.notify_one();
  }

 private:
  Thread* last_ = nullptr;
};

Pool::Pool(const PoolOptions& options)
    : workers_(options.workers), queue_(options), timer_([this] { KeepTime(); }) {}

Pool::~Pool() {
  Close();
  HurryAll();
  WaitUntilIdle();
  {
    const std::lock_guard lock(mutex_);
    exiting_ = true;
    timer_wake_.notify_one();
    for (const auto& thread : threads_) thread->wake.notify_one();
  }
  timer_.join();
  for (const auto& thread : threads_) thread->thread.join();
}

absl::StatusOr<Admission> Pool::Submit(std::shared_ptr<Task> task) {
  Wakes after_unlocking;
  const std::lock_guard lock(mutex_);
  if (closed_) return absl::UnavailableError("the server is shutting down");
  if (threads_.empty() && SpareThread() == nullptr) {
    return absl::ResourceExhaustedError("the server cannot start a thread");
  }
  const absl::StatusOr<Queue::Entry*> entry = queue_.Add(std::move(task), Clock::now());
  if (!entry.ok()) return entry.status();
  const Admission admission = (*entry)->seated ? Admission::kAdmitted : Admission::kOnTrial;
  ++unfinished_;
  Dispatch(after_unlocking);
  if ((*entry)->place == Place::kWaiting && !queue_.memory().IsSmall((*entry)->task->traits())) {
    WakeTimer();
  }
  return admission;
}

void Pool::Hurry(const Task* task) {
  const std::lock_guard lock(mutex_);
  if (Queue::Entry* entry = queue_.Find(task)) HurryEntry(entry);
  Dispatch();
}

void Pool::HurryAll() {
  const std::lock_guard lock(mutex_);
  for (const auto& entry : queue_.entries()) HurryEntry(entry.get());
  Dispatch();
}

void Pool::StopLargest() {
  const std::lock_guard lock(mutex_);
  Queue::Entry* entry = queue_.Largest(Clock::now());
  if (entry == nullptr) return;
  entry->task->OnMemoryShort();
  HurryEntry(entry);
}

void Pool::WakeTimer() {
  if (!std::exchange(timer_awake_, true)) timer_wake_.notify_one();
}

void Pool::HurryEntry(Queue::Entry* entry) {
  // Asking twice must not cut short the slice that the first time gave.
  if (entry->hurried) return;
  queue_.Hurry(entry);
  for (const auto& thread : threads_) {
    if (thread->entry == entry) thread->stop.request_stop();
  }
}

void Pool::Withdraw(const Task* task, const absl::Status& why) {
  std::unique_lock lock(mutex_);
  Queue::Entry* entry = queue_.Find(task);
  if (entry == nullptr) return;
  if (entry->place != Place::kWaiting) {
    HurryEntry(entry);
    queue_.LetLeave(entry);
    return Dispatch();
  }
  const std::shared_ptr<Task> removed = queue_.Remove(entry);
  lock.unlock();
  removed->Drop(why);
  lock.lock();
  if (--unfinished_ == 0) all_finished_.notify_all();
}

void Pool::Close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
}

void Pool::WaitUntilIdle() {
  std::unique_lock lock(mutex_);
  all_finished_.wait(lock, [this] { return unfinished_ == 0; });
}

PoolLoad Pool::Load() const {
  const std::lock_guard lock(mutex_);
  return queue_.Load(helpers_);
}

void Pool::Dispatch() {
  Wakes wakes;
  Dispatch(wakes);
}

// Hands out work until no more can start.
void Pool::Dispatch(Wakes& wakes) {
  const Clock::time_point now = Clock::now();
  while (Thread* thread = SpareThread()) {
    if (Queue::Entry* entry = queue_.StartNext(now)) {
      thread->entry = entry;
      thread->stop = std::stop_source();
      thread->slice = entry->hurried                 ? kLaneSlices[0]
                      : entry->place == Place::kLane ? kLaneSlices[entry->lane]
                                                     : Clock::duration::max();
      thread->began = false;
      thread->cpu_at_slice_start.reset();
      if (thread->slice != Clock::duration::max()) WakeTimer();
    } else if (Batch* batch = BatchToHelp()) {
      thread->batch = batch;
      ++batch->helpers;
      ++helpers_;
    } else {
      return;
    }
    idle_.pop_back();
    wakes.Add(thread);
  }
}

// The thread that worked last, whose cache is warm. Null if the system has no more to give.
Pool::Thread* Pool::SpareThread() {
  if (!idle_.empty()) return idle_.back();
  try {
    threads_.reserve(threads_.size() + 1);
    idle_.reserve(threads_.size() + 1);
    auto thread = std::make_unique<Thread>();
    thread->thread = std::thread([this, self = thread.get()] { Work(*self); });
    threads_.push_back(std::move(thread));
    return idle_.emplace_back(threads_.back().get());
  } catch (const std::exception&) {
    return nullptr;
  }
}

Pool::Batch* Pool::BatchToHelp() const {
  if (queue_.on_workers() + helpers_ >= workers_) return nullptr;
  Batch* best = nullptr;
  for (Batch* batch : batches_) {
    if (batch->next >= batch->count || batch->helpers >= batch->max_helpers) continue;
    if (best == nullptr || batch->helpers < best->helpers) best = batch;
  }
  return best;
}

void Pool::Work(Thread& self) {
  pthread_setname_np(pthread_self(), "merit-worker");
  std::unique_lock lock(mutex_);
  while (true) {
    self.wake.wait(lock,
                   [&] { return self.entry != nullptr || self.batch != nullptr || exiting_; });
    if (self.entry != nullptr) {
      RunTurn(self, lock);
    } else if (self.batch != nullptr) {
      Help(self, lock);
    } else {
      return;
    }
  }
}

absl::Status Pool::WhyNotToRun(const Queue::Entry& entry) const {
  if (Clock::now() >= entry.task->traits().deadline) {
    return absl::DeadlineExceededError("the deadline passed while the call waited");
  }
  if (!entry.starved) return absl::OkStatus();
  return closed_ ? absl::UnavailableError("the server is shutting down")
                 : absl::AbortedError("the job was cancelled while it waited for memory");
}

void Pool::RunTurn(Thread& self, std::unique_lock<std::mutex>& lock) {
  Queue::Entry* entry = self.entry;
  self.began = true;
  const bool in_lane = entry->place == Place::kLane;
  Turn turn = {.express = in_lane && entry->lane != kLastLane,
               .stop = self.stop.get_token(),
               .memory_bytes = entry->grant.bytes()};
  const bool alone = in_lane || entry->hurried;
  turn.parallel_for = [this, alone](int count, int threads, const std::function<void(int)>& task) {
    RunBatch(count, alone ? 1 : threads, task);
  };
  absl::Status failure = WhyNotToRun(*entry);
  lock.unlock();
  const bool ended = failure.ok() && entry->task->Run(turn);
  // The grant is about to go to another thread, which cannot use this one's heap.
  if (entry->task->traits().need_bytes > kTrimBytes) ReturnFreeMemory();
  lock.lock();

  std::shared_ptr<Task> task;
  if (failure.ok() && !ended && turn.express && !entry->hurried) {
    if (entry->seated) {
      lock.unlock();
      entry->task->Discard();
      lock.lock();
      queue_.Requeue(entry);
      entry = nullptr;
    } else {
      failure = queue_.CheckSeat(*entry->client, entry->task->traits().bytes);
      if (failure.ok()) failure = absl::ResourceExhaustedError("the queue was full (max_queue)");
    }
  }
  // The place is freed before the answer leaves, so that the caller's next call finds it free.
  if (entry != nullptr) task = queue_.Remove(entry);
  self.entry = nullptr;
  idle_.push_back(&self);
  Dispatch();
  // Those that waited for its worker may now wait for memory.
  if (!queue_.entries().empty() && (task == nullptr || !queue_.memory().IsSmall(task->traits()))) {
    WakeTimer();
  }
  if (task == nullptr) return;

  lock.unlock();
  failure.ok() ? task->Finish() : task->Drop(failure);
  task.reset();
  lock.lock();
  if (--unfinished_ == 0) all_finished_.notify_all();
}

// A helper only borrows its worker: it leaves between two steps when a task has taken it.
void Pool::Help(Thread& self, std::unique_lock<std::mutex>& lock) {
  Batch& batch = *self.batch;
  while (batch.next < batch.count && queue_.on_workers() + helpers_ <= workers_) batch.RunOne(lock);
  --helpers_;
  if (--batch.helpers == 0) batch.helper_left.notify_one();
  self.batch = nullptr;
  idle_.push_back(&self);
  Dispatch();
}

void Pool::RunBatch(int count, int threads, const std::function<void(int)>& task) {
  if (std::min(count, threads) <= 1) {
    for (int index = 0; index < count; ++index) task(index);
    return;
  }
  Batch batch = {.task = task, .count = count, .max_helpers = std::min(count, threads) - 1};
  std::unique_lock lock(mutex_);
  batches_.push_back(&batch);
  Dispatch();
  while (batch.next < count) batch.RunOne(lock);
  std::erase(batches_, &batch);
  batch.helper_left.wait(lock, [&] { return batch.helpers == 0; });
  if (batch.error) std::rethrow_exception(batch.error);
}

// Polls while any slice runs. Most express tasks end within a tick, and so never read a clock.
// A task begins to wait for its deadline only as a slice ends, so this never sleeps through one.
void Pool::KeepTime() {
  std::unique_lock lock(mutex_);
  for (Clock::time_point due = Clock::time_point::max(); !exiting_;) {
    timer_wake_.wait_until(lock, due, [this] { return timer_awake_ || exiting_; });
    timer_wake_.wait_for(lock, kTimerTick, [this] { return exiting_; });
    if (exiting_) return;
    EndSlices();
    due = queue_.NextDue(Clock::now());
    Dispatch();
  }
}

void Pool::EndSlices() {
  timer_awake_ = false;
  const Queue::Entry* displaced = queue_.Displace(Clock::now());
  for (const auto& thread : threads_) {
    if (thread->entry == nullptr || thread->slice == Clock::duration::max()) continue;
    timer_awake_ = true;
    if (thread->entry == displaced) thread->stop.request_stop();
    if (!thread->began) continue;
    const Clock::duration cpu = CpuTime(thread->thread);
    if (!thread->cpu_at_slice_start) thread->cpu_at_slice_start = cpu;
    if (cpu - *thread->cpu_at_slice_start >= thread->slice) thread->stop.request_stop();
  }
}

}  // namespace merit::serving
