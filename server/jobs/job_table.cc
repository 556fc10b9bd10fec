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
  return (job.admitted() || job.ended()) && (caller.is_operator || caller.name == job.client());
}

}  // namespace

JobTable::JobTable(HistorySize limit) : limit_(limit) {}

std::string JobTable::NewId(int slot) {
  const uint64_t bits = RandomBits();
  if (slot <= 0 || slot > 99) return absl::StrCat(absl::Hex(bits | uint64_t{0xc} << 60));
  return absl::StrCat(absl::Dec(slot, absl::kZeroPad2), absl::Hex(bits >> 8, absl::kZeroPad14));
}

void JobTable::Add(std::shared_ptr<Job> job) {
  const std::lock_guard lock(mutex_);
  Row& row = rows_[job->id()];
  row = {.job = std::move(job), .arrival = ++arrivals_};
}

void JobTable::Retire(Job& job) {
  // The problem is only there for watchers' views, and is not worth many other jobs.
  if (job.HeldBytes() > limit_.bytes / 4) job.ForgetProblem();
  Keep(job, finished_);
}

void JobTable::RetireRefused(Job& job) {
  job.ForgetProblem();
  Keep(job, refused_);
}

void JobTable::Keep(const Job& job, std::deque<Row*>& rows) {
  const int64_t bytes = job.HeldBytes();
  const std::lock_guard lock(mutex_);
  const auto found = rows_.find(job.id());
  if (found == rows_.end()) return;
  if (bytes > limit_.bytes) {
    rows_.erase(found);
    return;
  }
  rows.push_back(&found->second);
  found->second.bytes = bytes;
  found->second.end = ++ends_;
  finished_bytes_ += bytes;
  if (std::ssize(refused_) > (limit_.jobs + 3) / 4) EvictFirst(refused_);
  while (std::ssize(finished_) + std::ssize(refused_) > limit_.jobs ||
         finished_bytes_ > limit_.bytes) {
    const bool refused_is_oldest =
        finished_.empty() || (!refused_.empty() && refused_.front()->end < finished_.front()->end);
    EvictFirst(refused_is_oldest ? refused_ : finished_);
  }
}

void JobTable::EvictFirst(std::deque<Row*>& rows) {
  finished_bytes_ -= rows.front()->bytes;
  rows_.erase(rows_.find(rows.front()->job->id()));
  rows.pop_front();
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
  return {.jobs = std::ssize(finished_) + std::ssize(refused_), .bytes = finished_bytes_};
}

}  // namespace merit::serving
