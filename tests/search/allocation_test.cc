#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "tests/search/fixtures.h"

namespace {
int64_t allocations = 0;
}

void* operator new(size_t bytes, std::align_val_t alignment) {
  ++allocations;
  const auto unit = static_cast<size_t>(alignment);
  void* memory = std::aligned_alloc(unit, (bytes / unit + 1) * unit);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
void* operator new(size_t bytes) {
  return operator new (bytes, std::align_val_t{alignof(std::max_align_t)});
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { std::free(memory); }

namespace merit {
namespace {

TEST(Search, AllocatesNothingBetweenItsFirstIterationAndItsLast) {
  for (int seed = 0; seed < 12; ++seed) {
    Rig rig(RandomSearchProblem(seed));
    for (const v1::Options& options : EveryPairing("population: 8 iterations: 50")) {
      const int64_t at_start = allocations;
      int64_t after_first = 0;
      int64_t before_last = -1;
      rig.control.report = [&](const Snapshot& snapshot) {
        if (snapshot.iteration == 1) after_first = allocations;
        if (snapshot.iteration == 49) before_last = allocations;
      };
      rig.Search(options);
      EXPECT_GT(after_first, at_start);
      EXPECT_EQ(before_last, after_first) << options.ShortDebugString();
    }
  }
}

}  // namespace
}  // namespace merit
