#ifndef MERIT_TESTS_SUPPORT_SEEDS_H_
#define MERIT_TESTS_SUPPORT_SEEDS_H_

#include <cstdlib>

namespace merit {

// How many seeded problems a property test tries. MERIT_SEEDS multiplies it, for a longer hunt.
inline int Seeds(int count) {
  const char* factor = std::getenv("MERIT_SEEDS");
  return count * (factor != nullptr ? std::atoi(factor) : 1);
}

}  // namespace merit

#endif  // MERIT_TESTS_SUPPORT_SEEDS_H_
