#include "core/solvers/branch_and_bound/candidates.h"

#include <algorithm>
#include <cmath>

#include "core/model/duality.h"
#include "core/solvers/branch_and_bound/pieces.h"

namespace merit::branching {
namespace {

Candidate Between(Candidate::Kind kind, int variable, double value, Interval hole) {
  return {kind,
          {{{variable, {-kInfinity, hole.low}}, {variable, {hole.high, kInfinity}}}},
          {value - hole.low, hole.high - value}};
}

}  // namespace

std::vector<Candidate> FindViolations(const Structure& structure, std::span<const double> values) {
  std::vector<Candidate> violations;
  for (const int j : structure.branchable) {
    const double value = values[j];
    if (structure.traits[j].is_binary && value != std::round(value)) {
      violations.push_back(Between(Candidate::kBinary, j, value, {0, 1}));
    }
    if (!structure.traits[j].has_zones) continue;
    if (const Interval* zone = ZoneAt(structure.CurveOf(j), value)) {
      violations.push_back(Between(Candidate::kZone, j, value, *zone));
    }
  }
  for (const auto [first, second] : structure.program.exclusive_pairs) {
    if (std::min(values[first], values[second]) <= kSnap) continue;
    violations.push_back(
        {Candidate::kPair, {{{first, {0, 0}}, {second, {0, 0}}}}, {values[first], values[second]}});
  }
  return violations;
}

void AddUnderstatedCosts(const Structure& structure, std::span<const Interval> ranges,
                         const NodeResult& result, std::vector<Candidate>& candidates) {
  const Program& priced = result.priced_program ? *result.priced_program : structure.program;
  for (const int j : structure.branchable) {
    if (priced.variables[j].curve == kNone || ranges[j].width() <= kSnap) continue;
    const double cost = priced.CostOf(j, result.values[j]);
    const double paid = result.prices[j] * result.values[j];
    const double gap = cost - paid - MinimizeNetCost(priced, j, ranges[j], result.prices[j]).net;
    if (gap <= 1e-13 * (1 + std::abs(cost) + std::abs(paid))) continue;
    candidates.push_back({Candidate::kCurve, {{{.variable = j}, {.variable = j}}}, {gap, gap}});
  }
}

std::array<Restriction, 2> SidesOf(const Structure& structure, std::span<const Interval> ranges,
                                   const NodeResult& result, const Candidate& candidate) {
  if (candidate.kind != Candidate::kCurve) return candidate.sides;
  const Program& priced = result.priced_program ? *result.priced_program : structure.program;
  const int j = candidate.sides[0].variable;
  const auto [below, above] =
      SplitCurve(priced.curves[priced.variables[j].curve], ranges[j], result.values[j],
                 MinimizeNetCost(priced, j, ranges[j], result.prices[j]).value);
  return {{{j, below}, {j, above}}};
}

void PseudoCosts::Record(const Candidate& candidate, int side, double gain) {
  // A tiny distance would turn rounding in the bound into a huge rate.
  if (candidate.distances[side] < 1e-6) return;
  double rate = std::max(0.0, gain) / candidate.distances[side];
  const bool is_curve = candidate.kind == Candidate::kCurve;
  if (is_curve) rate = std::min(rate, 4.0);
  for (Mean* mean : {&by_variable_[candidate.sides[0].variable][is_curve][side],
                     &by_kind_[candidate.kind][side]}) {
    mean->sum += rate;
    ++mean->count;
  }
}

bool PseudoCosts::IsKnown(const Candidate& candidate) const {
  const auto& own = by_variable_[candidate.sides[0].variable][candidate.kind == Candidate::kCurve];
  return own[0].count > 0 && own[1].count > 0;
}

double PseudoCosts::Score(const Candidate& candidate) const {
  const auto gain = [&](int side) {
    const Mean& kind = by_kind_[candidate.kind][side];
    const Mean& own =
        by_variable_[candidate.sides[0].variable][candidate.kind == Candidate::kCurve][side];
    const double usual = kind.count > 0 ? (kind.sum + 1e-3) / kind.count : 1;
    // A curve's rate changes from node to node, so it leans more on the usual one.
    const double weight = candidate.kind == Candidate::kCurve ? 2 : 0.05;
    return candidate.distances[side] * (own.sum + weight * usual) / (own.count + weight);
  };
  return Score(gain(0), gain(1));
}

double PseudoCosts::Score(double first_gain, double second_gain) {
  const double high = std::max({0.0, first_gain, second_gain});
  return std::sqrt(high * std::max(std::min(first_gain, second_gain), 1e-3 * high));
}

}  // namespace merit::branching
