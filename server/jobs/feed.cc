#include "server/jobs/feed.h"

#include <algorithm>
#include <utility>

namespace merit::serving {
namespace {

constexpr size_t kBatchPoints = 512;
// A thinned stream earns this many points in each interval, and may save them up.
constexpr std::chrono::milliseconds kSampleInterval(100);
constexpr size_t kPointsPerSample = 2;
// An owner that has fallen behind still gets the shape of the curve that it missed.
constexpr size_t kCatchUpPoints = 128;
// Enough to draw a curve that is too long to be sent whole. Each costs a message for each watcher.
constexpr size_t kSketchPoints = 256;
constexpr std::chrono::minutes kLongestRetryDelay(1);

// A client's gRPC library buffers 4 MiB, about this many messages, and asks for more only when its
// program has read half. Until then a reader that keeps up looks the same as one that has stopped.
constexpr int64_t kTransportMessages = 100'000;
constexpr std::chrono::microseconds kPromptReadTime(100);
constexpr std::chrono::microseconds kSlowReadTime(250);
constexpr std::chrono::seconds kShortestStall(1);
// From this long before the deadline, nothing may stand in the result's way.
constexpr std::chrono::milliseconds kLastStretch(300);

// Keeps `count` evenly spaced points, the last among them. With `from_first`, the first is too.
void KeepEvenly(std::vector<FeedPoint>& points, size_t count, bool from_first) {
  if (points.size() <= count) return;
  for (size_t i = from_first ? 1 : 0; i < count; ++i)
    points[i] = points[(i + 1) * points.size() / count - 1];
  points.resize(count);
}

}  // namespace

FeedPoint Pack(const v1::Progress& progress) {
  return {.iteration = progress.iteration(),
          .evaluations = progress.evaluations(),
          .best_cost = progress.best_cost(),
          .lower_bound = progress.lower_bound(),
          .violation_mw = progress.violation_mw(),
          .elapsed_seconds = progress.elapsed_seconds(),
          .trial = progress.trial(),
          .has_best_cost = progress.has_best_cost(),
          .has_lower_bound = progress.has_lower_bound()};
}

v1::Progress Unpack(const FeedPoint& point) {
  v1::Progress progress;
  progress.set_trial(point.trial);
  progress.set_iteration(point.iteration);
  if (point.has_best_cost) progress.set_best_cost(point.best_cost);
  if (point.has_lower_bound) progress.set_lower_bound(point.lower_bound);
  progress.set_violation_mw(point.violation_mw);
  progress.set_evaluations(point.evaluations);
  progress.set_elapsed_seconds(point.elapsed_seconds);
  return progress;
}

void Feed::Append(FeedPoint point) {
  const std::lock_guard lock(mutex_);
  point.index = count_++;
  latest_ = point;
  if (point.has_best_cost && (!best_cost_ || point.best_cost < *best_cost_)) {
    best_cost_ = point.best_cost;
  }
  if (point.index % stride_ == 0) {
    if (outline_.size() == kOutlinePoints) {
      stride_ *= 2;
      std::erase_if(outline_, [&](const FeedPoint& kept) { return kept.index % stride_ != 0; });
    }
    outline_.push_back(point);
  }
  if (backlog_ && backlog_->size() >= backlog_capacity_) backlog_.reset();
  if (backlog_) backlog_->push_back(point);
}

std::unique_ptr<Feed> Feed::Draft() const {
  auto draft = std::make_unique<Feed>();
  const std::lock_guard lock(mutex_);
  if (backlog_) draft->OpenBacklog(backlog_capacity_);
  return draft;
}

void Feed::Adopt(std::unique_ptr<Feed> draft) {
  const std::lock_guard lock(mutex_);
  count_ = draft->count_;
  latest_ = draft->latest_;
  best_cost_ = draft->best_cost_;
  outline_.swap(draft->outline_);
  stride_ = draft->stride_;
  if (backlog_) backlog_.swap(draft->backlog_);
}

std::optional<FeedPoint> Feed::Latest() const {
  const std::lock_guard lock(mutex_);
  return count_ == 0 ? std::nullopt : std::optional(latest_);
}

std::optional<double> Feed::BestCost() const {
  const std::lock_guard lock(mutex_);
  return best_cost_;
}

std::vector<FeedPoint> Feed::Outline(int64_t from_index) const {
  const std::lock_guard lock(mutex_);
  if (from_index >= count_) return {};
  const auto first = std::partition_point(outline_.begin(), outline_.end(),
                                          [&](const FeedPoint& p) { return p.index < from_index; });
  std::vector<FeedPoint> points(first, outline_.end());
  if (points.empty() || points.back().index != latest_.index) points.push_back(latest_);
  return points;
}

int64_t Feed::OutlineBytes() const {
  const std::lock_guard lock(mutex_);
  return static_cast<int64_t>(outline_.capacity() * sizeof(FeedPoint));
}

void Feed::OpenBacklog(size_t capacity) {
  const std::lock_guard lock(mutex_);
  backlog_.emplace();
  backlog_capacity_ = capacity;
}

void Feed::CloseBacklog() {
  std::optional<std::deque<FeedPoint>> freed_after_unlocking;
  const std::lock_guard lock(mutex_);
  freed_after_unlocking.swap(backlog_);
}

size_t Feed::BacklogSize() const {
  const std::lock_guard lock(mutex_);
  return backlog_ ? backlog_->size() : 0;
}

std::optional<std::vector<FeedPoint>> Feed::TakeBacklog(size_t most) {
  const std::lock_guard lock(mutex_);
  if (!backlog_) return std::nullopt;
  const auto end = backlog_->begin() + static_cast<ptrdiff_t>(std::min(most, backlog_->size()));
  std::vector<FeedPoint> points(backlog_->begin(), end);
  backlog_->erase(backlog_->begin(), end);
  return points;
}

FeedReader::FeedReader(Feed& feed, size_t backlog_capacity, Clock::time_point deadline)
    : feed_(feed),
      backlog_capacity_(backlog_capacity),
      deadline_(deadline),
      complete_(backlog_capacity > 0) {
  if (complete_) feed_.OpenBacklog(backlog_capacity_);
}

FeedReader::~FeedReader() {
  if (complete_) feed_.CloseBacklog();
}

std::optional<v1::Progress> FeedReader::Next(Clock::time_point now, bool ended) {
  if (deadline_ - now < kLastStretch) Thin(now);
  if (!HasMore()) Refill(now, ended);
  if (!HasMore()) return std::nullopt;
  sent_ = batch_[position_++];
  sent_at_ = now;
  read_by_ =
      std::min(std::max(read_by_, now) + kSlowReadTime, now + kTransportMessages * kSlowReadTime);
  v1::Progress progress = Unpack(sent_);
  progress.set_skipped(sent_.index - next_index_);
  skipped_ += progress.skipped();
  next_index_ = sent_.index + 1;
  return progress;
}

void FeedReader::NoteBlocked(Clock::time_point now, Clock::duration blocked) {
  const int64_t unread = std::min(next_index_ - skipped_, kTransportMessages / 2);
  if (blocked > kShortestStall + unread * kPromptReadTime ||
      (blocked > kSampleInterval && feed_.BacklogSize() > backlog_capacity_ / 4)) {
    Thin(now);
  }
}

// A call fails at its deadline even if its result is in the client's buffer, behind the progress.
bool FeedReader::MayMissDeadline() const {
  return read_by_ + kBatchPoints * kSlowReadTime + kLastStretch > deadline_;
}

void FeedReader::Refill(Clock::time_point now, bool ended) {
  batch_.clear();
  position_ = 0;
  // A job that ends soon by itself may still be sent whole.
  if (complete_ && !ended && MayMissDeadline()) {
    if (now - sent_at_ < kShortestStall) return;
    Thin(now);
  }
  if (complete_) {
    std::optional<std::vector<FeedPoint>> points = feed_.TakeBacklog(kBatchPoints);
    if (points) batch_.swap(*points);
    // A backlog that was opened again may end, empty, without the job's last point.
    if (points && (HasMore() || !ended)) return;
    if (!points) Thin(now);
  }
  if (!ended && now < next_sample_) return;
  next_sample_ = now + kSampleInterval;
  allowance_ = std::min(allowance_ + kPointsPerSample, Feed::kOutlinePoints + 1);
  batch_ = feed_.Outline(next_index_);
  const bool whole = batch_.empty() || batch_.back().index - next_index_ < std::ssize(batch_);
  KeepEvenly(batch_, whole ? allowance_ : std::min(allowance_, kSketchPoints), next_index_ == 0);
  allowance_ -= batch_.size();
  if (backlog_capacity_ > 0 && !ended && now >= retry_at_ && !MayMissDeadline()) {
    feed_.OpenBacklog(backlog_capacity_);
    complete_ = true;
  }
}

void FeedReader::Thin(Clock::time_point now) {
  if (std::exchange(complete_, false)) {
    feed_.CloseBacklog();
    batch_.clear();
    position_ = 0;
    allowance_ = kCatchUpPoints;
    retry_delay_ = std::min<Clock::duration>(2 * retry_delay_, kLongestRetryDelay);
  }
  retry_at_ = now + retry_delay_;
}

v1::Progress FeedReader::Heartbeat() const {
  v1::Progress progress = Unpack(sent_);
  progress.set_heartbeat(true);
  return progress;
}

}  // namespace merit::serving
