#include "core/model/duality.h"

#include <cmath>
#include <limits>

#include "core/model/arc.h"

namespace merit {
namespace {

// The share of a term that is set aside for its rounding error, in each of the two precisions.
constexpr double kRounding = 2 * std::numeric_limits<double>::epsilon();
constexpr long double kLongRounding = 16 * std::numeric_limits<long double>::epsilon();
constexpr double kDwarfs = 1e3;

// A sum that remembers how far rounding may have raised it.
struct Sum {
  long double total = 0;
  long double error = 0;

  void Add(long double term, long double rounding = kLongRounding) {
    total += term;
    error += rounding * std::abs(term);
  }
  double AtLeast() const {
    return static_cast<double>(total - error - kRounding * std::abs(total));
  }
};

void AddLinearTerm(double slope, long double price, double value, Sum& sum) {
  sum.Add(slope * static_cast<long double>(value));
  sum.Add(-price * value);
}

// Adds each multiplier times the end that it leans on, and returns the variables' prices.
std::vector<long double> PriceConstraints(const Constraints& constraints,
                                          std::span<const Interval> ranges,
                                          std::span<const double> multipliers, Sum& sum) {
  std::vector<long double> exact(ranges.size());
  for (int row = 0; row < constraints.size(); ++row) {
    const long double multiplier = multipliers[row];
    if (multiplier == 0) continue;
    const Interval range = constraints.range(row);
    sum.Add(multiplier * (multiplier > 0 ? range.low : range.high));
    for (const Term& term : constraints.terms(row)) {
      exact[term.variable] += multiplier * term.weight;
    }
  }
  return exact;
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
  sum.Add(program.constant, kRounding);
  const std::vector<long double> prices =
      PriceConstraints(program.constraints, ranges, multipliers, sum);
  for (int j = 0; j < program.variable_count(); ++j) {
    const Variable& own = program.variables[j];
    if (own.curve == kNone) {
      AddLinearTerm(own.price, prices[j], prices[j] > own.price ? ranges[j].high : ranges[j].low,
                    sum);
      continue;
    }
    const auto price = static_cast<double>(prices[j]);
    const LagrangianTerm term = MinimizeNetCost(program, j, ranges[j], price);
    if (term.net == kInfinity) return kInfinity;
    const double revenue = std::abs(price * term.value);
    const double cost = std::abs(term.net + (price - own.price) * term.value);
    // A price that dwarfs the cost holds the variable on an end, where the two are summed apart.
    if (revenue > kDwarfs * cost && (term.value == ranges[j].low || term.value == ranges[j].high)) {
      const double exact = MinimizeNetCost(program, j, {term.value, term.value}, own.price).net;
      if (std::abs(exact - (price - own.price) * term.value - term.net) <= kRounding * revenue) {
        sum.Add(exact, kRounding);
        AddLinearTerm(own.price, prices[j], term.value, sum);
        continue;
      }
    }
    sum.Add(term.net, kRounding);
    sum.error += kRounding * revenue;
  }
  const double bound = sum.AtLeast();
  return std::isfinite(bound) ? bound : -kInfinity;
}

bool ProvesInfeasible(const Constraints& constraints, std::span<const Interval> ranges,
                      std::span<const double> multipliers, double tolerance,
                      std::span<const uint8_t> is_exact) {
  Sum sum;
  const std::vector<long double> prices = PriceConstraints(constraints, ranges, multipliers, sum);
  for (size_t j = 0; j < prices.size(); ++j) {
    sum.Add(-prices[j] * (prices[j] > 0 ? ranges[j].high : ranges[j].low), kRounding);
  }
  for (size_t row = 0; row < multipliers.size(); ++row) {
    if (row >= is_exact.size() || is_exact[row] == 0)
      sum.Add(-tolerance * std::abs(multipliers[row]));
  }
  return sum.AtLeast() > 0;
}

}  // namespace merit
