#ifndef MERIT_CORE_REPORT_PROGRESS_RELAY_H_
#define MERIT_CORE_REPORT_PROGRESS_RELAY_H_

#include <functional>
#include <mutex>

#include "core/model/control.h"
#include "merit/v1/result.pb.h"

namespace merit {

// Passes the solvers' snapshots to the host, one at a time, with a bound that never falls.
class ProgressRelay {
 public:
  // `listener` may be empty, and must outlive the relay.
  ProgressRelay(const std::function<void(const v1::Progress&)>& listener, Clock::time_point start)
      : listener_(listener), start_(start) {}

  // Sends every snapshot, each with its own trial's best cost.
  void FromSearch(const Snapshot& snapshot, double lower_bound);
  // Sends only improvements, numbered in turn, since several solvers may report one after another.
  void FromExact(const Snapshot& snapshot);

 private:
  void Send(const Snapshot& snapshot);

  const std::function<void(const v1::Progress&)>& listener_;
  const Clock::time_point start_;
  std::mutex mutex_;
  Snapshot exact_;
};

}  // namespace merit

#endif  // MERIT_CORE_REPORT_PROGRESS_RELAY_H_
