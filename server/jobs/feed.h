// A job's progress on its way from the solver to any number of readers. The solver only appends to
// bounded memory: it never wakes a reader or waits for one.

#ifndef MERIT_SERVER_JOBS_FEED_H_
#define MERIT_SERVER_JOBS_FEED_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "merit/v1/result.pb.h"
#include "server/pool/task.h"

namespace merit::serving {

// A `Progress` message, packed.
struct FeedPoint {
  // Its position among all the job's points, counted from 0.
  int64_t index = 0;
  int64_t iteration = 0;
  int64_t evaluations = 0;
  double best_cost = 0;
  double lower_bound = 0;
  double violation_mw = 0;
  double elapsed_seconds = 0;
  int32_t trial = 1;
  bool has_best_cost = false;
  bool has_lower_bound = false;
};

FeedPoint Pack(const v1::Progress& progress);
v1::Progress Unpack(const FeedPoint& point);

// Keeps an outline of the whole curve for everyone, and for one reader a backlog of every point.
class Feed {
 public:
  static constexpr size_t kOutlinePoints = 1024;

  void Append(FeedPoint point);
  // A feed with the same bounds, for the points of an attempt that may be thrown away.
  std::unique_ptr<Feed> Draft() const;
  // As if the draft's points had been appended to this feed, which must have none.
  void Adopt(std::unique_ptr<Feed> draft);

  std::optional<FeedPoint> Latest() const;
  // The least cost of any trial.
  std::optional<double> BestCost() const;
  // Evenly spaced points from `from_index` on, the latest among them.
  std::vector<FeedPoint> Outline(int64_t from_index) const;
  int64_t OutlineBytes() const;

  // The backlog collects points until it is closed or overflows, which both empty it.
  void OpenBacklog(size_t capacity);
  void CloseBacklog();
  size_t BacklogSize() const;
  // The oldest points of the backlog, or nothing if it is not open.
  std::optional<std::vector<FeedPoint>> TakeBacklog(size_t most);

 private:
  mutable std::mutex mutex_;
  int64_t count_ = 0;
  FeedPoint latest_;
  std::optional<double> best_cost_;
  std::vector<FeedPoint> outline_;
  int64_t stride_ = 1;
  std::optional<std::deque<FeedPoint>> backlog_;
  size_t backlog_capacity_ = 0;
};

// Chooses the points that one stream sends. It is not thread-safe.
//
// The job's owner gets every point while it keeps up. Watchers, and an owner that has fallen
// behind, get the outline at a pace that costs the solver nothing.
class FeedReader {
 public:
  // A watcher has no backlog. An owner's reader must exist before the first point does.
  FeedReader(Feed& feed, size_t backlog_capacity,
             Clock::time_point deadline = Clock::time_point::max());
  ~FeedReader();
  FeedReader(const FeedReader&) = delete;
  FeedReader& operator=(const FeedReader&) = delete;

  // The next message, if one is due. Once `ended`, nothing means that all have been read.
  std::optional<v1::Progress> Next(Clock::time_point now, bool ended);
  // Whether `Next` has another message at hand.
  bool HasMore() const { return position_ < batch_.size(); }
  // Tells it that the stream has taken nothing for a while.
  void NoteBlocked(Clock::time_point now, Clock::duration blocked);
  // Gives up the backlog for a while, because the reader is slow or the result is urgent.
  void Thin(Clock::time_point now);
  // Repeats the latest message.
  v1::Progress Heartbeat() const;

  int64_t skipped() const { return skipped_; }

 private:
  bool MayMissDeadline() const;
  void Refill(Clock::time_point now, bool ended);

  Feed& feed_;
  const size_t backlog_capacity_;
  const Clock::time_point deadline_;
  bool complete_;
  std::vector<FeedPoint> batch_;
  size_t position_ = 0;
  FeedPoint sent_;
  Clock::time_point sent_at_ = Clock::now();
  // When a slow reader will have read all that was sent.
  Clock::time_point read_by_;
  int64_t next_index_ = 0;
  int64_t skipped_ = 0;
  size_t allowance_ = Feed::kOutlinePoints + 1;
  Clock::time_point next_sample_;
  Clock::time_point retry_at_;
  Clock::duration retry_delay_ = std::chrono::seconds(1);
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_JOBS_FEED_H_
