#ifndef MERIT_SERVER_JOBS_JOB_H_
#define MERIT_SERVER_JOBS_JOB_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "merit/v1/service.pb.h"
#include "server/jobs/bytes.h"
#include "server/jobs/feed.h"
#include "server/pool/task.h"

namespace merit::serving {

// The fields of a `Job` that come from its result.
v1::Job Summarize(const v1::Result& result);

// What the server remembers of one solve. Any thread may use it.
class Job {
 public:
  // `description` holds the fields that never change.
  Job(v1::Job description, Bytes problem);

  const std::string& id() const { return id_; }
  const std::string& client() const { return client_; }
  Feed& feed() { return feed_; }

  // A job stays hidden until it is sure not to be refused for want of room, or has been refused.
  void Admit() { admitted_ = true; }
  bool admitted() const { return admitted_; }
  void Start(Clock::time_point now);
  // One of these ends the job.
  void Succeed(const v1::Job& summary, Bytes serialized);
  void Fail(const absl::Status& why);
  bool ended() const { return ended_; }
  // The serialized `Result`, once the job has ended.
  const absl::StatusOr<Bytes>& outcome() const { return outcome_; }

  // Someone waits for the result more than for the curve.
  void MarkUrgent() { urgent_ = true; }
  bool urgent() const { return urgent_; }

  void set_task(const std::shared_ptr<Task>& task);
  // Null once the job has ended.
  std::shared_ptr<Task> task() const;
  // The serialized `Problem`; null once it has been forgotten.
  Bytes problem() const;
  void ForgetProblem();

  v1::Job Describe() const;
  int64_t HeldBytes() const;

 private:
  const std::string id_;
  const std::string client_;
  Feed feed_;
  std::atomic<bool> admitted_ = false;
  std::atomic<bool> ended_ = false;
  std::atomic<bool> urgent_ = false;
  absl::StatusOr<Bytes> outcome_;

  mutable std::mutex mutex_;
  v1::Job description_;
  Bytes problem_;
  std::weak_ptr<Task> task_;
  Clock::time_point start_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_JOBS_JOB_H_
