#include "core/solvers/commitment/lagrangian.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/solvers/commitment/read_unit.h"

namespace merit::commitment {
namespace {

// Sets a share of each term aside for the rounding errors behind it.
double AtLeast(double term) { return term - 1e-13 * std::abs(term); }

}  // namespace

Lagrangian::Lagrangian(const Decomposition& decomposition, const Control& control)
    : decomposition_(&decomposition),
      control_(&control),
      cut_units_(decomposition.unit_count()),
      planners_(1),
      prices_(decomposition.first_loose()),
      nets_(decomposition.unit_count()) {
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    states_.push_back(decomposition.unit(u).states);
  }
}

void Lagrangian::SetStates(int u, std::span<const uint8_t> states) {
  states_[u].assign(states.begin(), states.end());
  leaders_.clear();
}

std::vector<int> Lagrangian::SetCuts(const Cuts& cuts) {
  std::vector<int> changed;
  for (const auto& [quantity, range] : cuts) {
    const auto before = cuts_.find(quantity);
    if (before == cuts_.end() || before->second != range) changed.push_back(quantity);
  }
  for (const auto& [quantity, range] : cuts_) {
    if (!cuts.contains(quantity)) changed.push_back(quantity);
  }
  if (changed.empty()) return changed;
  std::ranges::sort(changed);
  cuts_ = cuts;
  leaders_.clear();
  for (const int quantity : changed) {
    if (quantity >= decomposition_->first_loose()) break;
    const int u = decomposition_->UnitOf(quantity);
    const Unit& whole = decomposition_->unit(u);
    const int t = (quantity - decomposition_->first_quantity(u)) / whole.stride();
    if (!cut_units_[u]) cut_units_[u] = whole;
    ConvexFunction& cost = cut_units_[u]->periods[t].cost;
    cost = whole.periods[t].cost;
    if (const auto cut = cuts_.find(quantity); cut != cuts_.end()) {
      ReadCostWithin(decomposition_->program(), decomposition_->source(u).periods[t], cut->second,
                     cost);
    }
  }
  return changed;
}

bool Lagrangian::HasCuts(int u) const {
  const auto cut = cuts_.lower_bound(decomposition_->first_quantity(u));
  return cut != cuts_.end() && cut->first < decomposition_->first_quantity(u + 1);
}

bool Lagrangian::Allows(int u, std::span<const uint8_t> states) {
  return planners_[0].Plan(unit(u), states, decomposition_->PartOf(u, prices()), {}) < kInfinity;
}

double Lagrangian::SetPrices(const Coupling& coupling, std::span<const double> multipliers) {
  const size_t first_loose = decomposition_->first_loose();
  prices_.assign(first_loose + coupling.loose.size(), 0.0);
  minimizer_.resize(prices_.size());
  long double total = AtLeast(decomposition_->constant());
  for (int row = 0; row < coupling.rows.size(); ++row) {
    const double multiplier = multipliers[row];
    if (multiplier == 0) continue;
    const Interval range = coupling.rows.range(row);
    total += AtLeast(multiplier * (multiplier > 0 ? range.low : range.high));
    for (const auto& [quantity, weight] : coupling.rows.terms(row)) {
      prices_[quantity] += multiplier * weight;
    }
  }
  for (size_t k = 0; k < coupling.loose.size(); ++k) {
    const Coupling::Loose& loose = coupling.loose[k];
    const double net = loose.price - prices_[first_loose + k];
    const bool is_cut = loose.is_exclusive && cuts_.contains(static_cast<int>(first_loose + k));
    minimizer_[first_loose + k] = net >= 0 || is_cut ? loose.range.low : loose.range.high;
    total += AtLeast(net * minimizer_[first_loose + k]);
  }
  return static_cast<double>(total);
}

void Lagrangian::FindLeaders() {
  std::vector<std::vector<int>> by_class(states_.size());
  for (int u = 0; u < decomposition_->unit_count(); ++u) {
    if (HasCuts(u)) {
      leaders_.push_back(u);
      continue;
    }
    std::vector<int>& others = by_class[decomposition_->class_of(u)];
    const auto same =
        std::ranges::find_if(others, [&](int other) { return states_[other] == states_[u]; });
    leaders_.push_back(same == others.end() ? u : *same);
    if (same == others.end()) others.push_back(u);
  }
}

double Lagrangian::Evaluate(const Coupling& coupling, std::span<const double> multipliers,
                            int threads) {
  long double total = SetPrices(coupling, multipliers);
  if (leaders_.empty()) FindLeaders();
  const int count = decomposition_->unit_count();
  const auto trajectory = [&](int u) { return decomposition_->PartOf(u, std::span(minimizer_)); };
  constexpr int kQuantitiesWorthAThread = 20'000;
  threads = std::clamp(decomposition_->first_loose() / kQuantitiesWorthAThread, 1, threads);
  if (std::ssize(planners_) < threads) planners_.resize(threads);
  std::atomic<int> next = 0;
  std::atomic<bool> is_stopped = false;
  const auto plan = [&](int thread) {
    for (int u = next++; u < count && !is_stopped; u = next++) {
      if (u % 4 == 0 && control_->ShouldStop()) is_stopped = true;
      if (leaders_[u] != u) continue;
      nets_[u] = planners_[thread].Plan(unit(u), states_[u], decomposition_->PartOf(u, prices()),
                                        trajectory(u));
    }
  };
  threads == 1 ? plan(0) : control_->parallel_for(threads, threads, plan);
  if (is_stopped) return -kInfinity;
  ++evaluations_;
  for (int u = 0; u < count; ++u) {
    if (nets_[leaders_[u]] == kInfinity) return kInfinity;
    total += AtLeast(nets_[leaders_[u]]);
    if (leaders_[u] != u) std::ranges::copy(trajectory(leaders_[u]), trajectory(u).begin());
  }
  return std::isfinite(total) ? static_cast<double>(total) : -kInfinity;
}

}  // namespace merit::commitment
