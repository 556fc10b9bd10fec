// What `Solver` takes and gives: dispatch under the model's balance, ramps, reserve and losses, but
// with the caller's convex costs and ranges in place of the units' own costs and zones.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_RELAXATION_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_RELAXATION_H_

#include <cstdint>
#include <vector>

#include "core/model/outcome.h"

namespace merit::convex {

struct RelaxOptions {
  double relative_gap = 1e-9;
  // Puts outputs exactly on their limits and fills `Relaxed::prices`, at some cost in time.
  bool polish = false;
  // Fills in the multipliers behind the bound, cell by cell.
  bool describe = false;
  // Sends the bound and the cost to `Control::report` on the way.
  bool report = false;
  // Ends unfinished as soon as the ranges seem too narrow, rather than decide whether they are.
  bool tentative = false;
};

struct Relaxed {
  enum class Status : uint8_t {
    kSolved,      // `dispatch` meets every constraint. With losses a gap may remain.
    kInfeasible,  // Proven; `lower_bound` is infinite.
    kUnfinished,  // Stopped or stalled. `lower_bound` holds; `dispatch` may break constraints.
  };

  Status status = Status::kUnfinished;
  // In $ over the horizon, missing reserve included. The bound holds whatever the status.
  double lower_bound = -kInfinity;
  double cost = kInfinity;  // Infinite unless `dispatch` meets every constraint.
  Dispatch dispatch;        // Empty if the solve never got under way.

  // The multipliers behind the bound, in $/MWh, period by unit. Take any schedule P within the
  // ranges that meets the constraints, and any costs f. With h the period's length in hours,
  //   h·Σ f(P) + missing reserve's cost  ≥  constant + h·Σ (f(P) − Revenue(P)),
  //   Revenue(P) = (price + ramp_price)·P + reserve_price·Model::Reserve(P)
  //               + loss_curvature·(P − dispatch)².
  // `priced_bound` is the least right-hand side under the caller's costs, and at most
  // `lower_bound`. They are set only on request, and `price` is empty if the solve never got under
  // way.
  double priced_bound = -kInfinity;
  double constant = 0;
  Table<double> price;       // From the balance, after losses.
  Table<double> ramp_price;  // From the ramps into and out of the period.
  std::vector<double> reserve_price;
  // Empty without losses; 0 where they are convex and the price is positive. Elsewhere it leaves a
  // gap that shrinks with the square of the cell's range.
  Table<double> loss_curvature;

  std::vector<PeriodPrices>
      prices;  // On request. Unless it is solved, they are those behind the bound.
  int iterations = 0;
  bool out_of_memory = false;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_RELAXATION_H_
