// The threads that run tasks. `queue.h` says in what order.

#ifndef MERIT_SERVER_POOL_POOL_H_
#define MERIT_SERVER_POOL_POOL_H_

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "server/pool/queue.h"
#include "server/pool/task.h"

namespace merit::serving {

enum class Admission {
  // It runs, or holds a place in the queue.
  kAdmitted,
  // The queue is full. It is dropped unless it ends within one express slice.
  kOnTrial,
};

// Threads start when they are first needed, and then stay.
class Pool {
 public:
  explicit Pool(const PoolOptions& options);
  // Hurries every task and waits for it.
  ~Pool();

  // After an error the pool makes no call on the task.
  absl::StatusOr<Admission> Submit(std::shared_ptr<Task> task);
  // Asks for a task's best answer now. One that still waits gets a single short slice.
  void Hurry(const Task* task);
  // Nobody wants the answer: a task that waits is dropped, and one that runs is stopped and
  // gives up its worker at once.
  void Withdraw(const Task* task, const absl::Status& why);

  // Asks the largest running task for its best answer now, to free its memory.
  void StopLargest();

  // Refuses new tasks from now on.
  void Close();
  void HurryAll();
  // Returns once every task has been finished or dropped.
  void WaitUntilIdle();

  PoolLoad Load() const;

 private:
  struct Batch;
  struct Thread;
  class Wakes;

  // These need `mutex_`.
  void Dispatch();
  void Dispatch(Wakes& wakes);
  Thread* SpareThread();
  Batch* BatchToHelp() const;
  void HurryEntry(Queue::Entry* entry);
  void EndSlices();
  void WakeTimer();
  absl::Status WhyNotToRun(const Queue::Entry& entry) const;
  void RunTurn(Thread& self, std::unique_lock<std::mutex>& lock);
  void Help(Thread& self, std::unique_lock<std::mutex>& lock);

  void Work(Thread& self);
  void KeepTime();
  void RunBatch(int count, int threads, const std::function<void(int)>& task);

  const int workers_;
  mutable std::mutex mutex_;
  Queue queue_;
  std::vector<std::unique_ptr<Thread>> threads_;
  std::vector<Thread*> idle_;
  std::vector<Batch*> batches_;
  int helpers_ = 0;
  int unfinished_ = 0;
  bool closed_ = false;
  bool exiting_ = false;
  bool timer_awake_ = false;
  std::condition_variable all_finished_;
  std::condition_variable timer_wake_;
  std::thread timer_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_POOL_POOL_H_
