#ifndef MERIT_CORE_SOLVERS_NONCONVEX_RANDOM_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_RANDOM_H_

#include <cstdint>
#include <random>

namespace merit::nonconvex {

using Random = std::mt19937_64;

// In [0, 1).
inline double Uniform(Random& random) { return static_cast<double>(random() >> 11) * 0x1p-53; }
// In 0 … count − 1.
inline int Below(Random& random, int64_t count) {
  return static_cast<int>(((random() >> 32) * count) >> 32);
}

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_RANDOM_H_
