// Cardinality constraints on a family of units: how many lie within each band of levels, without
// saying which. Choosing which is an assignment problem.

#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_ASSIGNMENT_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_ASSIGNMENT_H_

#include <vector>

#include "core/model/curve.h"
#include "core/model/table.h"

namespace merit::period {

// Exactly `count` units are assigned to it, and must keep their levels within the range.
struct Band {
  Interval levels;
  int count = 0;

  bool operator==(const Band&) const = default;
};

// Takes the bands from the highest down, and adds that the unit with `rank` others above it lies
// at or above the level (`is_upper`), or at or below it. Returns none if that cannot be.
std::vector<Band> Restricted(const std::vector<Band>& bands, int rank, double level, bool is_upper);

// `costs` is unit by band, and `band_of_unit` meets every count. Moves units to a cheapest
// assignment and returns a value that no assignment comes under.
double Reassign(const Table<double>& costs, std::vector<int>& band_of_unit);

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_ASSIGNMENT_H_
