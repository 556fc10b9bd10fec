#ifndef MERIT_CORE_AUDIT_CONTROL_H_
#define MERIT_CORE_AUDIT_CONTROL_H_

#include <functional>

#include "absl/status/status.h"
#include "core/parallel.h"

namespace merit {

// How an audit fits into its host. By default it runs to its end on the caller's thread.
struct AuditControl {
  // Asked every few milliseconds, from any of the threads. Once true, it must stay true.
  std::function<bool()> should_stop;
  ParallelFor parallel_for;
  int threads = 1;

  bool Stopped() const { return should_stop && should_stop(); }
  static absl::Status StoppedStatus() { return absl::CancelledError("the audit was stopped"); }
};

}  // namespace merit

#endif  // MERIT_CORE_AUDIT_CONTROL_H_
