#include "core/parallel.h"

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

namespace merit {

void RunOnNewThreads(int count, int threads, const std::function<void(int)>& task) {
  std::atomic<int> next = 0;
  const auto drain = [&] {
    for (int index = next++; index < count; index = next++) task(index);
  };
  std::vector<std::jthread> helpers;
  for (int i = 1; i < std::min(count, threads); ++i) helpers.emplace_back(drain);
  drain();
}

}  // namespace merit
