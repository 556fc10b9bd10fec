// Lower bounds and proofs of infeasibility for a `Program`, by weak duality. They take nothing from
// a solver but its multipliers.
//
// Give each constraint a multiplier y, and move it into the cost. No feasible point's cost rises by
// that, and the variables no longer depend on each other, so the sum of their exact minima is a
// bound. With the costs left out, a positive sum is Farkas's proof that no point is feasible.
// Only `Program::constraints` count, so a grid or a quadratic form must be written out first.

#ifndef MERIT_CORE_MODEL_DUALITY_H_
#define MERIT_CORE_MODEL_DUALITY_H_

#include <span>
#include <vector>

#include "core/model/program.h"

namespace merit {

struct LagrangianTerm {
  double value = 0;        // Where the least is reached.
  double net = kInfinity;  // Infinite if zones cover the range.
};

// The least of cost − price · value over the variable's allowed values within `range`.
LagrangianTerm MinimizeNetCost(const Program& program, int variable, Interval range, double price);

// Zeroes each multiplier whose sign would lean on an infinite end.
void MakeSignsValid(const Constraints& constraints, std::span<double> multipliers);

// For each variable, Σ multiplier · weight.
std::vector<double> PricesOf(const Program& program, std::span<const double> multipliers);

// In the program's own measure, less a margin for rounding. The signs must be valid.
double LagrangianBound(const Program& program, std::span<const Interval> ranges,
                       std::span<const double> multipliers);

// Whether every point within the ranges misses some constraint by more than `tolerance`.
// The constraints that `is_exact` marks get no tolerance; it may be shorter than they are.
bool ProvesInfeasible(const Constraints& constraints, std::span<const Interval> ranges,
                      std::span<const double> multipliers, double tolerance,
                      std::span<const uint8_t> is_exact = {});

}  // namespace merit

#endif  // MERIT_CORE_MODEL_DUALITY_H_
