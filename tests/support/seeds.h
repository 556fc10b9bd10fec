#ifndef MERIT_TESTS_SUPPORT_SEEDS_H_
#define MERIT_TESTS_SUPPORT_SEEDS_H_

#include <cstdlib>
#include <initializer_list>
#include <numeric>
#include <vector>

namespace merit {

// How many seeded problems a property test tries. MERIT_SEEDS multiplies it, for a longer hunt.
inline int Seeds(int count) {
  const char* factor = std::getenv("MERIT_SEEDS");
  return count * (factor != nullptr ? std::atoi(factor) : 1);
}

// The first `Seeds(count)` seeds, and those that a longer hunt has shown to be hard.
inline std::vector<int> SeedsAnd(int count, std::initializer_list<int> hard) {
  std::vector<int> seeds(Seeds(count));
  std::iota(seeds.begin(), seeds.end(), 0);
  for (const int seed : hard) {
    if (seed >= Seeds(count)) seeds.push_back(seed);
  }
  return seeds;
}

}  // namespace merit

#endif  // MERIT_TESTS_SUPPORT_SEEDS_H_
