// Dispatch under the model's balance, ramps, reserve, losses and lines, but with the caller's
// convex costs and ranges in place of the units' own costs and zones.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_RELAXATION_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_RELAXATION_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"
#include "core/solvers/interior_point/cell_costs.h"

namespace merit {

namespace convex {
class Solver;
}  // namespace convex

struct RelaxOptions {
  double relative_gap = 1e-9;
  // The solve ends once its bound reaches this, in $.
  double cutoff = kInfinity;
  // Puts outputs exactly on their limits and fills `Relaxed::prices`, at some cost in time.
  bool polish = false;
  // Sends the bound and the cost to `Control::report` on the way.
  bool report = false;
  // Ends unfinished as soon as the ranges seem too narrow, rather than decide whether they are.
  bool tentative = false;
};

struct Relaxed {
  enum class Status : uint8_t {
    kSolved,      // `dispatch` meets every constraint. With losses a gap may remain.
    kCutOff,      // `lower_bound` has reached the cutoff.
    kInfeasible,  // Proven; `lower_bound` is infinite.
    kUnfinished,  // Stopped or stalled. `lower_bound` holds; `dispatch` may break constraints.
  };

  Status status = Status::kUnfinished;
  // In $ over the horizon, missing reserve included. The bound holds whatever the status.
  double lower_bound = -kInfinity;
  double cost = kInfinity;  // Infinite unless `dispatch` meets every constraint.
  Dispatch dispatch;

  // The multipliers behind the bound, in $/MWh, period by unit. Take any schedule P within the
  // ranges that meets the constraints, and any costs f. With h the period's length in hours,
  //   h·Σ f(P) + missing reserve's cost  ≥  constant + h·Σ (f(P) − Credit(P)),
  //   Credit(P) = (price + ramp_price)·P + reserve_price·Model::Reserve(P)
  //               + loss_curvature·(P − dispatch)².
  // `priced_bound` is the least right-hand side under the caller's costs, and at most a rounding
  // error above `lower_bound`. They are not set when the problem is infeasible.
  double priced_bound = -kInfinity;
  double constant = 0;
  Table<double> price;       // From balance, losses and lines.
  Table<double> ramp_price;  // From the ramps into and out of the period.
  std::vector<double> reserve_price;
  // Empty without losses; 0 where they are convex and the price is positive. Elsewhere it leaves a
  // gap that shrinks with the square of the cell's range.
  Table<double> loss_curvature;
  // The part of `constant` that belongs to `ramp_price`. Drop both to keep ramps as constraints.
  double ramp_constant = 0;

  std::vector<PeriodPrices> prices;  // Only if polished.
  int iterations = 0;
};

// Keeps its workspace, and the lines that it has found to matter, from one solve to the next.
// Use one for each thread. The model and the control must outlive it.
class Relaxation {
 public:
  Relaxation(const Model& model, const Control& control);
  ~Relaxation();

  // Each cell's range must lie within its window. The answer lasts until the next call.
  const Relaxed& Solve(const CellCosts& costs, const RelaxOptions& options = {});

 private:
  std::unique_ptr<convex::Solver> solver_;
};

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_RELAXATION_H_
