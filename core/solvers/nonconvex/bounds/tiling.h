// Joins bounds on parts of a horizon into the greatest bound on the whole, as a longest path.
//
// A Lagrangian bound is a sum of terms, one a period. The prices of the ramps between two periods
// may be kept or set to 0, since any prices give a bound. Where they are 0 the sum comes apart, and
// any other floor under the cost of some periods can take the place of those periods' terms.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_TILING_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_TILING_H_

#include <array>
#include <span>
#include <vector>

#include "core/model/curve.h"

namespace merit::nonconvex {

// The least that the periods from `first` up to, but without, `end` can cost.
struct Floor {
  int first = 0;
  int end = 0;
  double cost = -kInfinity;
};

// Whether the ramps into a period, and those out of it, keep their prices.
struct Ties {
  bool in = false;
  bool out = false;
};

inline constexpr std::array<Ties, 4> kAllTies = {
    {{false, false}, {false, true}, {true, false}, {true, true}}};

// A value for each choice of ties.
class ByTies {
 public:
  double& operator[](Ties ties) { return values_[ties.in][ties.out]; }
  double operator[](Ties ties) const { return values_[ties.in][ties.out]; }

 private:
  std::array<std::array<double, 2>, 2> values_ = {};
};

class Tiling {
 public:
  // `terms` and `period_floors` have an entry for each period from `first` on. `floors` lie within
  // those periods, in rising order of their own `first`.
  void Lay(int first, std::span<const ByTies> terms, std::span<const double> period_floors,
           std::span<const Floor> floors);

  double bound() const { return before_.back()[0]; }
  // The greatest sum that the other periods can add to this period's term with these ties.
  double Around(int period, Ties ties) const {
    return before_[period - first_][ties.in] + after_[period + 1 - first_][ties.out];
  }

 private:
  int first_ = 0;
  // At each border between periods, the greatest sum on one side: with it cut, and with it tied.
  std::vector<std::array<double, 2>> before_;
  std::vector<std::array<double, 2>> after_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_TILING_H_
