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

  // 16 hexadecimal digits. Behind a proxy, the first two give the replica's `slot` there in
  // decimal, so that the proxy can route the job's calls. With a slot of 0, the first is a letter.
  static std::string NewId(int slot = 0);
  void Add(std::shared_ptr<Job> job);
  // Moves a job that has ended into the history.
  void Retire(Job& job);
  // In place of `Retire`, for a request that was refused. These may fill a quarter of the history,
  // so that a flood of them cannot push out the solves.
  void RetireRefused(Job& job);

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
    uint64_t end = 0;
  };

  void Keep(const Job& job, std::deque<Row*>& rows);
  void EvictFirst(std::deque<Row*>& rows);

  const HistorySize limit_;
  mutable std::mutex mutex_;
  std::unordered_map<std::string, Row> rows_;
  // Both in the order of their ends.
  std::deque<Row*> finished_;
  std::deque<Row*> refused_;
  int64_t finished_bytes_ = 0;
  uint64_t arrivals_ = 0;
  uint64_t ends_ = 0;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_JOBS_JOB_TABLE_H_
