// Drives the interior point method on a `Formulation`: polishes its answer, and tells an infeasible
// problem from one whose penalties were merely too low.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_SOLVER_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_SOLVER_H_

#include <cstdint>
#include <optional>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/solvers/interior_point/cell_costs.h"
#include "core/solvers/interior_point/dual_bound.h"
#include "core/solvers/interior_point/formulation.h"
#include "core/solvers/interior_point/interior_point.h"
#include "core/solvers/interior_point/newton_system.h"
#include "core/solvers/interior_point/relaxation.h"

namespace merit::convex {

// Keeps its workspace from one solve to the next. The model and the control must outlive it.
class Solver {
 public:
  Solver(const Model& model, const Control& control);

  // Each cell's range must lie within its window. The answer lasts until the next call.
  const Relaxed& Solve(const CellCosts& costs, const RelaxOptions& options);

  // Minimizes the penalized misses alone, and returns whether they are proven unavoidable. If so,
  // `formulation()` is measured at `closest()`.
  bool FindUnavoidableMisses(const CellCosts& costs, const Penalties& penalties);
  // After a solve over the whole windows has ended as infeasible: whether its proof also holds when
  // checked apart. A proof with losses is not linear, and rests on `DualBound` alone.
  bool ConfirmsInfeasible() const;
  const Formulation& formulation() const { return formulation_; }
  const Point& closest() const { return candidate_; }

 private:
  enum class Goal : uint8_t { kLeastCost, kFeasibility, kLeastMiss };
  enum class End : uint8_t { kSolved, kMissed, kInfeasible, kGaveUp };
  // What is known of a schedule that meets the constraints, from least to most.
  enum class Quality : uint8_t { kNone, kFeasible, kOptimal, kExact };

  bool Fits(const CellCosts& costs);
  End SolveWithRisingPenalties();
  End Run(Goal goal, const Penalties& penalties);
  void Start();
  bool IsJammed() const;
  void Restart();
  End Iterate();
  std::optional<End> Monitor();
  std::optional<End> TryToFinish();
  std::optional<End> CheckCandidate(Quality quality);
  void ReportProgress();
  void RaiseBound(const Point& point);
  void SettleMultipliers();
  void AllowForMisses();
  void Keep(Quality quality);
  // Both in $/h summed over the periods.
  double Objective() const;
  double AllowedGap() const;

  const Model& model_;
  const Control& control_;
  Formulation formulation_;
  NewtonSystem system_;
  InteriorPoint method_;
  DualBound bound_;

  RelaxOptions options_;
  Goal goal_ = Goal::kLeastCost;
  Penalties penalties_;
  Scale scale_;
  bool has_point_ = false;  // Whether the method's point fits the formulation.
  double starting_product_ = 0;
  int next_report_ = 0;  // An iteration.

  Point candidate_;
  Dispatch outputs_;
  Vector work_;
  Point kept_;          // Its multipliers fit the formulation only while `kept_is_current_`.
  Vector kept_misses_;  // For each constraint. Empty unless it uses the audit's tolerance.
  bool kept_is_current_ = false;
  Quality kept_quality_ = Quality::kNone;
  Relaxed relaxed_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_SOLVER_H_
