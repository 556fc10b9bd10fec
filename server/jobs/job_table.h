#ifndef MERIT_SERVER_JOBS_JOB_TABLE_H_
#define MERIT_SERVER_JOBS_JOB_TABLE_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "server/identity.h"
#include "server/jobs/job.h"

namespace merit::serving {

// A number of finished jobs, and the bytes of their problems, curves and results.
struct HistorySize {
  int64_t jobs = 0;
  int64_t bytes = 0;
};

// Every live job, and as many finished ones as the limit allows. Any thread may use it.
class JobTable {
 public:
  explicit JobTable(HistorySize limit);

  static std::string NewId();
  void Add(std::shared_ptr<Job> job);
  // Moves a job that has ended into the history, or forgets it if it was never admitted.
  void Retire(Job& job);
  // In place of `Retire`, for a job that turned out to be a bad request.
  void Forget(const Job& job);

  // Null if there is no such job, or the caller may not see it.
  std::shared_ptr<Job> Find(const std::string& id, const Identity& caller) const;
  // Newest first.
  std::vector<std::shared_ptr<Job>> List(const Identity& caller) const;
  HistorySize history() const;

 private:
  struct Row {
    std::shared_ptr<Job> job;
    uint64_t arrival = 0;
    int64_t bytes = 0;
  };

  const HistorySize limit_;
  mutable std::mutex mutex_;
  std::unordered_map<std::string, Row> rows_;
  std::deque<Row*> finished_;  // In the order of their ends.
  int64_t finished_bytes_ = 0;
  uint64_t arrivals_ = 0;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_JOBS_JOB_TABLE_H_
