#include "core/solvers/general.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/convexity.h"
#include "core/model/model.h"
#include "core/solvers/branch_and_bound/branch_and_bound.h"
#include "core/solvers/branch_and_bound/local_program.h"
#include "core/solvers/commitment/commitment.h"
#include "core/solvers/sensitivity/ties.h"

namespace merit {
namespace {

constexpr double kRoundingMw = kToleranceMw / 100;

// Apart from its exclusive pairs, which seldom matter.
bool IsConvex(const Program& program) {
  return program.quadratic.uses.empty() &&
         std::ranges::all_of(program.variables, [&](const Variable& own) {
           if (own.is_binary) return own.range.width() == 0;
           return own.curve == kNone || IsConvexWithin(program.curves[own.curve], own.range);
         });
}

bool KeepsPairs(const Program& program, std::span<const double> values) {
  return std::ranges::all_of(program.exclusive_pairs, [&](ExclusivePair pair) {
    return std::min(values[pair.first], values[pair.second]) <= kRoundingMw;
  });
}

// Sharing a tie can overload a branch that is not watched yet. It is then watched, and the tie
// shared again.
std::vector<double> ShareTies(sparse::Relaxation& relaxation, const Control& control) {
  constexpr int kMostRounds = 20;
  const Constraints& constraints = relaxation.expanded().constraints;
  const sparse::Relaxed& relaxed = relaxation.last();
  relaxation.ReleaseWorkspace();
  relaxation.WatchFullLimits(relaxed.values);
  for (int round = 0; round < kMostRounds; ++round) {
    std::vector<double> values = BreakTies(
        sensitivity::OptimumOf(relaxation.expanded(), relaxed.values, relaxed.multipliers),
        control);
    if (values.empty()) break;
    int row = constraints.size();
    relaxation.WatchFullLimits(values);
    if (control.ShouldStop()) break;
    values.resize(relaxed.values.size());
    const auto is_met = [&](int new_row) {
      const double activity = constraints.Activity(new_row, values);
      return std::abs(constraints.range(new_row).Clamp(activity) - activity) <= kRoundingMw;
    };
    while (row < constraints.size() && is_met(row)) ++row;
    if (row == constraints.size()) return values;
  }
  return {};
}

// Returns whether that settles the program.
bool SolveConvex(const Program& program, const ProgramControl& control, Solved& solved) {
  auto relaxation = std::make_unique<sparse::Relaxation>(program, control);
  const sparse::Relaxed& relaxed =
      relaxation->Solve({.relative_gap = std::min(control.relative_gap, 1e-8) / 2, .report = true});
  Solution& solution = solved.solution;
  solution.evaluations = relaxed.iterations;
  solution.flow_limits = relaxation->flow_limits();
  solution.is_infeasible = relaxed.status == sparse::Relaxed::Status::kInfeasible;
  solution.out_of_memory = relaxed.status == sparse::Relaxed::Status::kTooLarge;
  if (solution.is_infeasible || solution.out_of_memory) return true;
  solution.lower_bound = relaxed.lower_bound * program.period_hours;
  if (relaxed.status != sparse::Relaxed::Status::kSolved) return control.ShouldStop();
  std::vector<double> shared = ShareTies(*relaxation, control);
  const std::vector<double>& values = shared.empty() ? relaxed.values : shared;
  if (!KeepsPairs(program, values)) return control.ShouldStop();
  solution.values.assign(values.begin(), values.begin() + program.variable_count());
  solved.shared_values = std::move(shared);
  solved.relaxation = std::move(relaxation);
  return true;
}

// Solves the convex program around the solution, which gives its prices and may refine it.
void PriceLocally(const Program& program, const ProgramControl& control, Solved& solved) {
  Solution& solution = solved.solution;
  if (solution.values.empty() || control.ShouldStop()) return;
  solved.local = std::make_unique<Program>(
      LocalProgram(program, solution.values, control, solution.flow_limits));
  auto relaxation =
      std::make_unique<sparse::Relaxation>(*solved.local, control, solution.flow_limits);
  const sparse::Relaxed& relaxed =
      relaxation->Solve({.relative_gap = std::min(control.relative_gap, 1e-8) / 10});
  if (relaxed.status != sparse::Relaxed::Status::kSolved) return;
  solved.relaxation = std::move(relaxation);
  if (!control.audit_values) return;
  solved.shared_values = ShareTies(*solved.relaxation, control);
  const double before = control.audit_values(solution.values).value_or(kInfinity);
  const bool was_proven = before - solution.lower_bound <= control.AllowedGap(before);
  const auto take = [&](const std::vector<double>& values) {
    if (values.empty()) return false;
    const std::span<const double> refined(values.data(), solution.values.size());
    const double after = control.audit_values(refined).value_or(kInfinity);
    const bool keeps_proof =
        !was_proven || after - solution.lower_bound <= control.AllowedGap(after);
    if (!keeps_proof || !(after - before <= 1e-10 * (1 + std::abs(before)))) return false;
    solution.values.assign(refined.begin(), refined.end());
    return true;
  };
  if (take(solved.shared_values)) return;
  solved.shared_values.clear();
  take(relaxed.values);
}

}  // namespace

Solved SolveProgram(const Program& program, const ProgramControl& control) {
  Solved solved;
  if (program.switched) {
    solved.solution = SolveCommitment(program, control);
  } else {
    if (IsConvex(program) && SolveConvex(program, control, solved)) return solved;
    solved.solution = SolveByBranching(program, control, solved.solution);
  }
  PriceLocally(program, control, solved);
  return solved;
}

}  // namespace merit
