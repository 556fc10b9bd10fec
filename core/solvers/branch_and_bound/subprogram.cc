#include "core/solvers/branch_and_bound/subprogram.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace merit::branching {
namespace {

int IndexIn(std::span<const int> sorted, int wanted) {
  const auto found = std::ranges::lower_bound(sorted, wanted);
  return found != sorted.end() && *found == wanted ? static_cast<int>(found - sorted.begin())
                                                   : kNone;
}

std::shared_ptr<const Grid> GridOf(const Grid& whole, const Subprogram& part,
                                   std::span<const double> values) {
  const int count = static_cast<int>(part.periods.size());
  const bool has_one_rating = whole.ratings.rows() == 1;
  auto grid = std::make_shared<Grid>(
      Grid{.branches = whole.branches,
           .contingencies = whole.contingencies,
           .load_mw = {count, whole.bus_count()},
           .ratings =
               has_one_rating ? whole.ratings : Table<Grid::Rating>(count, whole.branch_count())});
  absl::flat_hash_map<int, int> topologies;
  for (int t = 0; t < count; ++t) {
    const Grid::Period& from = whole.periods[part.periods[t]];
    const auto [topology, is_new] = topologies.try_emplace(from.topology, topologies.size());
    if (is_new) grid->topologies.push_back(whole.topologies[from.topology]);
    Grid::Period& period = grid->periods.emplace_back(Grid::Period{.topology = topology->second});
    std::ranges::copy(whole.load_mw.row(part.periods[t]), grid->load_mw.row(t).begin());
    if (!has_one_rating) {
      std::ranges::copy(whole.ratings.row(part.periods[t]), grid->ratings.row(t).begin());
    }
    for (const auto [variable, bus, weight] : from.injections) {
      if (const int own = IndexIn(part.variables, variable); own != kNone) {
        period.injections.push_back({own, bus, weight});
      } else {
        grid->load_mw(t, bus) -= weight * values[variable];
      }
    }
    for (const auto [variable, branch] : from.metered_flows) {
      period.metered_flows.push_back({IndexIn(part.variables, variable), branch});
    }
  }
  return grid;
}

}  // namespace

Subprogram::Subprogram(const Program& whole, std::vector<int> own_periods,
                       std::vector<int> own_variables, std::span<const int> rows,
                       std::span<const double> values)
    : program{.period_hours = whole.period_hours},
      periods(std::move(own_periods)),
      variables(std::move(own_variables)) {
  absl::flat_hash_map<int, int> curves;
  for (const int j : variables) {
    Variable& variable = program.variables.emplace_back(whole.variables[j]);
    variable.period = IndexIn(periods, variable.period);
    if (variable.curve == kNone) continue;
    const auto [curve, is_new] = curves.try_emplace(variable.curve, curves.size());
    if (is_new) program.curves.push_back(whole.curves[variable.curve]);
    variable.curve = curve->second;
  }
  std::vector<Term> terms;
  for (const int row : rows) {
    terms.clear();
    long double held = 0;
    for (const auto [variable, weight] : whole.constraints.terms(row)) {
      if (const int own = IndexIn(variables, variable); own != kNone) {
        terms.push_back({own, weight});
      } else {
        held += weight * values[variable];
      }
    }
    const Interval range = whole.constraints.range(row);
    const auto shift = static_cast<double>(held);
    program.constraints.Add(terms, {range.low - shift, range.high - shift});
  }
  for (const auto [first, second] : whole.exclusive_pairs) {
    const ExclusivePair own = {IndexIn(variables, first), IndexIn(variables, second)};
    if (own.first != kNone && own.second != kNone) {
      program.exclusive_pairs.push_back(own);
    } else if (own.first != kNone && values[second] > 0) {
      program.variables[own.first].range = {};
    } else if (own.second != kNone && values[first] > 0) {
      program.variables[own.second].range = {};
    }
  }
  for (const QuadraticForm::Use& use : whole.quadratic.uses) {
    const int row = IndexIn(rows, use.constraint);
    if (row == kNone) continue;
    program.quadratic.uses.push_back({row, use.variables});
    for (int& j : program.quadratic.uses.back().variables) j = IndexIn(variables, j);
  }
  if (!program.quadratic.uses.empty()) program.quadratic.matrix = whole.quadratic.matrix;
  if (whole.grid) program.grid = GridOf(*whole.grid, *this, values);
}

std::vector<double> Subprogram::ValuesFrom(std::span<const double> whole) const {
  std::vector<double> own;
  own.reserve(variables.size());
  for (const int j : variables) own.push_back(whole[j]);
  return own;
}

void Subprogram::CopyInto(std::span<const double> own, std::span<double> whole) const {
  for (size_t k = 0; k < variables.size(); ++k) whole[variables[k]] = own[k];
}

std::vector<FlowLimit> Subprogram::LimitsFrom(std::span<const FlowLimit> whole) const {
  std::vector<FlowLimit> own;
  for (FlowLimit limit : whole) {
    limit.period = IndexIn(periods, limit.period);
    if (limit.period != kNone) own.push_back(limit);
  }
  return own;
}

void Subprogram::AppendLimits(std::span<const FlowLimit> own, std::vector<FlowLimit>& whole) const {
  for (FlowLimit limit : own) {
    limit.period = periods[limit.period];
    whole.push_back(limit);
  }
}

}  // namespace merit::branching
