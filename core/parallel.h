#ifndef MERIT_CORE_PARALLEL_H_
#define MERIT_CORE_PARALLEL_H_

#include <functional>

namespace merit {

// Runs task(0) … task(count − 1) on at most `threads` threads, the caller's among them, and returns
// when all are done. A busy host may run them one after another, so no task may wait for another.
using ParallelFor =
    std::function<void(int count, int threads, const std::function<void(int)>& task)>;

// A `ParallelFor` that starts threads of its own.
void RunOnNewThreads(int count, int threads, const std::function<void(int)>& task);

}  // namespace merit

#endif  // MERIT_CORE_PARALLEL_H_
