#include "core/solvers/sensitivity/optimum.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/sparse/envelope.h"

namespace merit::sensitivity {
namespace {

// `pieces` cover the variable's tie range, and `range` is what it can reach.
Side SideOf(const std::vector<sparse::Piece>& pieces, Interval range, double value, int sign) {
  const double beside = value + sign * kNearMw;
  if (beside <= pieces.front().range.low || beside >= pieces.back().range.high) {
    return {.straight_to = value, .tied_to = value};
  }
  auto piece =
      std::partition_point(pieces.begin(), pieces.end() - 1,
                           [&](const sparse::Piece& own) { return own.range.high < beside; });
  const double from = piece->range.Clamp(value);
  Side side = {range.Contains(beside), piece->SlopeAt(from),
               2 * piece->quadratic + 6 * piece->cubic * (from - piece->range.low), value, value};
  while (piece->quadratic == 0 && piece->cubic == 0 &&
         LocalVariable::AreEqual(piece->slope, side.slope)) {
    side.tied_to = sign > 0 ? piece->range.high : piece->range.low;
    if (piece == (sign > 0 ? pieces.end() - 1 : pieces.begin())) break;
    piece += sign;
  }
  side.straight_to = range.Clamp(side.tied_to);
  return side;
}

// Which ends of each constraint hold: 1 for the low end, 2 for the high end.
std::vector<uint8_t> HeldEnds(const Optimum& optimum) {
  const Constraints& constraints = *optimum.constraints;
  std::vector<uint8_t> held(constraints.size());
  for (int row = 0; row < constraints.size(); ++row) {
    const Interval range = constraints.range(row);
    double activity = 0;
    for (const auto& [j, weight] : constraints.terms(row))
      activity += weight * optimum.variables[j].value;
    // A priced constraint holds even if the solver stopped a hair short of it.
    const double near = std::abs(optimum.multipliers[row]) > 1e-4 ? 100 * kNearMw : kNearMw;
    held[row] = range.width() <= kNearMw ? 3
                                         : (activity <= range.low + near ? 1 : 0) |
                                               (activity >= range.high - near ? 2 : 0);
  }
  return held;
}

// Returns whether that closed a variable on both sides.
bool TurnIntoBlocks(const Constraints& constraints, std::span<const uint8_t> is_priced,
                    std::vector<uint8_t>& held, std::vector<Cone::Column>& moves) {
  bool closed_some = false;
  for (int row = 0; row < constraints.size(); ++row) {
    if (held[row] == 0 || is_priced[row] != 0) continue;
    int count = 0;
    Term last;
    bool can_leave = false;  // Whether some move would pass an end that holds.
    for (const Term& term : constraints.terms(row)) {
      const bool falls = moves[term.variable].down_cost < kInfinity;
      const bool rises = moves[term.variable].up_cost < kInfinity;
      if (!falls && !rises) continue;
      ++count;
      last = term;
      can_leave = can_leave || ((held[row] & 1) != 0 && (term.weight > 0 ? falls : rises)) ||
                  ((held[row] & 2) != 0 && (term.weight > 0 ? rises : falls));
    }
    if (count > 1 && can_leave) continue;
    if (can_leave) {
      Cone::Column& move = moves[last.variable];
      if ((held[row] & 1) != 0) (last.weight > 0 ? move.down_cost : move.up_cost) = kInfinity;
      if ((held[row] & 2) != 0) (last.weight > 0 ? move.up_cost : move.down_cost) = kInfinity;
      move.is_marginal = false;
      closed_some = true;
    }
    held[row] = 0;
  }
  return closed_some;
}

}  // namespace

Optimum OptimumOf(const Program& program, std::span<const double> values,
                  std::span<const double> multipliers) {
  Optimum optimum = {.constraints = &program.constraints,
                     .multipliers = {multipliers.begin(), multipliers.end()}};
  optimum.variables.reserve(values.size());
  std::vector<sparse::Piece> pieces;
  for (int j = 0; j < program.variable_count(); ++j) {
    const Variable& variable = program.variables[j];
    LocalVariable& local = optimum.variables.emplace_back(
        LocalVariable{.value = values[j], .tie_rank = variable.tie_rank});
    if (variable.range.width() <= kNearMw) continue;
    Interval whole = variable.tie_range.width() < kInfinity ? variable.tie_range : variable.range;
    if (variable.curve != kNone) {
      const CostFunction& curve = program.curves[variable.curve];
      whole = whole.Intersect({curve.ranges.front().mw.low, curve.ranges.back().mw.high});
      if (whole != variable.range && !IsConvexWithin(curve, whole)) whole = variable.range;
    }
    sparse::FindEnvelope(program, j, whole, pieces);
    if (pieces.empty()) continue;
    local.down = SideOf(pieces, variable.range, values[j], -1);
    local.up = SideOf(pieces, variable.range, values[j], 1);
  }
  return optimum;
}

Cone::Cone(const Optimum& optimum, std::span<const uint8_t> is_priced) {
  const Constraints& constraints = *optimum.constraints;
  std::vector<uint8_t> held = HeldEnds(optimum);
  std::vector<Column> moves(optimum.variables.size());
  for (size_t j = 0; j < moves.size(); ++j) {
    const LocalVariable& own = optimum.variables[j];
    moves[j] = {static_cast<int>(j), own.down.is_open ? -own.down.slope : kInfinity,
                own.up.is_open ? own.up.slope : kInfinity, own.is_marginal()};
  }
  constexpr int kMostPasses = 4;
  for (int pass = 0; pass < kMostPasses && TurnIntoBlocks(constraints, is_priced, held, moves);
       ++pass)
    continue;

  linear::SparseMatrix by_row;
  std::vector<int> column_of(moves.size(), kNone);
  std::vector<double> prices;
  prices.reserve(moves.size());
  columns.reserve(moves.size());
  row_of_constraint.assign(constraints.size(), kNone);
  for (int row = 0; row < constraints.size(); ++row) {
    if (held[row] == 0) continue;
    const double multiplier = optimum.multipliers[row];
    row_of_constraint[row] = by_row.columns();
    if (is_priced[row] != 0) priced_rows.push_back(by_row.columns());
    for (const auto& [j, weight] : constraints.terms(row)) {
      if (moves[j].down_cost == kInfinity && moves[j].up_cost == kInfinity) continue;
      if (column_of[j] == kNone) {
        column_of[j] = static_cast<int>(columns.size());
        columns.push_back(moves[j]);
        prices.push_back(0);
      }
      by_row.Add(column_of[j], weight);
      prices[column_of[j]] += multiplier * weight;
    }
    if (held[row] != 3) {
      by_row.Add(static_cast<int>(columns.size()), -1);
      columns.push_back({kNone, held[row] == 1 ? kInfinity : 0, held[row] == 1 ? 0 : kInfinity});
      prices.push_back(-multiplier);
    }
    by_row.EndColumn();
  }
  by_row.rows = static_cast<int>(columns.size());
  by_row.TransposeInto(matrix);
  for (size_t c = 0; c < columns.size(); ++c) {
    const double down = columns[c].down_cost + prices[c];
    const double up = columns[c].up_cost - prices[c];
    worst_saving = std::max(worst_saving, -std::min(down, up) / (1 + std::abs(prices[c])));
    columns[c].down_cost = std::max(down, 0.0);
    columns[c].up_cost = std::max(up, 0.0);
  }
}

}  // namespace merit::sensitivity
