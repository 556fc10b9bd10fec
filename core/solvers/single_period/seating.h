// Limits on how many of a family's units may lie above or below a level, without saying which.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_SEATING_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_SEATING_H_

#include <vector>

#include "core/model/curve.h"
#include "core/model/table.h"

namespace merit::period {

// Seats for this many units, each of which must keep its level within the range.
struct Bench {
  Interval levels;
  int seats = 0;

  bool operator==(const Bench&) const = default;
};

// Takes the benches from the highest down, and adds that the unit with `rank` others above it lies
// at or above the level (`is_upper`), or at or below it. Returns none if that cannot be.
std::vector<Bench> Restricted(const std::vector<Bench>& benches, int rank, double level,
                              bool is_upper);

// `costs` is unit by bench, and `bench_of_unit` fills every seat. Moves units to a cheapest seating
// and returns a value that no seating comes under.
double Reseat(const Table<double>& costs, std::vector<int>& bench_of_unit);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_SEATING_H_
