#include "core/model/duality.h"

#include <cmath>

#include "core/model/arc.h"

namespace merit {
namespace {

// The share of each term that is set aside for its rounding error.
constexpr double kRounding = 4e-16;

// A sum that remembers how large its terms were.
struct Sum {
  long double total = 0;
  double gross = 0;

  void Add(double term) {
    total += term;
    gross += std::abs(term);
  }
  double AtLeast() const { return static_cast<double>(total) - kRounding * gross; }
};

// Adds each multiplier times the end that it leans on, and returns the variables' prices.
std::vector<double> PriceConstraints(const Constraints& constraints,
                                     std::span<const Interval> ranges,
                                     std::span<const double> multipliers, Sum& sum) {
  std::vector<long double> exact(ranges.size());
  for (int row = 0; row < constraints.size(); ++row) {
    const double multiplier = multipliers[row];
    if (multiplier == 0) continue;
    const Interval range = constraints.range(row);
    sum.Add(multiplier * (multiplier > 0 ? range.low : range.high));
    for (const Term& term : constraints.terms(row)) {
      exact[term.variable] += static_cast<long double>(multiplier) * term.weight;
    }
  }
  return {exact.begin(), exact.end()};
}

}  // namespace

LagrangianTerm MinimizeNetCost(const Program& program, int variable, Interval range, double price) {
  const Variable& own = program.variables[variable];
  const double paid = price - own.price;
  if (own.curve == kNone) {
    const double value = paid > 0 ? range.high : range.low;
    return {value, -paid * value};
  }
  const CostFunction& curve = program.curves[own.curve];
  if (own.range.width() == 0) return {range.low, curve.Cost(range.low) - paid * range.low};
  thread_local std::vector<Arc> arcs;
  arcs.clear();
  AppendArcs(curve, range, arcs);
  LagrangianTerm least;
  for (const Arc& arc : arcs) {
    const CurvePoint point = arc.BestAt(paid);
    const double net = point.cost - paid * point.mw;
    if (net < least.net) least = {point.mw, net};
  }
  return least;
}

void MakeSignsValid(const Constraints& constraints, std::span<double> multipliers) {
  for (int row = 0; row < constraints.size(); ++row) {
    const Interval range = constraints.range(row);
    const double end = multipliers[row] > 0 ? range.low : range.high;
    if (!std::isfinite(end) || !std::isfinite(multipliers[row])) multipliers[row] = 0;
  }
}

std::vector<double> PricesOf(const Program& program, std::span<const double> multipliers) {
  std::vector<double> prices(program.variables.size());
  for (int row = 0; row < program.constraints.size(); ++row) {
    if (multipliers[row] == 0) continue;
    for (const Term& term : program.constraints.terms(row)) {
      prices[term.variable] += multipliers[row] * term.weight;
    }
  }
  return prices;
}

double LagrangianBound(const Program& program, std::span<const Interval> ranges,
                       std::span<const double> multipliers) {
  Sum sum;
  sum.Add(program.constant);
  const std::vector<double> prices =
      PriceConstraints(program.constraints, ranges, multipliers, sum);
  for (int j = 0; j < program.variable_count(); ++j) {
    const LagrangianTerm term = MinimizeNetCost(program, j, ranges[j], prices[j]);
    if (term.net == kInfinity) return kInfinity;
    sum.Add(term.net);
    sum.gross += std::abs(prices[j] * term.value);
  }
  const double bound = sum.AtLeast();
  return std::isfinite(bound) ? bound : -kInfinity;
}

bool ProvesInfeasible(const Constraints& constraints, std::span<const Interval> ranges,
                      std::span<const double> multipliers, double tolerance,
                      std::span<const uint8_t> is_exact) {
  Sum sum;
  const std::vector<double> prices = PriceConstraints(constraints, ranges, multipliers, sum);
  for (size_t j = 0; j < prices.size(); ++j) {
    sum.Add(-prices[j] * (prices[j] > 0 ? ranges[j].high : ranges[j].low));
  }
  for (size_t row = 0; row < multipliers.size(); ++row) {
    if (row >= is_exact.size() || is_exact[row] == 0) sum.Add(-tolerance * std::abs(multipliers[row]));
  }
  return sum.AtLeast() > 0;
}

}  // namespace merit
