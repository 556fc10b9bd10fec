#include "server/jobs/job_table.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"

namespace merit::serving {
namespace {

// From the kernel's generator, so that no id tells of another. One system call serves many.
uint64_t RandomBits() {
  thread_local std::array<uint64_t, 32> bits;
  thread_local size_t left = 0;
  if (left == 0) {
    if (getentropy(bits.data(), sizeof(bits)) != 0) {
      throw std::system_error(errno, std::generic_category(), "getentropy");
    }
    left = bits.size();
  }
  return bits[--left];
}

bool MaySee(const Identity& caller, const Job& job) {
  return job.admitted() && (caller.is_operator || caller.name == job.client());
}

}  // namespace

JobTable::JobTable(HistorySize limit) : limit_(limit) {}

std::string JobTable::NewId() { return absl::StrCat(absl::Hex(RandomBits(), absl::kZeroPad16)); }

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
