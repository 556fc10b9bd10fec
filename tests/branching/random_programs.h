#ifndef MERIT_TESTS_BRANCHING_RANDOM_PROGRAMS_H_
#define MERIT_TESTS_BRANCHING_RANDOM_PROGRAMS_H_

#include <cstdint>

#include "core/model/program.h"

namespace merit {

struct ProgramShape {
  int units = 2;
  int periods = 2;
  bool has_ripple = false;    // Adds valve points and bent costs to the offers.
  bool has_switches = false;  // Units may stop, and pay to start.
  bool has_store = false;     // A lossy one, whose charge and discharge exclude each other.
  bool has_cap = false;       // On a weighted sum of all outputs.
  double twin_chance = 0.3;   // That a unit is a copy of the one before.
};

// A few units whose offers rise, fall and jump, with zones and ramps. Ranges are short, and their
// ends are whole numbers. Many have no solution.
Program RandomProgram(const ProgramShape& shape, uint64_t seed);

// The least cost among all points whose values are whole numbers. Infinite if none is a solution.
double LeastCostOfWholeNumbers(const Program& program);

// Whether the values keep every range, constraint, zone, binary and pair.
bool IsSolution(const Program& program, std::span<const double> values);

}  // namespace merit

#endif  // MERIT_TESTS_BRANCHING_RANDOM_PROGRAMS_H_
