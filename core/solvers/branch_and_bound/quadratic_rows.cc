#include "core/solvers/branch_and_bound/quadratic_rows.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "core/solvers/convexifier.h"
#include "core/solvers/kernels.h"

namespace merit::branching {
namespace {

using Use = QuadraticForm::Use;

// In $/MWh. At a price of 0 this much curvature still keeps tied variables from jumping about.
constexpr double kLeastMultiplier = 1e-3;

std::vector<double> Gather(const Use& use, std::span<const double> values) {
  std::vector<double> own;
  own.reserve(use.variables.size());
  for (const int j : use.variables) own.push_back(values[j]);
  return own;
}

std::vector<double> Step(const Use& use, std::span<const double> from, std::span<const double> to) {
  std::vector<double> step = Gather(use, to);
  for (size_t i = 0; i < step.size(); ++i) step[i] -= from[use.variables[i]];
  return step;
}

std::vector<double> Times(const Table<double>& matrix, std::span<const double> vector) {
  std::vector<double> product(vector.size());
  for (int i = 0; i < matrix.rows(); ++i) product[i] = Dot(matrix.row(i), vector);
  return product;
}

// The program with each use of the form replaced by its tangent.
Program Linearized(const Program& program, std::span<const double> at) {
  Program linear = {.variables = program.variables,
                    .constant = program.constant,
                    .curves = program.curves,
                    .exclusive_pairs = program.exclusive_pairs,
                    .grid = program.grid,
                    .period_hours = program.period_hours};
  std::vector<std::vector<const Use*>> uses(program.constraints.size());
  for (const Use& use : program.quadratic.uses) uses[use.constraint].push_back(&use);
  std::vector<Term> terms;
  for (int row = 0; row < program.constraints.size(); ++row) {
    terms.assign(program.constraints.terms(row).begin(), program.constraints.terms(row).end());
    Interval range = program.constraints.range(row);
    for (const Use* use : uses[row]) {
      const std::vector<double> point = Gather(*use, at);
      const std::vector<double> slope = Times(program.quadratic.matrix, point);
      for (size_t i = 0; i < point.size(); ++i) terms.push_back({use->variables[i], -2 * slope[i]});
      const double height = Dot(point, slope);
      range = {range.low - height, range.high - height};
    }
    linear.constraints.Add(terms, range);
  }
  return linear;
}

// Adds curvature · (value − centre)² to a variable's cost, on a curve of its own.
void AddSquare(int variable, double curvature, double centre, Program& program) {
  Variable& own = program.variables[variable];
  CostFunction cost =
      own.curve == kNone ? CostFunction{.ranges = {{.mw = own.range}}} : program.curves[own.curve];
  for (CostRange& range : cost.ranges) {
    range.curve.constant += curvature * centre * centre;
    range.curve.linear -= 2 * curvature * centre;
    range.curve.quadratic += curvature;
  }
  own.curve = static_cast<int>(program.curves.size());
  program.curves.push_back(std::move(cost));
}

}  // namespace

QuadraticRows::QuadraticRows(const Table<double>& matrix, const Control& control) {
  Table<double> signed_matrix = matrix;
  for (Side& side : sides_) {
    const Convexifier convexifier(signed_matrix);
    side.shift = convexifier.Shift(1, control);
    const Table<double> root = convexifier.Root(side.shift, control).value_or(Table<double>());
    for (int k = 0; k < root.rows(); ++k) {
      double largest = 0;
      for (const double entry : root.row(k)) largest = std::max(largest, std::abs(entry));
      // The directions only speed the steps up, so what is negligible in them can go.
      if (largest < 1e-6) continue;
      std::vector<Term>& direction = side.directions.emplace_back();
      for (int i = 0; i < root.columns(); ++i) {
        if (std::abs(root(k, i)) > 1e-4 * largest) direction.push_back({i, root(k, i) / largest});
      }
      side.curvatures.push_back(largest * largest);
    }
    for (double& entry : signed_matrix.cells()) entry = -entry;
  }
}

void QuadraticRows::AddConcavePart(const Program& program, const Tangent& at, Program& to) const {
  for (size_t u = 0; u < program.quadratic.uses.size(); ++u) {
    const std::vector<int>& variables = program.quadratic.uses[u].variables;
    for (size_t i = 0; i < variables.size(); ++i) {
      const double curvature = -std::abs(at.multipliers[u]) * SideOf(at.multipliers[u]).shift[i];
      if (curvature == 0 || program.variables[variables[i]].range.width() == 0) continue;
      AddSquare(variables[i], curvature, at.values[variables[i]], to);
    }
  }
}

Program QuadraticRows::Newton(const Program& program, const Tangent& at,
                              bool with_concave_part) const {
  Program step = Linearized(program, at.values);
  if (with_concave_part) AddConcavePart(program, at, step);
  std::vector<Term> terms;
  for (size_t u = 0; u < program.quadratic.uses.size(); ++u) {
    const Use& use = program.quadratic.uses[u];
    const Side& side = SideOf(at.multipliers[u]);
    const double multiplier = std::max(kLeastMultiplier, std::abs(at.multipliers[u]));
    for (size_t k = 0; k < side.directions.size(); ++k) {
      terms.clear();
      double centre = 0;
      double reach = 1;
      for (const auto [i, weight] : side.directions[k]) {
        const int j = use.variables[i];
        terms.push_back({j, weight});
        centre += weight * at.values[j];
        reach += std::abs(weight) * program.variables[j].range.width();
      }
      const int length = step.AddVariable(
          {.range = {-reach, reach}, .period = program.variables[use.variables[0]].period});
      AddSquare(length, multiplier * side.curvatures[k], 0, step);
      terms.push_back({length, -1});
      step.constraints.Add(terms, {centre, centre});
    }
  }
  return step;
}

Program QuadraticRows::Outer(const Program& program, std::span<const Interval> ranges,
                             const Tangent& at) const {
  Program outer = Linearized(program, at.values);
  std::vector<std::vector<const Use*>> uses(program.constraints.size());
  for (const Use& use : program.quadratic.uses) uses[use.constraint].push_back(&use);
  for (int row = 0; row < program.constraints.size(); ++row) {
    if (uses[row].empty()) continue;
    const Interval range = outer.constraints.range(row);
    outer.constraints.set_range(row, {-kInfinity, kInfinity});
    for (const int sign : {1, -1}) {
      double end = sign > 0 ? range.low : range.high;
      if (!std::isfinite(end)) continue;
      std::vector<Term> terms(outer.constraints.terms(row).begin(),
                              outer.constraints.terms(row).end());
      for (const Use* use : uses[row]) {
        for (size_t i = 0; i < use->variables.size(); ++i) {
          const int j = use->variables[i];
          const double shift = sign * SideOf(sign).shift[i];
          terms.push_back({j, shift * (ranges[j].low + ranges[j].high - 2 * at.values[j])});
          end += shift * (ranges[j].low * ranges[j].high - at.values[j] * at.values[j]);
        }
      }
      outer.constraints.Add(terms, sign > 0 ? Interval{end, kInfinity} : Interval{-kInfinity, end});
    }
  }
  return outer;
}

void QuadraticRows::MakeValid(const Program& program, const Tangent& from, const Tangent& to,
                              Program& solved, std::span<double> multipliers) const {
  std::ranges::copy(program.variables, solved.variables.begin());
  size_t direction_count = 0;
  for (size_t u = 0; u < program.quadratic.uses.size(); ++u) {
    direction_count += SideOf(from.multipliers[u]).directions.size();
    // With δ = to − from and e = x − to, q(d) = q(δ) + 2·δᵀ·matrix·e + q(e).
    const Use& use = program.quadratic.uses[u];
    const std::vector<double> step = Step(use, from.values, to.values);
    const std::vector<double> slope = Times(program.quadratic.matrix, step);
    solved.constant +=
        to.multipliers[u] * (Dot(step, slope) - 2 * Dot(slope, Gather(use, to.values)));
    for (size_t i = 0; i < step.size(); ++i) {
      solved.variables[use.variables[i]].price += 2 * to.multipliers[u] * slope[i];
    }
  }
  for (size_t k = 0; k < direction_count; ++k) {
    solved.variables[program.variables.size() + k] = {};
    multipliers[program.constraints.size() + k] = 0;
  }
  AddConcavePart(program, to, solved);
}

double TangentError(const Program& program, const QuadraticForm::Use& use,
                    std::span<const double> from, std::span<const double> to) {
  const std::vector<double> step = Step(use, from, to);
  return Dot(step, Times(program.quadratic.matrix, step));
}

}  // namespace merit::branching
