#include "core/solvers/commitment/first_prices.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit::commitment {

double UsualPrice(const Decomposition& decomposition) {
  std::vector<std::pair<double, double>> offers;
  double total_mw = 0;
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    double cost = 0;
    double mw = 0;
    for (const Unit::Period& period : decomposition.unit(u).periods) {
      cost += std::abs(period.cost.At(period.cost.high()));
      mw += std::abs(period.cost.high());
    }
    if (cost == 0 || mw == 0) continue;
    offers.emplace_back(cost / mw, mw);
    total_mw += mw;
  }
  std::ranges::sort(offers);
  double below_mw = 0;
  for (const auto& [price, mw] : offers) {
    below_mw += mw;
    if (below_mw >= total_mw / 2) return price;
  }
  return 1;
}

double LargestWeight(const Decomposition& decomposition, std::span<const Term> terms) {
  double largest = 0;
  for (const auto& [quantity, weight] : terms) {
    double mw = 1;
    if (quantity < decomposition.first_loose()) {
      const int u = decomposition.UnitOf(quantity);
      const Unit& unit = decomposition.unit(u);
      if ((quantity - decomposition.first_quantity(u)) % unit.stride() < kOutput) mw = unit.size_mw;
    }
    largest = std::max(largest, std::abs(weight) / mw);
  }
  return largest > 0 ? largest : 1;
}

FirstPrices FindFirstPrices(const Decomposition& decomposition, const Coupling& coupling,
                            Lagrangian& lagrangian, int threads) {
  constexpr int kPasses = 30;
  const Constraints& rows = coupling.rows;
  const double first_step = UsualPrice(decomposition) / 4;
  std::vector<double> steps(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    steps[row] = first_step / LargestWeight(decomposition, rows.terms(row));
  }
  std::vector<double> multipliers(rows.size());
  FirstPrices best = {multipliers};
  for (int pass = 0; pass < kPasses; ++pass) {
    const double bound = lagrangian.Evaluate(coupling, multipliers, threads);
    if (!std::isfinite(bound)) break;
    if (bound > best.bound) best = {multipliers, bound};
    for (int row = 0; row < rows.size(); ++row) {
      const Interval range = rows.range(row);
      const double activity = rows.Activity(row, lagrangian.minimizer());
      double& multiplier = multipliers[row];
      double target = range.Clamp(activity);
      if (multiplier != 0) target = multiplier > 0 ? range.low : range.high;
      if (std::abs(target - activity) <= 1e-7) continue;
      steps[row] *= (target > activity) == (steps[row] > 0) ? 1.2 : -0.5;
      multiplier += steps[row];
      if (!std::isfinite(multiplier > 0 ? range.low : range.high)) multiplier = 0;
    }
  }
  return best;
}

}  // namespace merit::commitment
