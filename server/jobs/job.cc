#include "server/jobs/job.h"

#include <algorithm>
#include <utility>

#include "server/text.h"

namespace merit::serving {

v1::Job Summarize(const v1::Result& result) {
  v1::Job job;
  job.set_status(result.status());
  job.set_stop_reason(result.stop_reason());
  job.set_elapsed_seconds(result.solve_seconds());
  if (!result.periods().empty()) job.set_best_cost(result.cost());
  if (result.has_lower_bound()) job.set_lower_bound(result.lower_bound());
  for (const v1::Period& period : result.periods()) {
    job.set_unserved_mw(std::max(job.unserved_mw(), period.unserved_mw()));
  }
  job.set_shortage_cost(result.shortage_cost());
  job.set_warnings(result.warnings_size());
  return job;
}

Job::Job(v1::Job description, Bytes problem)
    : id_(description.job_id()),
      client_(description.client()),
      description_(std::move(description)),
      problem_(std::move(problem)) {
  description_.set_state(v1::JOB_STATE_QUEUED);
}

void Job::Start(Clock::time_point now) {
  const std::lock_guard lock(mutex_);
  description_.set_state(v1::JOB_STATE_RUNNING);
  start_ = now;
  admitted_ = true;
}

void Job::Succeed(const v1::Job& summary, Bytes serialized) {
  const std::lock_guard lock(mutex_);
  description_.set_state(v1::JOB_STATE_FINISHED);
  description_.MergeFrom(summary);
  task_.reset();
  outcome_ = std::move(serialized);
  admitted_ = true;
  ended_ = true;
}

void Job::Fail(const absl::Status& why) {
  const std::lock_guard lock(mutex_);
  description_.set_state(v1::JOB_STATE_FAILED);
  description_.set_error(Shorten(why.message(), kMaxErrorBytes));
  task_.reset();
  outcome_ = absl::Status(why.code(), description_.error());
  ended_ = true;
}

void Job::set_task(const std::shared_ptr<Task>& task) {
  const std::lock_guard lock(mutex_);
  task_ = task;
}

std::shared_ptr<Task> Job::task() const {
  const std::lock_guard lock(mutex_);
  return task_.lock();
}

Bytes Job::problem() const {
  const std::lock_guard lock(mutex_);
  return problem_;
}

void Job::ForgetProblem() {
  const std::lock_guard lock(mutex_);
  problem_.reset();
}

v1::Job Job::Describe() const {
  const std::lock_guard lock(mutex_);
  v1::Job description = description_;
  if (description.state() == v1::JOB_STATE_RUNNING) {
    description.set_elapsed_seconds(Seconds(Clock::now() - start_));
    if (const std::optional<double> cost = feed_.BestCost()) description.set_best_cost(*cost);
    const std::optional<FeedPoint> latest = feed_.Latest();
    if (latest && latest->has_lower_bound) description.set_lower_bound(latest->lower_bound);
  }
  return description;
}

int64_t Job::HeldBytes() const {
  const std::lock_guard lock(mutex_);
  size_t bytes = sizeof(Job) + description_.problem_name().size() + 2 * description_.error().size();
  if (problem_ != nullptr) bytes += problem_->size();
  if (outcome_.ok()) bytes += (*outcome_)->size();
  return static_cast<int64_t>(bytes) + feed_.OutlineBytes();
}

}  // namespace merit::serving
