// Debian's gRPC is not built for ThreadSanitizer, which therefore sees a race wherever gRPC hands a
// call from one thread to another. Linked into meritd, this tells it of the order that gRPC keeps:
// its locks, and that a batch is started before its completion is taken from a queue.

#include <dlfcn.h>
#include <grpc/grpc.h>
#include <grpc/support/sync.h>

#include "absl/synchronization/mutex.h"

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" void __tsan_acquire(void* address);
extern "C" void __tsan_release(void* address);
extern "C" const char* __tsan_default_options() { return "ignore_noninstrumented_modules=1"; }
// A call's end follows its other callbacks by a count that gRPC lowers out of the sanitizer's
// sight.
extern "C" const char* __tsan_default_suppressions() { return "race:CallOnDone"; }
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

namespace {

char completions;

template <typename Function>
Function* Hidden(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

grpc_call_error grpc_call_start_batch(grpc_call* call, const grpc_op* ops, size_t nops, void* tag,
                                      void* reserved) {
  static auto* const start = Hidden<decltype(grpc_call_start_batch)>(__func__);
  __tsan_release(&completions);
  return start(call, ops, nops, tag, reserved);
}

grpc_event grpc_completion_queue_next(grpc_completion_queue* cq, gpr_timespec deadline,
                                      void* reserved) {
  static auto* const next = Hidden<decltype(grpc_completion_queue_next)>(__func__);
  __tsan_release(&completions);
  const grpc_event event = next(cq, deadline, reserved);
  __tsan_acquire(&completions);
  return event;
}

void gpr_mu_lock(gpr_mu* mu) {
  static auto* const lock = Hidden<decltype(gpr_mu_lock)>(__func__);
  lock(mu);
  __tsan_acquire(mu);
}

void gpr_mu_unlock(gpr_mu* mu) {
  static auto* const unlock = Hidden<decltype(gpr_mu_unlock)>(__func__);
  __tsan_release(mu);
  unlock(mu);
}

int gpr_cv_wait(gpr_cv* cv, gpr_mu* mu, gpr_timespec abs_deadline) {
  static auto* const wait = Hidden<decltype(gpr_cv_wait)>(__func__);
  __tsan_release(mu);
  const int timed_out = wait(cv, mu, abs_deadline);
  __tsan_acquire(mu);
  return timed_out;
}

// gRPC's C++ headers lock these directly. The names are those in Debian 12's Abseil.
void absl::Mutex::Lock() {
  static auto* const lock = Hidden<void(Mutex*)>("_ZN4absl7debian35Mutex4LockEv");
  lock(this);
  __tsan_acquire(this);
}

void absl::Mutex::Unlock() {
  static auto* const unlock = Hidden<void(Mutex*)>("_ZN4absl7debian35Mutex6UnlockEv");
  __tsan_release(this);
  unlock(this);
}
