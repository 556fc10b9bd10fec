#include "server/jobs/job_table.h"

#include <algorithm>
#include <random>
#include <utility>

#include "absl/strings/str_cat.h"

namespace merit::serving {
namespace {

uint64_t RandomBits() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>()(device);
}

bool MaySee(const Identity& caller, const Job& job) {
  return job.admitted() && (caller.is_operator || caller.name == job.client());
}

}  // namespace

JobTable::JobTable(HistorySize limit) : limit_(limit), next_id_(RandomBits()) {}

// An odd step visits all 2^64 values before it repeats, and makes neighbours look unlike.
std::string JobTable::NewId() {
  return absl::StrCat(absl::Hex(next_id_.fetch_add(0x9e3779b97f4a7c15), absl::kZeroPad16));
}

void JobTable::Add(std::shared_ptr<Job> job) {
  const std::lock_guard lock(mutex_);
  Row& row = rows_[job->id()];
  row = {.job = std::move(job), .arrival = ++arrivals_};
}

void JobTable::Retire(Job& job) {
  // The problem is only there for watchers' views, and is not worth many other jobs.
  if (job.HeldBytes() > limit_.bytes / 4) job.ForgetProblem();
  const int64_t bytes = job.HeldBytes();
  const std::lock_guard lock(mutex_);
  const auto found = rows_.find(job.id());
  if (found == rows_.end()) return;
  if (!job.admitted() || bytes > limit_.bytes) {
    rows_.erase(found);
    return;
  }
  finished_.push_back(&found->second);
  found->second.bytes = bytes;
  finished_bytes_ += bytes;
  while (std::ssize(finished_) > limit_.jobs || finished_bytes_ > limit_.bytes) {
    finished_bytes_ -= finished_.front()->bytes;
    rows_.erase(rows_.find(finished_.front()->job->id()));
    finished_.pop_front();
  }
}

void JobTable::Forget(const Job& job) {
  const std::lock_guard lock(mutex_);
  rows_.erase(job.id());
}

std::shared_ptr<Job> JobTable::Find(const std::string& id, const Identity& caller) const {
  const std::lock_guard lock(mutex_);
  const auto found = rows_.find(id);
  return found != rows_.end() && MaySee(caller, *found->second.job) ? found->second.job : nullptr;
}

std::vector<std::shared_ptr<Job>> JobTable::List(const Identity& caller) const {
  const std::lock_guard lock(mutex_);
  std::vector<const Row*> visible;
  for (const auto& [id, row] : rows_) {
    if (MaySee(caller, *row.job)) visible.push_back(&row);
  }
  std::sort(visible.begin(), visible.end(),
            [](const Row* a, const Row* b) { return a->arrival > b->arrival; });
  std::vector<std::shared_ptr<Job>> jobs;
  jobs.reserve(visible.size());
  for (const Row* row : visible) jobs.push_back(row->job);
  return jobs;
}

HistorySize JobTable::history() const {
  const std::lock_guard lock(mutex_);
  return {.jobs = std::ssize(finished_), .bytes = finished_bytes_};
}

}  // namespace merit::serving
