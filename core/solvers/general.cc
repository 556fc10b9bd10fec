#include "core/solvers/general.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/model.h"
#include "core/solvers/branch_and_bound/branch_and_bound.h"
#include "core/solvers/branch_and_bound/local_program.h"
#include "core/solvers/commitment/commitment.h"

namespace merit {
namespace {

// Whether the values are allowed by what the relaxation leaves out.
bool KeepsChoices(const Program& program, std::span<const double> values) {
  constexpr double kRoundingMw = kToleranceMw / 100;
  for (const auto [first, second] : program.exclusive_pairs) {
    if (std::min(values[first], values[second]) > kRoundingMw) return false;
  }
  for (int j = 0; j < program.variable_count(); ++j) {
    const Variable& variable = program.variables[j];
    if (variable.is_binary && values[j] != 0 && values[j] != 1) return false;
    if (variable.curve == kNone || variable.range.width() == 0) continue;
    for (const Interval zone : program.curves[variable.curve].zones) {
      if (std::min(values[j] - zone.low, zone.high - values[j]) > kRoundingMw) return false;
    }
  }
  return true;
}

// Returns whether the relaxation settles the program.
bool Relax(const Program& program, const ProgramControl& control, Solved& solved) {
  auto relaxation = std::make_unique<sparse::Relaxation>(program, control);
  const sparse::Relaxed& relaxed =
      relaxation->Solve({.relative_gap = std::min(control.relative_gap, 1e-8) / 2,
                         .watch_full_limits = true,
                         .report = true});
  Solution& solution = solved.solution;
  solution.evaluations = relaxed.iterations;
  solution.flow_limits = relaxation->flow_limits();
  solution.is_infeasible = relaxed.status == sparse::Relaxed::Status::kInfeasible;
  solution.out_of_memory = relaxed.status == sparse::Relaxed::Status::kTooLarge;
  if (solution.is_infeasible || solution.out_of_memory) return true;
  solution.lower_bound = relaxed.lower_bound * program.period_hours;
  if (relaxed.status != sparse::Relaxed::Status::kSolved ||
      !KeepsChoices(program, relaxed.values)) {
    return control.ShouldStop();
  }
  solution.values.assign(relaxed.values.begin(), relaxed.values.begin() + program.variable_count());
  const double cost = relaxation->expanded().Objective(relaxed.values) * program.period_hours;
  if (cost - solution.lower_bound > control.AllowedGap(cost) && !control.ShouldStop()) return false;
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
  const sparse::Relaxed& relaxed = relaxation->Solve(
      {.relative_gap = std::min(control.relative_gap, 1e-8) / 10, .watch_full_limits = true});
  if (relaxed.status != sparse::Relaxed::Status::kSolved) return;
  solved.relaxation = std::move(relaxation);
  if (!control.audit_values) return;
  const std::span<const double> refined(relaxed.values.data(), solution.values.size());
  const double before = control.audit_values(solution.values).value_or(kInfinity);
  const double after = control.audit_values(refined).value_or(kInfinity);
  const bool keeps_proof = after - solution.lower_bound <= control.AllowedGap(after);
  if (after <= before || (keeps_proof && after - before <= 1e-12 * std::abs(before))) {
    solution.values.assign(refined.begin(), refined.end());
  }
}

}  // namespace

Solved SolveProgram(const Program& program, const ProgramControl& control) {
  Solved solved;
  if (program.switched) {
    solved.solution = SolveCommitment(program, control);
  } else {
    if (program.quadratic.uses.empty() && Relax(program, control, solved)) return solved;
    solved.solution = SolveByBranching(program, control, solved.solution);
  }
  PriceLocally(program, control, solved);
  return solved;
}

}  // namespace merit
