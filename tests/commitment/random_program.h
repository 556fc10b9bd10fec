#ifndef MERIT_TESTS_COMMITMENT_RANDOM_PROGRAM_H_
#define MERIT_TESTS_COMMITMENT_RANDOM_PROGRAM_H_

#include <optional>

#include "core/problem/compile.h"
#include "tests/commitment/random_fleets.h"

namespace merit::commitment {

// Nothing if a unit's own rules contradict each other.
inline std::optional<Program> RandomProgram(int seed, const Shape& shape) {
  const v1::Problem problem = RandomFleet(seed, shape);
  Compiled compiled = Compile(problem, TopologyOf(problem));
  return compiled.contradictions.empty() ? std::move(compiled.program) : std::nullopt;
}

}  // namespace merit::commitment

#endif  // MERIT_TESTS_COMMITMENT_RANDOM_PROGRAM_H_
