#include "server/pool/pool.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <future>
#include <random>
#include <stdexcept>
#include <thread>

#include "server/pool/resources.h"

namespace merit::serving {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

template <typename Condition>
void WaitFor(Condition condition) {
  const Clock::time_point give_up = Clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    ASSERT_LT(Clock::now(), give_up);
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

class TestTask : public Task {
 public:
  using Body = std::function<bool(const Turn&)>;
  TestTask(TaskTraits traits, Body body) : Task(std::move(traits)), body_(std::move(body)) {}

  bool Run(const Turn& turn) override {
    ++(turn.express ? express_turns : final_turns);
    return body_(turn);
  }
  void Discard() override { ++discards; }
  // A second call of either throws, and so fails the test.
  void Finish() override { end_.set_value(absl::OkStatus()); }
  void Drop(const absl::Status& why) override { end_.set_value(why); }
  absl::Status Wait() { return end_.get_future().get(); }

  std::atomic<int> express_turns = 0;
  std::atomic<int> final_turns = 0;
  std::atomic<int> discards = 0;

 private:
  Body body_;
  std::promise<absl::Status> end_;
};

// Slices count CPU time, so an express turn has to spin.
bool RunUntilStopped(const Turn& turn) {
  while (!turn.stop.stop_requested()) {
    if (!turn.express) std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  return false;
}

std::shared_ptr<TestTask> Study(const std::string& client = "a", double least_seconds = 100) {
  return std::make_shared<TestTask>(TaskTraits{client, least_seconds}, RunUntilStopped);
}

std::shared_ptr<TestTask> Quick(TaskTraits traits = {"a"}) {
  return std::make_shared<TestTask>(std::move(traits), [](const Turn&) { return true; });
}

std::shared_ptr<TestTask> Submit(Pool& pool, std::shared_ptr<TestTask> task) {
  EXPECT_EQ(pool.Submit(task).status(), absl::OkStatus());
  return task;
}

TEST(Pool, AShortTaskPassesStudiesThatHoldEveryWorker) {
  Pool pool({.workers = 2});
  for (int i = 0; i < 5; ++i) Submit(pool, Study());
  const auto quick = Submit(pool, Quick());
  EXPECT_TRUE(quick->Wait().ok());
  EXPECT_EQ(quick->express_turns, 1);
  EXPECT_EQ(pool.Load().waiting, 3);
  EXPECT_EQ(pool.Load().busy_workers, 2);
}

TEST(Pool, AStudyThatLooksShortLosesTwoSlicesAndThenWaitsForAWorker) {
  Pool pool({.workers = 1});
  const auto first = Submit(pool, Study());
  const auto second = Submit(pool, Study("a", 0));
  WaitFor([&] { return second->express_turns == 2 && pool.Load().busy_extra_threads == 0; });
  EXPECT_EQ(second->final_turns, 0);
  EXPECT_EQ(second->discards, 2);
  pool.Hurry(first.get());
  WaitFor([&] { return second->final_turns == 1; });
  EXPECT_EQ(second->express_turns, 2);
}

TEST(Pool, ABriefTaskGetsATurnThatIsNotCutShort) {
  Pool pool({.workers = 1});
  Submit(pool, Study());
  int turns = 0;
  const auto brief = std::make_shared<TestTask>(
      TaskTraits{.client = "a", .brief = true},
      [&](const Turn& turn) { return ++turns == 3 || RunUntilStopped(turn); });
  EXPECT_TRUE(Submit(pool, brief)->Wait().ok());
  EXPECT_EQ(brief->express_turns, 2);
  EXPECT_EQ(brief->final_turns, 1);
}

TEST(Pool, AShortTaskJoinsALaneWhoseStudyIsSlowToStop) {
  Pool pool({.workers = 1});
  Submit(pool, Study());
  std::promise<void> release;
  const auto deaf = std::make_shared<TestTask>(TaskTraits{"a", 1e-3}, [&](const Turn&) {
    release.get_future().wait();
    return true;
  });
  Submit(pool, deaf);
  const auto alike = Submit(pool, Quick({"a", 1e-3}));
  EXPECT_TRUE(Submit(pool, Quick({"a", 1e-5}))->Wait().ok());
  EXPECT_EQ(alike->express_turns, 0);
  release.set_value();
  pool.HurryAll();
  pool.WaitUntilIdle();
}

TEST(Queue, ATaskThatHadItsSlicesGetsTheLastSecondBeforeItsDeadline) {
  const Clock::time_point now = Clock::now();
  const Clock::time_point due = now + std::chrono::minutes(1);
  Queue queue({.workers = 1});
  ASSERT_TRUE(queue.Add(Study(), now).ok());
  queue.StartNext(now);
  ASSERT_TRUE(queue.Add(Quick({.client = "a", .least_seconds = 100, .deadline = due}), now).ok());
  Queue::Entry* entry = *queue.Add(Quick({.client = "a", .deadline = due + kBriefTime}), now);
  for (int slice = 0; slice < kLastLane; ++slice) {
    ASSERT_EQ(queue.StartNext(now), entry);
    queue.Requeue(entry);
  }
  EXPECT_EQ(queue.StartNext(now), nullptr);
  EXPECT_EQ(queue.NextDue(now), due);
  EXPECT_EQ(queue.StartNext(due), entry);
}

// A queue whose only workers are held, with a clock that the test moves.
class HeldQueue : public ::testing::Test {
 protected:
  using Entries = std::vector<Queue::Entry*>;

  HeldQueue() {
    Add("a", 100);
    Add("b", 100);
    Start();
  }

  Queue::Entry* Add(const std::string& client, double least_seconds) {
    return *queue_.Add(Study(client, least_seconds), now_);
  }

  Entries Start() {
    Entries started;
    while (Queue::Entry* entry = queue_.StartNext(now_)) started.push_back(entry);
    return started;
  }

  Queue queue_{{.workers = 2}};
  Clock::time_point now_ = Clock::now();
};

TEST_F(HeldQueue, ANewTaskStartsAtOnceBehindStudiesOfAnySizeAndClient) {
  for (int i = 0; i < 20; ++i) Add(i % 2 == 0 ? "a" : std::to_string(i), 0.006 + 0.001 * i);
  now_ += std::chrono::seconds(1);
  Start();
  for (const char* client : {"a", "new"}) {
    for (const double least_seconds : {0.006, 0.012, 0.09}) {
      Queue::Entry* entry = Add(client, least_seconds);
      ASSERT_THAT(Start(), ElementsAre(entry));
      queue_.Remove(entry);
      EXPECT_THAT(Start(), IsEmpty());
    }
  }
}

TEST_F(HeldQueue, TheFirstLaneKeepsItsOrderUntilATaskOutlastsASlice) {
  Queue::Entry* first = Add("a", 2e-4);
  Queue::Entry* second = Add("a", 2e-4);
  Add("a", 2e-4);
  Queue::Entry* newest = Add("a", 1e-3);
  ASSERT_THAT(Start(), ElementsAre(first));
  queue_.Requeue(first);
  ASSERT_THAT(Start(), ElementsAre(second, newest, first));
  queue_.Requeue(newest);
  EXPECT_THAT(Start(), Contains(newest));
  queue_.Remove(first);
  queue_.Remove(newest);
  Add("a", 2e-4);
  EXPECT_THAT(Start(), IsEmpty());
}

TEST_F(HeldQueue, ANewTaskDisplacesOneOfABurstWhichKeepsItsRightToTheSlice) {
  Entries burst;
  for (int i = 0; i < 3; ++i) burst.push_back(Add("a", 0.01));
  ASSERT_EQ(Start().size(), 3);
  Queue::Entry* newest = Add("a", 0.01);
  EXPECT_THAT(Start(), IsEmpty());
  EXPECT_EQ(queue_.Displace(now_), nullptr);
  now_ += std::chrono::milliseconds(50);
  ASSERT_EQ(queue_.Displace(now_), burst[1]);
  EXPECT_EQ(queue_.Displace(now_), nullptr);
  queue_.Requeue(burst[1]);
  EXPECT_THAT(Start(), ElementsAre(newest));
  queue_.Requeue(burst[0]);
  EXPECT_THAT(Start(), ElementsAre(burst[1]));
}

TEST_F(HeldQueue, NeitherATaskInTheLanesOrderNorAHurriedOneIsDisplaced) {
  Entries burst;
  for (int i = 0; i < 3; ++i) burst.push_back(Add("a", 0.01));
  Start();
  queue_.Hurry(burst[1]);
  EXPECT_EQ(queue_.Displace(now_ + std::chrono::seconds(1)), burst[2]);
}

TEST_F(HeldQueue, ATaskThatIsHurriedAsItsLastSliceEndsGetsAnotherTurn) {
  Queue::Entry* entry = Add("a", 0.01);
  Start();
  queue_.Hurry(entry);
  queue_.Requeue(entry);
  EXPECT_THAT(Start(), ElementsAre(entry));
}

TEST(Pool, AShortTaskPassesStudiesThatHoldEveryThreadOfItsLane) {
  Pool pool({.workers = 1});
  Submit(pool, Study());
  // They sleep, and so never use up their slices.
  const auto sleep_until_stopped = [](const Turn& turn) {
    WaitFor([&] { return turn.stop.stop_requested(); });
    return false;
  };
  for (int i = 0; i < 20; ++i) {
    Submit(pool, std::make_shared<TestTask>(TaskTraits{"a", 0.01}, sleep_until_stopped));
  }
  EXPECT_TRUE(Submit(pool, Quick({"a", 0.05}))->Wait().ok());
  EXPECT_EQ(pool.Load().waiting, 20);
}

TEST(Pool, FinishingOneTaskDoesNotSpendTheNextOnesSlice) {
  struct SlowToFinish : TestTask {
    using TestTask::TestTask;
    void Finish() override {
      const std::clock_t until = std::clock() + CLOCKS_PER_SEC / 10;
      while (std::clock() < until) continue;
    }
  };
  Pool pool({.workers = 1});
  Submit(pool, Study());
  std::atomic<bool> released = false;
  Submit(pool, std::make_shared<SlowToFinish>(TaskTraits{"a", 1e-3}, [&](const Turn&) {
           WaitFor([&] { return released.load(); });
           return true;
         }));
  const auto next =
      Submit(pool, std::make_shared<TestTask>(TaskTraits{"a", 1e-3}, [](const Turn& turn) {
               return !turn.stop.stop_requested();
             }));
  released = true;
  EXPECT_TRUE(next->Wait().ok());
  EXPECT_EQ(next->express_turns, 1);
}

TEST(Pool, AFullQueueRefusesAStudyByTheLimitsName) {
  Pool pool({.workers = 1, .max_queue = 2});
  for (int i = 0; i < 3; ++i) Submit(pool, Study());
  const absl::Status refusal = pool.Submit(Study()).status();
  EXPECT_TRUE(absl::IsResourceExhausted(refusal));
  EXPECT_THAT(std::string(refusal.message()), HasSubstr("max_queue is 2"));
}

TEST(Pool, AFullQueueGivesWhatMayBeShortOneSlice) {
  Pool pool({.workers = 1, .max_queue = 0});
  Submit(pool, Study());
  const auto quick = Quick();
  EXPECT_EQ(*pool.Submit(quick), Admission::kOnTrial);
  EXPECT_TRUE(quick->Wait().ok());
  const auto study = Submit(pool, Study("a", 0));
  EXPECT_TRUE(absl::IsResourceExhausted(study->Wait()));
  EXPECT_EQ(study->express_turns, 1);
}

TEST(Pool, TheQueueIsBoundedInBytes) {
  Pool pool({.workers = 1, .max_queue_bytes = 1000, .express = false});
  Submit(pool, Study());
  Submit(pool, Quick({.client = "a", .bytes = 700}));
  EXPECT_THAT(pool.Submit(Quick({.client = "a", .bytes = 100})).status().ToString(),
              HasSubstr("max_queue_bytes"));
}

TEST(Pool, OneClientKeepsOthersFromNeitherWorkersNorQueue) {
  Pool pool({.workers = 2, .max_queue = 4});
  for (int i = 0; i < 2 + 3; ++i) Submit(pool, Study("greedy"));
  EXPECT_THAT(pool.Submit(Study("greedy")).status().ToString(), HasSubstr("client's share"));
  const auto other = Submit(pool, Study("other"));
  WaitFor([&] { return other->final_turns == 1; });
  Submit(pool, Study("other"));
  EXPECT_EQ(pool.Load().waiting, 4);
  EXPECT_EQ(pool.Load().busy_extra_threads, 1);
}

TEST(Pool, AFreeWorkerGoesToTheClientThatHoldsFewest) {
  Pool pool({.workers = 2});
  Submit(pool, Study("a"));
  const auto ending = Submit(pool, Study("b"));
  const auto earlier = Submit(pool, Study("a"));
  const auto later = Submit(pool, Study("c"));
  EXPECT_EQ(pool.Load().waiting, 2);
  pool.Hurry(ending.get());
  WaitFor([&] { return later->final_turns == 1; });
  EXPECT_EQ(earlier->final_turns, 0);
}

TEST(Pool, ATaskWhoseDeadlinePassedIsNotRun) {
  Pool pool({.workers = 1, .express = false});
  const auto study = Submit(pool, Study());
  const auto late = Submit(pool, Quick({.client = "a", .deadline = Clock::now()}));
  pool.Hurry(study.get());
  EXPECT_TRUE(absl::IsDeadlineExceeded(late->Wait()));
  EXPECT_EQ(late->final_turns + late->express_turns, 0);
}

TEST(Pool, WithdrawingDropsAWaitingTaskAndHurryingAnswersIt) {
  Pool pool({.workers = 1});
  Submit(pool, Study());
  const auto withdrawn = Submit(pool, Study());
  const auto hurried = Submit(pool, Study());
  pool.Withdraw(withdrawn.get(), absl::CancelledError());
  pool.Hurry(hurried.get());
  EXPECT_TRUE(absl::IsCancelled(withdrawn->Wait()));
  EXPECT_TRUE(hurried->Wait().ok());
  EXPECT_EQ(withdrawn->express_turns, 0);
  EXPECT_EQ(hurried->express_turns, 1);
  EXPECT_EQ(hurried->discards, 0);
}

TEST(Pool, AWithdrawnTaskThatIsSlowToStopFreesItsWorkerButThreadsStayBounded) {
  Pool pool({.workers = 1, .express = false});
  std::atomic<bool> released = false;
  const auto deaf = [&] {
    return std::make_shared<TestTask>(TaskTraits{"a"}, [&](const Turn&) {
      WaitFor([&] { return released.load(); });
      return true;
    });
  };
  const auto first = Submit(pool, deaf());
  const auto second = Submit(pool, deaf());
  const auto third = Submit(pool, Quick());
  pool.Withdraw(first.get(), absl::CancelledError());
  WaitFor([&] { return second->final_turns == 1; });
  pool.Withdraw(second.get(), absl::CancelledError());
  EXPECT_EQ(pool.Load().busy_extra_threads, 1);
  EXPECT_EQ(pool.Load().waiting, 1);
  released = true;
  EXPECT_TRUE(third->Wait().ok());
  pool.WaitUntilIdle();
}

TEST(Pool, AClosedPoolRefusesNewTasksAndAnswersOldOnes) {
  Pool pool({.workers = 1});
  const auto running = Submit(pool, Study());
  const auto waiting = Submit(pool, Study());
  pool.Close();
  EXPECT_TRUE(absl::IsUnavailable(pool.Submit(Quick()).status()));
  pool.HurryAll();
  pool.WaitUntilIdle();
  EXPECT_TRUE(running->Wait().ok());
  EXPECT_TRUE(waiting->Wait().ok());
}

TEST(Pool, ALoneTaskSpreadsOverIdleWorkersAndDoesNotBlockTheNext) {
  Pool pool({.workers = 3, .express = false});
  std::atomic<int> inside = 0;
  std::atomic<bool> leave = false;
  const auto wide = std::make_shared<TestTask>(TaskTraits{"a"}, [&](const Turn& turn) {
    turn.parallel_for(10, 8, [&](int) {
      ++inside;
      WaitFor([&] { return leave.load(); });
    });
    return true;
  });
  Submit(pool, wide);
  WaitFor([&] { return inside == 3; });
  EXPECT_TRUE(Submit(pool, Quick())->Wait().ok());
  EXPECT_EQ(inside, 3);
  leave = true;
  EXPECT_TRUE(wide->Wait().ok());
  EXPECT_EQ(inside, 10);
}

TEST(Pool, AnExceptionOnAHelperReachesTheTask) {
  Pool pool({.workers = 2});
  std::atomic<int> inside = 0;
  const auto task = std::make_shared<TestTask>(TaskTraits{"a"}, [&](const Turn& turn) {
    const auto step = [&, caller = std::this_thread::get_id()](int) {
      ++inside;
      WaitFor([&] { return inside == 2; });
      if (std::this_thread::get_id() != caller) throw std::bad_alloc();
    };
    EXPECT_THROW(turn.parallel_for(2, 2, step), std::bad_alloc);
    return true;
  });
  EXPECT_TRUE(Submit(pool, task)->Wait().ok());
}

void SubmitAtRandom(Pool& pool, int seed) {
  std::mt19937 random(seed);
  const TestTask::Body spread = [](const Turn& turn) {
    std::vector<int> runs(20);
    turn.parallel_for(20, 3, [&](int index) { ++runs[index]; });
    EXPECT_THAT(runs, ::testing::Each(1));
    return true;
  };
  for (int i = 0; i < 150; ++i) {
    const std::string client = std::to_string(random() % 3);
    const bool endless = random() % 3 == 0;
    const auto task = endless ? Study(client, random() % 2 * 100.0)
                              : std::make_shared<TestTask>(TaskTraits{client}, spread);
    if (!pool.Submit(task).ok()) continue;
    if (random() % 2 == 0) std::this_thread::yield();
    if (random() % 4 == 0) pool.Withdraw(task.get(), absl::CancelledError());
    if (endless) pool.Hurry(task.get());
    task->Wait().IgnoreError();
  }
}

TEST(Pool, EveryTaskEndsExactlyOnceUnderAStorm) {
  Pool pool({.workers = 2, .max_queue = 3});
  {
    std::vector<std::jthread> clients;
    for (int seed = 0; seed < 8; ++seed)
      clients.emplace_back([&, seed] { SubmitAtRandom(pool, seed); });
  }
  pool.WaitUntilIdle();
  const PoolLoad load = pool.Load();
  EXPECT_EQ(load.waiting + load.busy_workers + load.busy_extra_threads, 0);
}

constexpr int64_t kMebibyte = 1 << 20;
// It leaves a room of 848 MiB beside a reserve of 128.
const MemoryOptions one_gibibyte = {.max_bytes = 1024 * kMebibyte};

std::shared_ptr<TestTask> Heavy(int64_t need_mib, int64_t held_mib = 0) {
  return std::make_shared<TestTask>(TaskTraits{.client = "a",
                                               .least_seconds = 100,
                                               .held_bytes = held_mib * kMebibyte,
                                               .need_bytes = need_mib * kMebibyte},
                                    RunUntilStopped);
}

TEST(PoolMemory, WhatCanNeverFitIsRefusedWithItsEstimate) {
  Pool pool({.workers = 2, .memory = one_gibibyte});
  const absl::Status status = pool.Submit(Heavy(840, 9)).status();
  EXPECT_TRUE(absl::IsResourceExhausted(status));
  EXPECT_THAT(std::string(status.message()), HasSubstr("849 MiB"));
  Submit(pool, Heavy(840, 8));
}

TEST(PoolMemory, ATaskWaitsForItsMemoryAndOnlySmallOnesPassIt) {
  Pool pool({.workers = 4, .memory = one_gibibyte});
  const auto first = Submit(pool, Heavy(500));
  const auto second = Submit(pool, Heavy(800));
  const auto third = Submit(pool, Heavy(100));
  EXPECT_TRUE(Submit(pool, Quick({.client = "a", .need_bytes = 5 * kMebibyte}))->Wait().ok());
  EXPECT_EQ(pool.Load().waiting, 2);
  EXPECT_EQ(pool.Load().memory_used_bytes, 500 * kMebibyte);
  pool.Hurry(first.get());
  WaitFor([&] { return second->final_turns == 1; });
  EXPECT_EQ(third->final_turns, 0);
  pool.Hurry(second.get());
  WaitFor([&] { return third->final_turns == 1; });
}

TEST(PoolMemory, WaitingRequestsCannotTakeTheMemoryThatOneOfThemNeeds) {
  Pool pool({.workers = 1, .memory = one_gibibyte});
  Submit(pool, Heavy(100));
  Submit(pool, Heavy(700, 100));
  const absl::Status status = pool.Submit(Heavy(100, 100)).status();
  EXPECT_THAT(std::string(status.message()), HasSubstr("try again later"));
}

TEST(PoolMemory, AnswersThatAreStillBeingReadCountUntilTheyAreFreed) {
  std::atomic<int64_t> kept_bytes = 500 * kMebibyte;
  Pool pool({.memory = {.max_bytes = 1024 * kMebibyte,
                        .read_kept_bytes = [&] { return kept_bytes.load(); }}});
  const auto task = Submit(pool, Heavy(500));
  EXPECT_EQ(pool.Load().waiting_for_memory, 1);
  kept_bytes = 0;
  WaitFor([&] { return task->final_turns == 1; });
}

TEST(PoolMemory, GrantsToGrowingTasksNeverAddUpToMoreThanTheBudget) {
  std::atomic<int64_t> in_use = 0;
  const auto use_grant = [&](int64_t need_bytes, const Turn& turn) {
    EXPECT_GE(turn.memory_bytes, need_bytes);
    EXPECT_LE(in_use += turn.memory_bytes, one_gibibyte.max_bytes);
    std::this_thread::sleep_for(std::chrono::microseconds(300));
    in_use -= turn.memory_bytes;
    return true;
  };
  Pool pool({.workers = 8, .max_queue = 1000, .memory = one_gibibyte});
  std::mt19937 random(1);
  std::vector<std::shared_ptr<TestTask>> tasks;
  for (int i = 0; i < 300; ++i) {
    const auto need_bytes = static_cast<int64_t>(random() % (i % 2 == 0 ? 30 : 800)) * kMebibyte;
    tasks.push_back(Submit(
        pool, std::make_shared<TestTask>(
                  TaskTraits{.client = "a", .need_bytes = need_bytes, .grows = true},
                  [&, need_bytes](const Turn& turn) { return use_grant(need_bytes, turn); })));
  }
  for (const auto& task : tasks) EXPECT_TRUE(task->Wait().ok());
  EXPECT_EQ(pool.Load().memory_used_bytes, 0);
}

TEST(PoolMemory, TheLargestRunningTaskIsTheOneThatIsStopped) {
  Pool pool({.workers = 3, .memory = one_gibibyte});
  Submit(pool, Heavy(100));
  const auto largest = Submit(pool, Heavy(300));
  Submit(pool, Heavy(200));
  pool.StopLargest();
  EXPECT_TRUE(largest->Wait().ok());
  EXPECT_EQ(pool.Load().busy_workers, 2);
}

std::optional<double> QuotaWith(const std::vector<std::pair<std::string, std::string>>& files,
                                std::optional<double> (*read)(const std::string&) = CpuQuota) {
  const std::string root = ::testing::TempDir() + "merit-cgroup-" + std::to_string(getpid());
  for (const auto& [path, text] : files) {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << text;
  }
  const std::optional<double> quota = read(root);
  std::filesystem::remove_all(root);
  return quota;
}

TEST(CpuQuota, IsTheTightestOfAGroupAndItsParents) {
  EXPECT_EQ(QuotaWith({{"/proc/self/cgroup", "0::/pod/box\n"},
                       {"/sys/fs/cgroup/cpu.max", "800000 100000\n"},
                       {"/sys/fs/cgroup/pod/cpu.max", "250000 100000\n"},
                       {"/sys/fs/cgroup/pod/box/cpu.max", "max 100000\n"}}),
            2.5);
}

TEST(CpuQuota, IsReadFromVersionOneInsideAContainer) {
  EXPECT_EQ(QuotaWith({{"/proc/self/cgroup", "5:cpuset:/x\n4:cpu,cpuacct:/docker/abc\n"},
                       {"/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n"},
                       {"/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"}}),
            0.5);
}

TEST(CpuQuota, IsFoundWhereTheKernelListsTheControllersInAnotherOrderThanTheirFolder) {
  for (const std::string folder : {"/sys/fs/cgroup/cpu,cpuacct", "/sys/fs/cgroup/cpu"}) {
    EXPECT_EQ(QuotaWith({{"/proc/self/cgroup", "4:cpuacct,cpu:/docker/abc\n"},
                         {folder + "/cpu.cfs_quota_us", "150000\n"},
                         {folder + "/cpu.cfs_period_us", "100000\n"}}),
              1.5);
  }
}

TEST(MemoryLimit, IsTheTightestOfAGroupAndItsParentsInEitherVersion) {
  EXPECT_EQ(QuotaWith({{"/proc/self/cgroup", "0::/pod/box\n"},
                       {"/sys/fs/cgroup/pod/memory.max", "4294967296\n"},
                       {"/sys/fs/cgroup/pod/box/memory.max", "max\n"}},
                      MemoryLimit),
            4294967296);
  EXPECT_EQ(QuotaWith({{"/proc/self/cgroup", "4:memory:/box\n"},
                       {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
                       {"/sys/fs/cgroup/memory/box/memory.limit_in_bytes", "1073741824\n"}},
                      MemoryLimit),
            1073741824);
}

TEST(CpuQuota, IsAbsentWithoutALimit) {
  EXPECT_EQ(QuotaWith({{"/proc/self/cgroup", "1:cpu:/\n0::/\n"},
                       {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
                       {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}}),
            std::nullopt);
}

}  // namespace
}  // namespace merit::serving
