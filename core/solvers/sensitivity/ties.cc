#include "core/solvers/sensitivity/ties.h"

#include <algorithm>
#include <cmath>

#include "core/linear/cholesky.h"
#include "core/solvers/sparse/relaxation.h"

namespace merit::sensitivity {
namespace {

// A share's slope is at most 2, so this outweighs it even through losses of a few per cent.
constexpr double kLastResortPrice = 300;
constexpr double kNoPrice = 1e-8;

struct Tie {
  int variable = 0;
  Interval range;
  Interval whole;  // Where its share is measured.
};

std::vector<Tie> FindTies(const Optimum& optimum) {
  const Constraints& constraints = *optimum.constraints;
  std::vector<double> prices(optimum.variables.size());
  std::vector<double> sizes(optimum.variables.size());
  for (int row = 0; row < constraints.size(); ++row) {
    if (optimum.multipliers[row] == 0) continue;
    for (const auto& [j, weight] : constraints.terms(row)) {
      prices[j] += optimum.multipliers[row] * weight;
      sizes[j] += std::abs(optimum.multipliers[row] * weight);
    }
  }
  std::vector<Tie> ties;
  for (int j = 0; j < std::ssize(prices); ++j) {
    const LocalVariable& own = optimum.variables[j];
    const auto is_tied = [&](const Side& side) {
      return own.is_marginal() || std::abs(side.slope - prices[j]) <= kNoPrice + 1e-11 * sizes[j];
    };
    if (!own.can_move()) continue;
    Tie tie = {j, {own.value, own.value}, {own.value, own.value}};
    // A ramp may close the way into a range that is tied all the same.
    if (is_tied(own.down)) tie.whole.low = own.down.tied_to;
    if (is_tied(own.up)) tie.whole.high = own.up.tied_to;
    if (is_tied(own.down) && own.down.is_open) tie.range.low = own.down.straight_to;
    if (is_tied(own.up) && own.up.is_open) tie.range.high = own.up.straight_to;
    if (tie.range.width() > kNearMw) ties.push_back(tie);
  }
  return ties;
}

CostFunction CostOfTie(const Tie& tie, uint8_t rank) {
  const double square = 1 / tie.whole.width();
  if (rank == kShares)
    return {{{tie.range,
              {tie.whole.low * tie.whole.low * square, -2 * tie.whole.low * square, square}}}};
  CostFunction cost;
  const double zero = tie.range.Clamp(0);
  if (tie.range.low < zero)
    cost.ranges.push_back({{tie.range.low, zero}, {0, -kLastResortPrice, square}});
  if (zero < tie.range.high)
    cost.ranges.push_back({{zero, tie.range.high}, {0, kLastResortPrice, square}});
  return cost;
}

Program FaceOf(const Optimum& optimum, const std::vector<Tie>& ties) {
  const Constraints& constraints = *optimum.constraints;
  Program face;
  std::vector<int> index(optimum.variables.size(), kNone);
  for (const Tie& tie : ties) {
    index[tie.variable] = face.AddVariable({.range = tie.range});
    const uint8_t rank = optimum.variables[tie.variable].tie_rank;
    if (rank == kIndifferent) continue;
    face.variables.back().curve = static_cast<int>(face.curves.size());
    face.curves.push_back(CostOfTie(tie, rank));
  }
  std::vector<Term> terms;
  for (int row = 0; row < constraints.size(); ++row) {
    terms.clear();
    long double fixed = 0;
    long double tied = 0;
    for (const auto& [j, weight] : constraints.terms(row)) {
      (index[j] == kNone ? fixed : tied) += weight * optimum.variables[j].value;
      if (index[j] != kNone) terms.push_back({index[j], weight});
    }
    if (terms.empty()) continue;
    const auto now = static_cast<double>(tied);
    const Interval range = constraints.range(row);
    // The present solution must stay feasible, whatever its rounding.
    Interval room = {std::min(now, static_cast<double>(range.low - fixed)),
                     std::max(now, static_cast<double>(range.high - fixed))};
    const double multiplier = optimum.multipliers[row];
    const double to_end = multiplier > 0 ? now - room.low : room.high - now;
    if (range.width() == 0 || (std::abs(multiplier) > kNoPrice && to_end <= 100 * kNearMw))
      room = {now, now};
    face.constraints.Add(terms, room);
  }
  return face;
}

// Whether the equations alone leave the tied variables any freedom.
bool HasFreedom(const Program& face, const Control& control) {
  linear::SparseMatrix by_row = {.rows = face.variable_count()};
  for (int row = 0; row < face.constraints.size(); ++row) {
    if (face.constraints.range(row).width() > 0) continue;
    for (const auto& [j, weight] : face.constraints.terms(row)) by_row.Add(j, weight);
    by_row.EndColumn();
  }
  if (by_row.columns() < face.variable_count()) return true;
  linear::SparseMatrix matrix;
  by_row.TransposeInto(matrix);
  linear::Cholesky factors;
  return factors.Analyze(matrix, control) &&
         factors.Factor(std::vector(matrix.columns(), 1.0), {.least_share = 1e-11}, control) &&
         matrix.rows - factors.dropped_rows() < matrix.columns();
}

// Rows that are nearly parallel can pass for one, and the way along them then for a tie.
bool KeepsCost(const Optimum& optimum, std::span<const double> values) {
  double change = 0;
  double gross = 1;
  for (size_t j = 0; j < values.size(); ++j) {
    const LocalVariable& own = optimum.variables[j];
    const double slope = values[j] > own.value ? own.up.slope : own.down.slope;
    change += slope * (values[j] - own.value);
    gross += std::abs(slope * own.value);
  }
  return std::abs(change) <= 1e-9 * gross;
}

}  // namespace

std::vector<double> BreakTies(const Optimum& optimum, const Control& control) {
  const std::vector<Tie> ties = FindTies(optimum);
  if (ties.empty()) return {};
  const Program face = FaceOf(optimum, ties);
  if (face.curves.empty() || !HasFreedom(face, control)) return {};
  sparse::Relaxation relaxation(face, control);
  const sparse::Relaxed& relaxed =
      relaxation.Solve({.relative_gap = 1e-11, .may_use_tolerance = false});
  if (relaxed.status != sparse::Relaxed::Status::kSolved) return {};
  std::vector<double> values(optimum.variables.size());
  std::ranges::transform(optimum.variables, values.begin(), &LocalVariable::value);
  for (size_t k = 0; k < ties.size(); ++k) values[ties[k].variable] = relaxed.values[k];
  if (!KeepsCost(optimum, values)) return {};
  return values;
}

}  // namespace merit::sensitivity
