// Makes a quadratic form convex by adding a square for each variable, as the αBB method does. With
// a shift w ≥ 0 for which sign·matrix + diag(w) is positive semidefinite, every step d has
//
//   sign · dᵀ·matrix·d ≥ −Σ w·d²,
//
// so a bound that involves the form stays a sum over the variables.

#ifndef MERIT_CORE_SOLVERS_CONVEXIFIER_H_
#define MERIT_CORE_SOLVERS_CONVEXIFIER_H_

#include <optional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/curve.h"
#include "core/model/table.h"

namespace merit {

// Every `sign` is 1 or −1. A stop makes a shift larger, but never invalid.
class Convexifier {
 public:
  // `matrix` is symmetric and must outlive this. If `ranges` are given, steps are 0 in each
  // variable whose range is a point.
  explicit Convexifier(const Table<double>& matrix, std::span<const Interval> ranges = {});

  // From Gershgorin's circles, without a factorization.
  std::vector<double> QuickShift(int sign) const;
  // About the least multiple of the rows' absolute sums for which Cholesky's method succeeds, and 0
  // if the form is convex as it is. A shift that fits within `preferred`, if given, comes first.
  std::vector<double> Shift(int sign, const Control& control,
                            std::span<const double> preferred = {}) const;
  // False if told to stop.
  bool IsConvex(int sign, const Control& control) const;
  // Rows whose outer products sum to matrix + diag(shift), for a `shift` from `Shift(1, …)`.
  // Nothing if told to stop.
  std::optional<Table<double>> Root(std::span<const double> shift, const Control& control) const;

 private:
  // The lower Cholesky factor of sign·matrix + factor·diag(scale), over `variables_`.
  std::optional<Table<double>> Factor(int sign, std::span<const double> scale, double factor,
                                      const Control& control) const;

  const Table<double>& matrix_;
  std::vector<double> row_sums_;
  std::vector<int> variables_;  // Those with a positive row sum.
};

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_CONVEXIFIER_H_
