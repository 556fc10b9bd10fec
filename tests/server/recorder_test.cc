#include "server/records/recorder.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <future>
#include <set>
#include <thread>

namespace merit::serving {
namespace {

class RecorderTest : public ::testing::Test {
 protected:
  ~RecorderTest() override { std::filesystem::remove_all(directory_); }

  static EndedJob Ended(int number) {
    EndedJob ended = {.problem = std::make_shared<std::string>()};
    ended.job.set_job_id(std::to_string(number));
    return ended;
  }

  std::set<std::string> StoredIds() const {
    std::set<std::string> ids;
    const auto files = ListRecordFiles(directory_);
    for (const RecordFileInfo& file : *files) {
      const auto contents = ReadRecordFile(directory_ + "/" + file.name);
      for (const v1::Record& record : contents->records()) ids.insert(record.job().job_id());
    }
    return ids;
  }

  const std::string directory_ = ::testing::TempDir() + "merit-records-" + std::to_string(getpid());
};

TEST_F(RecorderTest, KeepsEveryRecordOfSeveralThreads) {
  {
    const auto recorder =
        Recorder::Open({.directory = directory_}, 1 << 30, "1", [](const absl::Status&) {});
    std::vector<std::jthread> threads;
    for (int first = 0; first < 2000; first += 500) {
      threads.emplace_back([&, first] {
        for (int i = first; i < first + 500; ++i) (*recorder)->Add(Ended(i));
      });
    }
  }
  EXPECT_EQ(StoredIds().size(), 2000);
}

TEST_F(RecorderTest, DropsAndCountsWhatAStuckWriterHasNoRoomFor) {
  // The writer is held in its report of a failure.
  std::promise<void> stuck;
  std::promise<void> released;
  auto recorder = Recorder::Open({.directory = directory_}, 10 * PendingRecord().bytes(), "1",
                                 [&](const absl::Status& status) {
                                   if (status.ok()) return;
                                   stuck.set_value();
                                   released.get_future().wait();
                                 });
  std::filesystem::remove(directory_);
  (*recorder)->Add(Ended(0));
  stuck.get_future().wait();
  for (int i = 1; i <= 25; ++i) (*recorder)->Add(Ended(i));
  EXPECT_EQ((*recorder)->counts().dropped, 15);
  std::filesystem::create_directory(directory_);
  released.set_value();
  recorder->reset();
  EXPECT_EQ(StoredIds().size(), 10);
}

}  // namespace
}  // namespace merit::serving
