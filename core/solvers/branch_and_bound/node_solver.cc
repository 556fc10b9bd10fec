#include "core/solvers/branch_and_bound/node_solver.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/duality.h"
#include "core/network/grid_rows.h"
#include "core/solvers/branch_and_bound/pieces.h"

namespace merit::branching {
namespace {

using Status = NodeResult::Status;
using Relaxed = sparse::Relaxed;

constexpr int kMostNewtonSteps = 16;
constexpr int kMostFailedSteps = 3;
// What a solve costs apart from its iterations, in the units of `Context::effort`.
constexpr int64_t kEffortOfSetup = 1000;

// The given ranges, and then the program's own for the variables that it has added.
std::vector<Interval> Extended(std::span<const Interval> ranges, const Program& program) {
  std::vector<Interval> extended = program.Ranges();
  std::ranges::copy(ranges, extended.begin());
  return extended;
}

// Roughly, and at least 1.
double SteepestSlope(const Program& program) {
  double of_variables = 1;
  double of_curves = 0;
  for (const Variable& own : program.variables)
    of_variables = std::max(of_variables, std::abs(own.price));
  for (const CostFunction& cost : program.curves) {
    for (const auto& [mw, curve] : cost.ranges) {
      const double ripple = curve.amplitude * curve.frequency;
      of_curves = std::max({of_curves, ripple + std::abs(curve.PolynomialSlope(mw.low)),
                            ripple + std::abs(curve.PolynomialSlope(mw.high))});
    }
  }
  return of_variables + of_curves;
}

// Sets `multipliers` to the last solve's, and returns the ranges over which they give a bound.
std::vector<Interval> TakeMultipliers(const sparse::Relaxation& relaxation,
                                      std::span<const Interval> ranges,
                                      std::vector<double>& multipliers) {
  multipliers = relaxation.last().multipliers;
  MakeSignsValid(relaxation.expanded().constraints, multipliers);
  std::vector<Interval> extended = Extended(ranges, relaxation.expanded());
  if (const GridRows* grid = relaxation.grid_rows()) grid->Reconcile(true, multipliers, extended);
  return extended;
}

}  // namespace

NodeSolver::NodeSolver(const Structure& structure, Context& context, Domain& domain,
                       std::span<const FlowLimit> flow_limits, std::span<const double> hint)
    : structure_(structure), program_(structure.program), context_(context), domain_(domain) {
  if (program_.grid) {
    // For factoring the power flow, and for each limit's shift factors.
    context.effort += (40 + std::ssize(flow_limits) / program_.grid->period_count()) *
                      program_.grid->branch_count();
  }
  if (program_.quadratic.uses.empty()) {
    relaxation_ =
        std::make_unique<sparse::Relaxation>(program_, context.control, flow_limits, hint);
  } else {
    flow_limits_.assign(flow_limits.begin(), flow_limits.end());
    most_multiplier_ = 100 * SteepestSlope(program_);
  }
}

std::vector<FlowLimit> NodeSolver::flow_limits() const {
  return relaxation_ ? relaxation_->flow_limits() : flow_limits_;
}

const Relaxed& NodeSolver::Run(sparse::Relaxation& relaxation, std::span<const Interval> ranges,
                               const NodeRequest& request, bool is_relaxation) {
  sparse::Options options = {.may_use_tolerance = context_.tolerance > 0,
                             .report = request.is_root && is_relaxation};
  if (is_relaxation) options.cutoff = request.cutoff;
  if (request.gap > 0 && magnitude_ > 0) {
    options.relative_gap = std::clamp(0.1 * request.gap / magnitude_, 1e-12, options.relative_gap);
  }
  const Relaxed& relaxed = relaxation.Solve(ranges, options);
  const Program& expanded = relaxation.expanded();
  const auto size = static_cast<int64_t>(expanded.constraints.term_count()) +
                    expanded.constraints.size() + expanded.variable_count();
  context_.effort += kEffortOfSetup + (relaxed.iterations + 4) * size;
  if (const Grid* grid = program_.grid.get()) {
    const int64_t outages = std::ssize(grid->contingencies);
    context_.effort += (8 + outages / 16) * grid->period_count() * grid->branch_count();
  }
  ++context_.solves;
  if (relaxed.status == Relaxed::Status::kTooLarge) context_.out_of_memory = true;
  if (relaxed.status == Relaxed::Status::kSolved) {
    magnitude_ = std::max(1.0, std::abs(relaxed.objective));
    if (request.is_root) root_multipliers_ = relaxation.multipliers();
  }
  if (!relaxation_) flow_limits_ = relaxation.flow_limits();
  return relaxed;
}

void NodeSolver::TakeValues(const Program& expanded, const Relaxed& relaxed, int first_overload,
                            std::span<const Interval> ranges, NodeResult& result) const {
  result.values.assign(relaxed.values.begin(), relaxed.values.begin() + program_.variable_count());
  for (int j = 0; j < program_.variable_count(); ++j) {
    double& value = result.values[j];
    value = std::isfinite(value) ? ranges[j].Clamp(value) : ranges[j].low;
    const Traits traits = structure_.traits[j];
    if (traits.has_zones || traits.is_curved) value = Snap(structure_.CurveOf(j), ranges[j], value);
    // A binary variable's weights are large, so it may move by less.
    if (traits.is_binary && std::abs(value - std::round(value)) <= 0.01 * kSnap) {
      value = std::round(value);
    }
    if (traits.is_paired && value <= kSnap) value = ranges[j].low;
  }
  result.cost = program_.Objective(result.values);
  for (int j = first_overload; j < expanded.variable_count(); ++j) {
    result.cost += expanded.CostOf(j, relaxed.values[j]);
  }
}

NodeResult NodeSolver::SolveRelaxation(sparse::Relaxation& relaxation, const NodeRequest& request) {
  const Relaxed& relaxed = Run(relaxation, request.ranges, request, true);
  if (relaxed.status == Relaxed::Status::kInfeasible) return {Status::kPruned, kInfinity};
  NodeResult result = {.bound = relaxed.lower_bound};
  if (relaxed.status == Relaxed::Status::kCutOff) result.status = Status::kPruned;
  if (result.status == Status::kPruned || relaxed.values.empty()) return result;
  const Program& expanded = relaxation.expanded();
  TakeValues(expanded, relaxed, program_.variable_count(), request.ranges, result);
  if (relaxed.status != Relaxed::Status::kSolved) return result;

  result.status = Status::kSolved;
  const std::vector<Interval> ranges =
      TakeMultipliers(relaxation, request.ranges, result.multipliers);
  result.prices = PricesOf(expanded, result.multipliers);
  // The solver's bound may come from an earlier iteration, and so not belong to these prices.
  result.priced_bound =
      std::min(result.bound, LagrangianBound(expanded, ranges, result.multipliers));
  return result;
}

// Propagation knows nothing of flows. It can use the limits that are written over the program's own
// variables, and the sum of constraints with which a solve has proved a node empty.
void NodeSolver::TeachDomain() {
  const GridRows* grid = relaxation_->grid_rows();
  const sparse::Relaxed& relaxed = relaxation_->last();
  if (grid == nullptr || relaxed.multipliers.empty()) return;
  const Program& expanded = relaxation_->expanded();
  const Constraints& rows = expanded.constraints;
  const int count = program_.variable_count();
  for (const auto& [limit, row] : grid->limits()) {
    if (!taught_limits_.insert(limit).second || rows.terms(row).empty()) continue;
    if (rows.terms(row).back().variable < count) domain_.Learn(rows.terms(row), rows.range(row), 1);
  }
  if (relaxed.status != Relaxed::Status::kInfeasible) return;

  std::vector<double> multipliers = relaxed.multipliers;
  std::vector<Interval> ranges = expanded.Ranges();
  MakeSignsValid(rows, multipliers);
  grid->Reconcile(false, multipliers, ranges);
  const std::vector<double> prices = PricesOf(expanded, multipliers);
  double scale = 0;
  for (int j = 0; j < count; ++j) scale = std::max(scale, std::abs(prices[j]));
  double low = 0;
  double gross = 0;
  double audited_count = 0;
  for (int row = 0; scale > 0 && row < rows.size(); ++row) {
    const double weight = multipliers[row] / scale;
    if (weight == 0) continue;
    const double end = weight * (weight > 0 ? rows.range(row).low : rows.range(row).high);
    low += end;
    gross += std::abs(end);
    audited_count += std::abs(weight);
  }
  std::vector<Term> terms;
  for (int j = 0; scale > 0 && j < expanded.variable_count(); ++j) {
    const double weight = prices[j] / scale;
    if (j < count && std::abs(weight) > 1e-6) {
      terms.push_back({j, weight});
    } else {
      low -= std::max(weight * ranges[j].low, weight * ranges[j].high);
    }
  }
  if (!terms.empty()) domain_.Learn(terms, {low - 1e-12 * gross, kInfinity}, audited_count);
}

NodeResult NodeSolver::SolveLinear(const NodeRequest& request) {
  NodeResult result = SolveRelaxation(*relaxation_, request);
  TeachDomain();
  return result;
}

double NodeSolver::StepNewton(const NodeRequest& request, Tangent& at, NodeResult& result) {
  const Program newton = context_.quadratic->Newton(program_, at, true);
  sparse::Relaxation relaxation(newton, context_.control, flow_limits_);
  const Relaxed& relaxed = Run(relaxation, Extended(request.ranges, newton), request, false);
  if (relaxed.status != Relaxed::Status::kSolved) return kInfinity;

  auto priced = std::make_shared<Program>(relaxation.expanded());
  TakeValues(*priced, relaxed, newton.variable_count(), request.ranges, result);
  const std::vector<Interval> ranges =
      TakeMultipliers(relaxation, request.ranges, result.multipliers);
  Tangent next = {.values = result.values};
  double worst_miss = 0;
  double error = 0;
  for (const QuadraticForm::Use& use : program_.quadratic.uses) {
    next.multipliers.push_back(result.multipliers[use.constraint]);
    const double miss = std::abs(TangentError(program_, use, at.values, next.values));
    worst_miss = std::max(worst_miss, miss);
    error += miss * std::abs(next.multipliers.back());
  }
  context_.quadratic->MakeValid(program_, at, next, *priced, result.multipliers);
  result.prices = PricesOf(*priced, result.multipliers);
  result.priced_bound = LagrangianBound(*priced, ranges, result.multipliers);
  result.priced_program = std::move(priced);
  result.bound = std::max(result.bound, result.priced_bound);
  result.status = worst_miss <= kSnap ? Status::kSolved : Status::kRough;
  // Where the constraints leave a single point, a multiplier can be of any size. As a curvature it
  // would make the next one larger still.
  for (double& multiplier : next.multipliers) {
    multiplier = std::clamp(multiplier, -most_multiplier_, most_multiplier_);
  }
  at = std::move(next);
  return error + std::abs(relaxed.lower_bound - result.priced_bound);
}

NodeResult NodeSolver::SolveQuadratic(const NodeRequest& request) {
  Tangent at = request.start != nullptr ? *request.start : Tangent();
  at.multipliers.resize(program_.quadratic.uses.size());
  at.values.resize(program_.variables.size());
  for (size_t j = 0; j < at.values.size(); ++j) {
    const Interval range = request.ranges[j];
    at.values[j] =
        request.start != nullptr ? range.Clamp(at.values[j]) : (range.low + range.high) / 2;
  }
  NodeResult result;
  for (int step = 0, failures = 0; step < kMostNewtonSteps && failures < kMostFailedSteps; ++step) {
    const double error = StepNewton(request, at, result);
    if (context_.control.ShouldStop()) break;
    if (error == kInfinity) {
      // Tangents that cannot be met prove nothing. A relaxation can, or else it gives a better
      // point.
      ++failures;
      const Program outer = context_.quadratic->Outer(program_, request.ranges, at);
      sparse::Relaxation relaxation(outer, context_.control, flow_limits_);
      NodeResult relaxed = SolveRelaxation(relaxation, request);
      if (relaxed.status == Status::kPruned) return relaxed;
      result = {.bound = std::max(result.bound, relaxed.bound), .values = relaxed.values};
      if (relaxed.status != Status::kSolved) break;
      at.values = std::move(relaxed.values);
      continue;
    }
    if (result.bound >= request.cutoff) return {Status::kPruned, result.bound};
    const double precision = std::max(0.03 * request.gap, 1e-12 * magnitude_);
    const double room = std::min(request.cutoff, result.cost) - result.bound;
    if (result.status == Status::kSolved && error <= std::max(precision, 0.03 * room)) break;
    if (request.may_be_rough && error <= 0.1 * room) break;
  }
  result.tangent = std::make_shared<const Tangent>(std::move(at));
  return result;
}

NodeResult NodeSolver::Solve(const NodeRequest& request) {
  return relaxation_ ? SolveLinear(request) : SolveQuadratic(request);
}

double CostOfSolution(const Program& program, std::span<const double> values, NodeSolver& solver) {
  const auto is_soft = [](const Grid::Branch& branch) { return branch.overload_price < kInfinity; };
  if (!program.grid || std::ranges::none_of(program.grid->branches, is_soft)) {
    return program.Objective(values);
  }
  std::vector<Interval> points(values.size());
  for (int j = 0; j < program.variable_count(); ++j) {
    points[j].low = points[j].high = program.variables[j].range.Clamp(values[j]);
  }
  const NodeResult result = solver.Solve({.ranges = points});
  return result.status == Status::kSolved ? result.cost : kInfinity;
}

}  // namespace merit::branching
