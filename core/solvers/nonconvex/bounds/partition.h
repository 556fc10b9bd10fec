// Joins bounds on parts of a horizon into the greatest bound on the whole, as a longest path.
//
// A Lagrangian bound is a sum of terms, one a period. The prices of the ramps between two periods
// may be kept or set to 0, since any prices give a bound. Where they are 0 the sum comes apart, and
// any other bound on the cost of some periods can take the place of those periods' terms.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_PARTITION_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_PARTITION_H_

#include <array>
#include <span>
#include <vector>

#include "core/model/curve.h"

namespace merit::nonconvex {

// The least that the periods from `first` up to, but without, `end` can cost.
struct BlockBound {
  int first = 0;
  int end = 0;
  double cost = -kInfinity;
};

// Whether the ramps into a period, and those out of it, keep their prices.
struct PricedRamps {
  bool in = false;
  bool out = false;
};

inline constexpr std::array<PricedRamps, 4> kAllPricedRamps = {
    {{false, false}, {false, true}, {true, false}, {true, true}}};

// A value for each choice of priced ramps.
class ByPricedRamps {
 public:
  double& operator[](PricedRamps ramps) { return values_[ramps.in][ramps.out]; }
  double operator[](PricedRamps ramps) const { return values_[ramps.in][ramps.out]; }

 private:
  std::array<std::array<double, 2>, 2> values_ = {};
};

class Partition {
 public:
  // `terms` and `period_bounds` have an entry for each period from `first` on. `block_bounds` lie
  // within those periods, in rising order of their own `first`.
  void Compute(int first, std::span<const ByPricedRamps> terms,
               std::span<const double> period_bounds, std::span<const BlockBound> block_bounds);

  double bound() const { return before_.back()[0]; }
  // The greatest sum that the other periods can add to this period's term with these ramps priced.
  double Around(int period, PricedRamps ramps) const {
    return before_[period - first_][ramps.in] + after_[period + 1 - first_][ramps.out];
  }

 private:
  int first_ = 0;
  // At each border between periods, the greatest sum on one side: without its ramps' prices, and
  // with.
  std::vector<std::array<double, 2>> before_;
  std::vector<std::array<double, 2>> after_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_PARTITION_H_
