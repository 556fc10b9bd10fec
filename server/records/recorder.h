// Keeps ended jobs on disk. A thread of its own writes whatever has gathered as one file, under
// another name until it is whole and synced, so that a call never waits and a crash leaves no half.

#ifndef MERIT_SERVER_RECORDS_RECORDER_H_
#define MERIT_SERVER_RECORDS_RECORDER_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "server/observer.h"
#include "server/records/record_file.h"
#include "server/records/record_options.h"

namespace merit::serving {

class Recorder {
 public:
  // Hears, on the recorder's thread, of the first failure of a run and of the success that ends it.
  using Report = std::function<void(const absl::Status&)>;

  // Makes the directory if need be, and fails if it cannot be written. Records that wait for the
  // disk may hold `max_pending_bytes`, besides one that is very large.
  static absl::StatusOr<std::unique_ptr<Recorder>> Open(RecordOptions options,
                                                        int64_t max_pending_bytes,
                                                        std::string version, Report report);
  // Writes what is pending.
  ~Recorder();

  void Add(EndedJob ended);
  RecordCounts counts() const;

 private:
  Recorder(RecordOptions options, int64_t max_pending_bytes, std::string version, Report report);

  // These run on the recorder's thread.
  void Run();
  absl::Status Write(const std::vector<PendingRecord>& batch);
  void TakeStock();
  // Removes the files that are too old, and the oldest until `coming_bytes` more would fit.
  void MakeRoom(int64_t coming_bytes);
  // It needs `mutex_`.
  std::vector<PendingRecord> TakeBatch();

  const RecordOptions options_;
  const int64_t max_pending_bytes_;
  const std::string version_;
  const Report report_;
  std::deque<RecordFileInfo> files_;
  std::atomic<int64_t> disk_bytes_ = 0;

  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<PendingRecord> pending_;
  int64_t pending_bytes_ = 0;
  bool holds_large_ = false;
  RecordCounts counts_;
  bool exiting_ = false;
  std::thread writer_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_RECORDS_RECORDER_H_
