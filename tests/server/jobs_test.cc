#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>
#include <thread>

#include "server/jobs/feed.h"
#include "server/jobs/job_table.h"
#include "server/text.h"

namespace merit::serving {
namespace {

using std::chrono::seconds;

const Clock::time_point start = Clock::now();
const Identity overseer = {.name = "overseer", .is_operator = true};

void Append(Feed& feed, int64_t first_iteration, int64_t last_iteration) {
  for (int64_t i = first_iteration; i <= last_iteration; ++i) feed.Append({.iteration = i});
}

// Reads all that is due, and checks that `skipped` accounts for every iteration left out.
struct Reading {
  int64_t messages = 0;
  int64_t iteration = 0;

  int64_t From(FeedReader& reader, Clock::time_point now, bool ended = false) {
    const int64_t before = messages;
    while (const std::optional<v1::Progress> progress = reader.Next(now, ended)) {
      EXPECT_EQ(progress->iteration(), iteration + progress->skipped() + 1);
      iteration = progress->iteration();
      ++messages;
    }
    return messages - before;
  }
};

TEST(Feed, AnOwnerGetsEveryPointOfABurstThatFitsItsBacklog) {
  Feed feed;
  FeedReader owner(feed, 50'000);
  Append(feed, 1, 50'000);
  EXPECT_EQ(Reading().From(owner, start, true), 50'000);
  EXPECT_EQ(owner.skipped(), 0);
}

TEST(Feed, AnOwnerThatFallsBehindIsThinnedAndLaterGetsEveryPointAgain) {
  Feed feed;
  FeedReader owner(feed, 100);
  Reading reading;
  Append(feed, 1, 10'000);
  EXPECT_LT(reading.From(owner, start), 200);
  EXPECT_EQ(reading.iteration, 10'000);
  reading.From(owner, start + seconds(10));
  Append(feed, 10'001, 10'100);
  EXPECT_EQ(reading.From(owner, start + seconds(10)), 100);
}

TEST(Feed, ABlockedOwnerKeepsItsBacklogOnlyWhileItMayStillBeReading) {
  const auto skips = [](int64_t sent, int64_t waiting, Clock::duration blocked) {
    Feed feed;
    FeedReader owner(feed, 80'000);
    Reading reading;
    Append(feed, 1, sent);
    reading.From(owner, start);
    Append(feed, sent + 1, sent + waiting);
    owner.NoteBlocked(start, blocked);
    reading.From(owner, start, true);
    return owner.skipped() > 0;
  };
  EXPECT_TRUE(skips(10, 5000, seconds(3)));
  EXPECT_FALSE(skips(60'000, 5000, seconds(3)));
  EXPECT_TRUE(skips(60'000, 5000, seconds(7)));
  EXPECT_TRUE(skips(60'000, 30'000, seconds(1)));
}

TEST(Feed, ARunningJobSendsNoMoreThanASlowReaderCanTakeByTheDeadline) {
  for (const bool ends_soon : {false, true}) {
    Feed feed;
    FeedReader owner(feed, 80'000, start + seconds(3));
    Reading reading;
    Append(feed, 1, 30'000);
    EXPECT_LT(reading.From(owner, start), 12'000);
    reading.From(owner, start + seconds(2), ends_soon);
    EXPECT_EQ(reading.iteration, 30'000);
    EXPECT_EQ(owner.skipped() == 0, ends_soon);
  }
}

TEST(Feed, ADraftIsHiddenUntilItIsAdoptedAndHoldsNoMoreThanItsReaderMayTake) {
  for (const size_t capacity : {0, 100, 5000}) {
    Feed feed;
    FeedReader reader(feed, capacity);
    std::unique_ptr<Feed> draft = feed.Draft();
    Append(*draft, 1, 5000);
    EXPECT_LE(draft->BacklogSize(), capacity);
    Reading reading;
    EXPECT_EQ(reading.From(reader, start), 0);
    feed.Adopt(std::move(draft));
    EXPECT_EQ(reading.From(reader, start, true) == 5000, capacity == 5000);
    EXPECT_EQ(reading.iteration, 5000);
  }
}

TEST(Feed, ThinningKeepsTheLastPoint) {
  Feed feed;
  FeedReader owner(feed, 50'000);
  Append(feed, 1, 20'001);
  owner.Thin(start);
  Reading reading;
  EXPECT_LT(reading.From(owner, start, true), 200);
  EXPECT_EQ(reading.iteration, 20'001);
}

TEST(Feed, ALateWatcherGetsAShortCurveWhole) {
  Feed feed;
  Append(feed, 1, 1000);
  FeedReader watcher(feed, 0);
  EXPECT_EQ(Reading().From(watcher, start, true), 1000);
}

TEST(Feed, ALateWatcherGetsTheOutlineOfALongCurveAndThenAFewPointsAtATime) {
  Feed feed;
  Append(feed, 1, 300'000);
  EXPECT_LE(feed.OutlineBytes(), 100'000);
  FeedReader watcher(feed, 0);
  Reading reading;
  EXPECT_EQ(reading.From(watcher, start), 256);
  Append(feed, 300'001, 300'100);
  EXPECT_EQ(reading.From(watcher, start), 0);
  EXPECT_LE(reading.From(watcher, start + seconds(1)), 2);
  EXPECT_EQ(reading.iteration, 300'100);
  EXPECT_TRUE(watcher.Heartbeat().heartbeat());
  EXPECT_EQ(watcher.Heartbeat().iteration(), 300'100);
}

std::shared_ptr<Job> AddJob(JobTable& table, const std::string& client, size_t problem_bytes = 0) {
  v1::Job description;
  description.set_job_id(JobTable::NewId());
  description.set_client(client);
  auto job = std::make_shared<Job>(description, std::make_shared<std::string>(problem_bytes, 'x'));
  table.Add(job);
  job->Admit();
  return job;
}

void End(JobTable& table, Job& job, size_t result_bytes = 0) {
  job.Succeed(v1::Job(), std::make_shared<std::string>(result_bytes, 'x'));
  table.Retire(job);
}

TEST(JobTable, HistoryIsBoundedInCountAndNeverEvictsALiveJob) {
  JobTable table({.jobs = 3, .bytes = 1 << 20});
  const auto live = AddJob(table, "a");
  std::shared_ptr<Job> last;
  for (int i = 0; i < 10; ++i) End(table, *(last = AddJob(table, "a")));
  const auto listed = table.List(overseer);
  ASSERT_EQ(listed.size(), 4);
  EXPECT_EQ(listed.front(), last);
  EXPECT_EQ(listed.back(), live);
}

TEST(JobTable, HistoryIsBoundedInBytesAndOneHugeJobDoesNotEmptyIt) {
  JobTable table({.jobs = 100, .bytes = 100'000});
  for (int i = 0; i < 20; ++i) End(table, *AddJob(table, "a"), 20'000);
  EXPECT_EQ(table.history().jobs, 4);
  End(table, *AddJob(table, "a"), 200'000);
  EXPECT_EQ(table.history().jobs, 4);
  const auto large_problem = AddJob(table, "a", 90'000);
  End(table, *large_problem);
  EXPECT_EQ(large_problem->problem(), nullptr);
  EXPECT_EQ(table.history().jobs, 5);
  EXPECT_LE(table.history().bytes, 100'000);
}

TEST(JobTable, AClientSeesOnlyItsOwnJobs) {
  JobTable table({.jobs = 10, .bytes = 1 << 20});
  const auto job = AddJob(table, "a");
  EXPECT_EQ(table.Find(job->id(), {"a"}), job);
  EXPECT_EQ(table.Find(job->id(), overseer), job);
  EXPECT_EQ(table.Find(job->id(), {"b"}), nullptr);
  EXPECT_TRUE(table.List({"b"}).empty());
}

TEST(JobTable, NeitherIdsNorTheStepsBetweenThemRepeat) {
  std::set<uint64_t> ids;
  std::set<uint64_t> steps;
  uint64_t last = 0;
  const auto draw = [&] {
    for (int i = 0; i < 1000; ++i) {
      const uint64_t id = std::stoull(JobTable::NewId(), nullptr, 16);
      ids.insert(id);
      steps.insert(id - last);
      last = id;
    }
  };
  draw();
  std::thread(draw).join();
  EXPECT_EQ(ids.size(), 2000);
  EXPECT_EQ(steps.size(), 2000);
}

TEST(JobTable, AnIdBeginsWithTheProxySlotOrElseWithALetter) {
  EXPECT_THAT(JobTable::NewId(7), ::testing::MatchesRegex("07[0-9a-f]{14}"));
  for (const int no_slot : {0, -1, 100}) {
    EXPECT_THAT(JobTable::NewId(no_slot), ::testing::MatchesRegex("[c-f][0-9a-f]{15}"));
  }
}

TEST(JobTable, ReadersOnOtherThreadsSeeEveryJobToItsEnd) {
  JobTable table({.jobs = 2, .bytes = 1 << 20});
  const auto follow = [&](const Job& job, FeedReader& reader) {
    Reading reading;
    for (bool ended = false; !ended; std::this_thread::yield()) {
      ended = job.ended();
      reading.From(reader, Clock::now(), ended);
      for (const auto& listed : table.List(overseer)) EXPECT_EQ(listed->Describe().client(), "a");
    }
    EXPECT_EQ(reading.iteration, 5000);
    EXPECT_TRUE(job.outcome().ok());
  };
  for (int round = 0; round < 20; ++round) {
    const auto job = AddJob(table, "a");
    FeedReader owner(job->feed(), round % 2 == 0 ? 50 : 5000);
    FeedReader watcher(job->feed(), 0);
    const std::jthread first([&] { follow(*job, owner); });
    const std::jthread second([&] { follow(*job, watcher); });
    job->Start(Clock::now());
    Append(job->feed(), 1, 5000);
    End(table, *job);
  }
}

TEST(Shorten, KeepsBothEndsAndWholeCharacters) {
  EXPECT_EQ(Shorten("short", 5), "short");
  EXPECT_EQ(Shorten("field: xxxxxxxxxxxxxxxx rule", 13), "field... rule");
  EXPECT_EQ(Shorten("éééééééé", 9), "é...é");
}

}  // namespace
}  // namespace merit::serving
