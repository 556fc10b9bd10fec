#include "core/solvers/branch_and_bound/local_program.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "core/solvers/branch_and_bound/pieces.h"
#include "core/solvers/branch_and_bound/quadratic_rows.h"
#include "core/solvers/sparse/relaxation.h"

namespace merit {
namespace {

using branching::kSnap;

// Fixes one member of each idle pair whose members would both run. The last round fixes them all.
bool RestrictIdlePairs(std::span<const double> relaxed, bool is_last_round, Program& local) {
  const auto is_broken = [&](ExclusivePair pair) {
    return std::min(relaxed[pair.first], relaxed[pair.second]) > kSnap;
  };
  if (std::ranges::none_of(local.exclusive_pairs, is_broken)) return false;
  std::erase_if(local.exclusive_pairs, [&](ExclusivePair pair) {
    if (!is_broken(pair) && !is_last_round) return false;
    const int lesser = relaxed[pair.first] < relaxed[pair.second] ? pair.first : pair.second;
    local.variables[lesser].range = {};
    return true;
  });
  return true;
}

}  // namespace

Program branching::HoldToPieces(const Program& program, std::span<const double> values) {
  Program local = program;
  local.switched = nullptr;
  for (int j = 0; j < local.variable_count(); ++j) {
    Variable& variable = local.variables[j];
    const double value = variable.range.Clamp(values[j]);
    if (variable.is_binary) variable.range = {std::round(value), std::round(value)};
    variable.is_binary = false;
    if (variable.curve == kNone || variable.range.width() == 0) continue;
    const CostFunction& curve = program.curves[variable.curve];
    if (curve.zones.empty() && !IsCurved(curve, variable.range)) continue;
    const CostFunction& held = local.curves.emplace_back(LocalCurve(curve, variable.range, value));
    variable.curve = static_cast<int>(local.curves.size()) - 1;
    variable.range = {held.ranges.front().mw.low, held.ranges.back().mw.high};
  }
  std::erase_if(local.exclusive_pairs, [&](ExclusivePair pair) {
    if (values[pair.first] > values[pair.second]) std::swap(pair.first, pair.second);
    Interval& idle = local.variables[pair.first].range;
    if (values[pair.second] > kSnap) idle.high = idle.low;
    return idle.high == 0 || idle.low > 0 || local.variables[pair.second].range.high == 0;
  });
  return local;
}

Program LocalProgram(const Program& program, std::span<const double> values, const Control& control,
                     std::span<const FlowLimit> flow_limits) {
  constexpr int kMostRounds = 3;
  Program held = branching::HoldToPieces(program, values);
  const bool has_form = !held.quadratic.uses.empty();
  std::optional<branching::QuadraticRows> quadratic;
  if (has_form) quadratic.emplace(held.quadratic.matrix, control);
  branching::Tangent at = {{values.begin(), values.end()},
                           std::vector<double>(held.quadratic.uses.size())};

  for (int round = 1; round <= kMostRounds && (has_form || !held.exclusive_pairs.empty());
       ++round) {
    const Program trial = has_form ? quadratic->Newton(held, at, false) : held;
    sparse::Relaxation relaxation(trial, control, flow_limits);
    const sparse::Relaxed& relaxed = relaxation.Solve();
    if (relaxed.status != sparse::Relaxed::Status::kSolved) break;
    for (size_t u = 0; u < at.multipliers.size(); ++u) {
      at.multipliers[u] = relaxed.multipliers[held.quadratic.uses[u].constraint];
    }
    // In a tie, running both members gains nothing, so the pair does not bear on the prices.
    const double cost = held.Objective(values);
    const bool is_tie = !held.grid && relaxed.objective >= cost - 1e-10 * (1 + std::abs(cost));
    if (is_tie || !RestrictIdlePairs(relaxed.values, round == kMostRounds, held)) break;
  }
  held.exclusive_pairs.clear();
  return has_form ? quadratic->Newton(held, at, false) : held;
}

}  // namespace merit
