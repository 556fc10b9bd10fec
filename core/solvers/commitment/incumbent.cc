#include "core/solvers/commitment/incumbent.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/solvers/branch_and_bound/branch_and_bound.h"

namespace merit::commitment {
namespace {

constexpr double kTolerance = 1e-6;

bool IsAllowed(const Program& program, const Variable& variable, double value) {
  if (!(std::abs(value - variable.range.Clamp(value)) <= kTolerance)) return false;
  if (variable.is_binary && value != std::round(value)) return false;
  if (variable.curve == kNone || variable.range.width() == 0) return true;
  return std::ranges::none_of(program.curves[variable.curve].zones, [&](Interval zone) {
    return value > zone.low + kTolerance && value < zone.high - kTolerance;
  });
}

// Leaves the grid to the audit.
bool IsSolution(const Program& program, std::span<const double> values) {
  for (int j = 0; j < program.variable_count(); ++j) {
    if (!IsAllowed(program, program.variables[j], values[j])) return false;
  }
  for (int row = 0; row < program.constraints.size(); ++row) {
    const double activity = program.constraints.Activity(row, values);
    const Interval range = program.constraints.range(row);
    if (std::abs(activity - range.Clamp(activity)) > kTolerance) return false;
  }
  return std::ranges::none_of(program.exclusive_pairs, [&](const ExclusivePair& pair) {
    return std::min(values[pair.first], values[pair.second]) > kTolerance;
  });
}

}  // namespace

Incumbent::Incumbent(const Program& program, const Decomposition& decomposition,
                     const ProgramControl& control)
    : program_(program), decomposition_(decomposition), control_(control) {}

double Incumbent::Cutoff() const {
  const double hours = program_.period_hours;
  const double cost = cost_;
  return cost == kInfinity ? cost : cost - 0.999 * control_.AllowedGap(cost * hours) / hours;
}

bool Incumbent::Offer(std::vector<double> values) {
  if (!IsSolution(program_, values)) return false;
  const std::optional<double> dollars = control_.audit_values
                                            ? control_.audit_values(values)
                                            : program_.Objective(values) * program_.period_hours;
  if (!dollars) return false;
  const double cost = *dollars / program_.period_hours;
  if (cost >= cost_) return true;
  std::vector<double> trajectories = decomposition_.TrajectoriesOf(values);
  const std::scoped_lock lock(mutex_);
  if (cost >= cost_) return true;
  schedule_ = std::make_shared<Schedule>(Schedule{std::move(values), std::move(trajectories)});
  cost_ = cost;
  Report();
  return true;
}

void Incumbent::OfferMixture(std::span<const double> quantities, double objective,
                             bool may_dispatch) {
  if (objective >= cost_) return;
  const std::vector<double> values = decomposition_.ValuesOf(quantities);
  const bool has_hulls = !decomposition_.has_exact_costs();
  if ((!Offer(values) || has_hulls) && may_dispatch) Dispatch(values, objective);
}

void Incumbent::Dispatch(std::span<const double> values, double objective) {
  std::vector<int> switches;
  std::vector<bool> plan;
  for (const SwitchedUnit& unit : program_.switched->units) {
    for (const SwitchedUnit::Period& period : unit.periods) {
      if (period.on == kNone) continue;
      switches.insert(switches.end(), {period.on, period.start, period.stop});
      plan.push_back(values[period.on] > 0.5);
    }
  }
  {
    const std::scoped_lock lock(mutex_);
    // This is slow, and most of what the best mixture understated, this one will understate too.
    if (objective > 0.75 * least_dispatched_ + 0.25 * cost_) return;
    if (!dispatched_plans_.insert(std::move(plan)).second) return;
    least_dispatched_ = std::min(least_dispatched_, objective);
  }
  Program fixed = program_;
  fixed.switched = nullptr;
  for (const int j : switches) {
    if (j != kNone) fixed.variables[j].range = {values[j], values[j]};
  }
  ProgramControl control = control_;
  control.threads = 1;
  control.report = [](const Snapshot&) {};
  control.start.assign(values.begin(), values.end());
  control.max_bytes /= 2 * control_.threads;
  constexpr int kNodes = 30;
  Solution solution =
      SolveByBranching(fixed, control, {.flow_limits = decomposition_.FlowLimits()}, kNodes);
  if (!solution.values.empty()) Offer(std::move(solution.values));
}

void Incumbent::RaiseBound(double bound) {
  const std::scoped_lock lock(mutex_);
  if (bound <= bound_) return;
  bound_ = bound;
  Report();
}

void Incumbent::CountEffort(int64_t evaluations, int64_t nodes) {
  evaluations_ += evaluations;
  nodes_ += nodes;
}

void Incumbent::Report() const {
  control_.report({.iteration = nodes_,
                   .best_cost = cost_ * program_.period_hours,
                   .lower_bound = bound_ * program_.period_hours,
                   .evaluations = evaluations_});
}

std::shared_ptr<const Incumbent::Schedule> Incumbent::schedule() const {
  const std::scoped_lock lock(mutex_);
  return schedule_;
}

Solution Incumbent::ToSolution() const {
  const std::shared_ptr<const Schedule> best = schedule();
  return {.values = best ? best->values : std::vector<double>(),
          .lower_bound = bound_ * program_.period_hours,
          .flow_limits = decomposition_.FlowLimits(),
          .evaluations = evaluations_,
          .nodes = nodes_};
}

}  // namespace merit::commitment
