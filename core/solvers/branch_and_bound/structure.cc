#include "core/solvers/branch_and_bound/structure.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "core/solvers/branch_and_bound/pieces.h"

namespace merit::branching {
namespace {

std::vector<Traits> TraitsOf(const Program& program) {
  std::vector<Traits> traits(program.variables.size());
  const auto moves = [&](int j) { return program.variables[j].range.width() > 0; };
  for (int j = 0; j < program.variable_count(); ++j) {
    if (!moves(j)) continue;
    const Variable& variable = program.variables[j];
    traits[j].is_binary = variable.is_binary;
    if (variable.curve == kNone) continue;
    const CostFunction& curve = program.curves[variable.curve];
    traits[j].is_curved = IsCurved(curve, variable.range);
    traits[j].has_zones = std::ranges::any_of(curve.zones, [&](Interval zone) {
      return zone.low < variable.range.high && zone.high > variable.range.low;
    });
  }
  for (const auto [first, second] : program.exclusive_pairs) {
    traits[first].is_paired = traits[second].is_paired = true;
  }
  for (const QuadraticForm::Use& use : program.quadratic.uses) {
    for (const int j : use.variables) traits[j].is_in_form = moves(j);
  }
  return traits;
}

// By interval arithmetic.
Interval RangeOfForm(const Program& program, const QuadraticForm::Use& use) {
  Interval sum;
  for (int i = 0; i < std::ssize(use.variables); ++i) {
    const Interval a = program.variables[use.variables[i]].range;
    for (int j = 0; j < std::ssize(use.variables); ++j) {
      const Interval b = program.variables[use.variables[j]].range;
      const double entry = program.quadratic.matrix(i, j);
      const auto [low, high] = std::minmax({entry * a.low * b.low, entry * a.low * b.high,
                                            entry * a.high * b.low, entry * a.high * b.high});
      sum = {sum.low + low, sum.high + high};
    }
  }
  return sum;
}

void AddIslandBalances(const Grid& grid, Structure& structure) {
  for (int period = 0; period < grid.period_count(); ++period) {
    const Grid::Topology& topology = grid.TopologyIn(period);
    std::vector<std::vector<Term>> terms(topology.island_count);
    std::vector<long double> load_mw(topology.island_count);
    std::vector<int> buses(topology.island_count);
    for (const Grid::Injection& injection : grid.periods[period].injections) {
      terms[topology.island_of_bus[injection.bus]].push_back(
          {injection.variable, injection.weight});
    }
    for (int bus = 0; bus < grid.bus_count(); ++bus) {
      load_mw[topology.island_of_bus[bus]] += grid.load_mw(period, bus);
      ++buses[topology.island_of_bus[bus]];
    }
    for (int island = 0; island < topology.island_count; ++island) {
      const auto load = static_cast<double>(load_mw[island]);
      structure.rows.Add(terms[island], {load, load});
      structure.audited_count.push_back(buses[island]);
    }
  }
}

void IndexColumns(Structure& structure) {
  const Constraints& rows = structure.rows;
  std::vector<size_t>& first = structure.first_entry;
  first.assign(structure.traits.size() + 1, 0);
  for (int row = 0; row < rows.size(); ++row) {
    for (const Term& term : rows.terms(row)) ++first[term.variable + 1];
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<size_t> next = first;
  structure.entries.resize(rows.term_count());
  for (int row = 0; row < rows.size(); ++row) {
    for (const Term& term : rows.terms(row)) {
      structure.entries[next[term.variable]++] = {row, term.weight};
    }
  }
}

void AppendShape(const CostFunction& cost, std::vector<double>& signature) {
  signature.push_back(static_cast<double>(cost.ranges.size()));
  for (const auto& [mw, curve] : cost.ranges) {
    signature.insert(
        signature.end(),
        {mw.low, mw.high, curve.constant - cost.ranges[0].curve.constant, curve.linear,
         curve.quadratic, curve.cubic, curve.amplitude, curve.frequency, curve.origin_mw});
  }
  for (const Interval zone : cost.zones) signature.insert(signature.end(), {zone.low, zone.high});
}

void FindTwins(Structure& structure) {
  const Program& program = structure.program;
  structure.next_twin.assign(program.variables.size(), kNone);
  structure.previous_twin.assign(program.variables.size(), kNone);
  // Twins in a program this large would cost more to find than its few nodes could gain.
  if (structure.branchable.size() > 20000) return;

  absl::flat_hash_map<int, std::vector<double>> on_grid;
  for (int period = 0; program.grid && period < program.grid->period_count(); ++period) {
    const Grid::Period& own = program.grid->periods[period];
    for (const auto& [variable, bus, weight] : own.injections) {
      if (!structure.traits[variable].is_branchable()) continue;
      std::vector<double>& place = on_grid[variable];
      place.insert(place.end(), {1.0 * period, 1.0 * bus, weight});
    }
    for (const Grid::MeteredFlow& flow : own.metered_flows) {
      on_grid[flow.variable].push_back(-1.0 - flow.variable);
    }
  }
  absl::flat_hash_map<std::vector<double>, int> last_alike;
  for (const int j : structure.branchable) {
    if (structure.traits[j].is_paired || structure.traits[j].is_in_form) continue;
    const Variable& variable = program.variables[j];
    std::vector<double> signature = on_grid[j];
    signature.insert(signature.end(), {kInfinity, variable.range.low, variable.range.high,
                                       variable.price, variable.is_binary ? 1.0 : 0.0});
    for (const auto [row, weight] : structure.column(j)) {
      signature.insert(signature.end(), {1.0 * row, weight});
    }
    signature.push_back(kInfinity);
    if (variable.curve != kNone) AppendShape(structure.CurveOf(j), signature);
    const auto [last, is_new] = last_alike.try_emplace(std::move(signature), j);
    if (is_new) continue;
    structure.next_twin[last->second] = j;
    structure.previous_twin[j] = last->second;
    last->second = j;
  }
}

}  // namespace

Structure::Structure(const Program& whole)
    : program(whole),
      traits(TraitsOf(whole)),
      rows(whole.constraints),
      audited_count(whole.constraints.size(), 1) {
  for (int j = 0; j < program.variable_count(); ++j) {
    period_count = std::max(period_count, program.variables[j].period + 1);
    if (traits[j].is_branchable()) branchable.push_back(j);
  }
  for (const QuadraticForm::Use& use : program.quadratic.uses) {
    const Interval form = RangeOfForm(program, use);
    const Interval range = rows.range(use.constraint);
    rows.set_range(use.constraint, {range.low + form.low, range.high + form.high});
  }
  if (program.grid) {
    period_count = std::max(period_count, program.grid->period_count());
    AddIslandBalances(*program.grid, *this);
  }
  if (!program.exclusive_pairs.empty()) partners.resize(program.variables.size());
  for (const auto [first, second] : program.exclusive_pairs) {
    partners[first].push_back(second);
    partners[second].push_back(first);
  }
  IndexColumns(*this);
  FindTwins(*this);
}

}  // namespace merit::branching
