// Solves the convex relaxation of any `Program`, and bounds the program itself from below.
//
// Within the ranges that it is given, a binary variable may take any value, an exclusive pair may
// both be positive, and a cost that is not convex is replaced by about its convex hull. The bound
// is computed from the multipliers over the true costs, so it does not rest on that approximation.
// `Program::quadratic` must be empty.

#ifndef MERIT_CORE_SOLVERS_SPARSE_RELAXATION_H_
#define MERIT_CORE_SOLVERS_SPARSE_RELAXATION_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/program.h"
#include "core/model/solution.h"

namespace merit {
class GridRows;
}

namespace merit::sparse {

struct Options {
  double relative_gap = 1e-9;
  // The solve ends once its bound reaches this.
  double cutoff = kInfinity;
  // Puts variables exactly on their bounds and meets the constraints to rounding, at about the cost
  // of two iterations. Without it the multipliers stay central, which steadies column generation.
  bool polish = true;
  // Where no solution meets the constraints exactly but none is ruled out either, looks for one
  // that the audit's tolerance lets pass.
  bool may_use_tolerance = true;
  // Sends the bound to `Control::report` on the way.
  bool report = false;
  // Empty, or a multiplier to start from for each of the program's own constraints.
  std::span<const double> start;
};

// Costs are in the program's own measure: $/h, summed over the periods.
struct Relaxed {
  enum class Status : uint8_t {
    kSolved,
    kCutOff,
    kInfeasible,  // Proven by `ProvesInfeasible`. The multipliers are the certificate.
    kUnfinished,  // Stopped or stalled. The bound holds; the values may break constraints.
    kTooLarge,    // It would not fit in `Control::max_bytes`.
  };

  Status status = Status::kUnfinished;
  double lower_bound = -kInfinity;
  // Under the approximated costs, overloads included.
  double objective = kInfinity;
  // These three are for `Relaxation::expanded()`, whose first variables and constraints are the
  // program's own. They are empty if the solve never got under way.
  std::vector<double> values;
  std::vector<double> multipliers;  // Positive at a range's low end, negative at its high end.
  std::vector<double> prices;       // For each variable: Σ multiplier · weight, grid included.
  int iterations = 0;
};

// Keeps its workspace, and the flow limits that it has found to matter, from one solve to the next.
// Use one for each thread. The program and the control must outlive it, and the program must not
// change meanwhile.
class Relaxation {
 public:
  // `hint` is empty, or holds values near which solutions are likely to lie.
  Relaxation(const Program& program, const Control& control,
             std::span<const FlowLimit> flow_limits = {}, std::span<const double> hint = {});
  ~Relaxation();

  // Takes a range for each of the program's variables, within its own. The answer lasts until the
  // next call.
  const Relaxed& Solve(std::span<const Interval> ranges, const Options& options = {});
  const Relaxed& Solve(const Options& options = {});

  const Relaxed& last() const;
  // Frees what only another solve would need.
  void ReleaseWorkspace();
  // After a solve, writes out the flow limits that these values of `expanded()` just meet or break.
  // A limit that is just met does not change the optimum, but prices depend on it.
  void WatchFullLimits(std::span<const double> values);

  // The program with its grid written out as variables and constraints, as of the last solve.
  const Program& expanded() const;
  // Null without a grid.
  const GridRows* grid_rows() const;
  std::vector<FlowLimit> flow_limits() const;
  // Of the last solve.
  Multipliers multipliers() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace merit::sparse

#endif  // MERIT_CORE_SOLVERS_SPARSE_RELAXATION_H_
