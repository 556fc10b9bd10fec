#include "core/solvers/commitment/capacity_cuts.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <vector>

namespace merit::commitment {
namespace {

// Σ weight · quantity ≥ need.
struct Inequality {
  std::vector<Term> terms;
  double need = 0;
  double efficacy = 0;  // How far the mixture lies outside it.
};

// Σ capacity · on + Σ weight · (loose quantity − its low end) ≥ need.
struct Knapsack {
  struct Item {
    int on = 0;
    double capacity = 0;
    double class_share = 0;  // The mean share of being on, over the identical units.
  };
  struct Slack {
    Term term;
    double low = 0;
  };

  std::vector<Item> items;
  std::vector<Slack> slacks;
  double need = 0;
};

// No less than weights · quantities in a period in which the unit is on.
double MostWhileOn(const Unit& unit, int t, std::span<const double> weights) {
  const Interval room = unit.periods[t].room_mw;
  double up = 0;
  double down = 0;
  for (size_t k = 0; k < unit.awards.size(); ++k) {
    double& most = unit.awards[k].is_down ? down : up;
    most = std::max(most, weights[kFirstAward + k]);
  }
  return weights[kIsOn] + std::max(weights[kOutput] * room.low + up * room.width(),
                                   weights[kOutput] * room.high + down * room.width());
}

// The rows must be at home in period `t`.
Knapsack Aggregate(const Master& master, std::span<const int> rows, int t) {
  const Decomposition& decomposition = master.decomposition();
  // The audit's tolerance must not tip the rounding.
  Knapsack knapsack{.need = -1e-5 * static_cast<double>(rows.size())};
  std::map<int, double> loose;
  std::map<int, std::vector<double>> units;
  for (const int row : rows) {
    knapsack.need += master.coupling().rows.range(row).low;
    for (const auto& [quantity, weight] : master.coupling().rows.terms(row)) {
      if (quantity >= decomposition.first_loose()) {
        loose[quantity] += weight;
        continue;
      }
      const int u = decomposition.UnitOf(quantity);
      const int stride = decomposition.unit(u).stride();
      units[u].resize(stride);
      units[u][(quantity - decomposition.first_quantity(u)) % stride] += weight;
    }
  }
  for (const auto& [quantity, weight] : loose) {
    const Coupling::Loose& own = master.coupling().loose[quantity - decomposition.first_loose()];
    const double value = master.mixture()[quantity];
    const bool is_full = !own.is_overload && own.range.high - value < value - own.range.low;
    knapsack.need -= weight * (weight > 0 && is_full ? own.range.high : own.range.low);
    if (weight > 0 && !is_full) knapsack.slacks.push_back({{quantity, weight}, own.range.low});
  }
  for (const auto& [u, weights] : units) {
    const Unit& unit = decomposition.unit(u);
    const int period = unit.period_count() == 1 ? 0 : t;
    const double capacity = MostWhileOn(unit, period, weights);
    if (unit.states[period] == kOn) knapsack.need -= capacity;
    if (unit.states[period] != kEither || capacity <= 0) continue;
    double shares = 0;
    int count = 0;
    for (const auto& [other, unused] : units) {
      if (decomposition.class_of(other) != decomposition.class_of(u)) continue;
      shares += master.OnShare(other, period);
      ++count;
    }
    knapsack.items.push_back(
        {decomposition.first_quantity(u) + period * unit.stride(), capacity, shares / count});
  }
  return knapsack;
}

// Units whose share reaches `threshold` are counted by being off. The cut is in MW, as the row is.
Inequality Round(const Knapsack& knapsack, double divisor, double threshold,
                 std::span<const double> mixture) {
  double need = knapsack.need;
  for (const Knapsack::Item& item : knapsack.items) {
    if (item.class_share >= threshold) need -= item.capacity;
  }
  const double rest = need - divisor * std::floor(need / divisor);
  if (rest < 1e-3 * divisor) return {};
  const auto rounded = [&](double mw) {
    const double whole = std::floor(mw / divisor);
    return whole * rest + std::min(mw - whole * divisor, rest);
  };
  Inequality cut{.need = rounded(need)};
  for (const Knapsack::Item& item : knapsack.items) {
    const bool is_counted_off = item.class_share >= threshold;
    cut.terms.push_back(
        {item.on, is_counted_off ? -rounded(-item.capacity) : rounded(item.capacity)});
    if (is_counted_off) cut.need += cut.terms.back().weight;
  }
  double squares = 1e-9;
  for (const Term& term : cut.terms) squares += term.weight * term.weight;
  for (const auto& [term, low] : knapsack.slacks) {
    cut.terms.push_back(term);
    cut.need += term.weight * low;
  }
  double miss = cut.need;
  for (const Term& term : cut.terms) miss -= term.weight * mixture[term.variable];
  cut.efficacy = miss / std::sqrt(squares);
  return cut;
}

Inequality BestCut(const Knapsack& knapsack, std::span<const double> mixture) {
  std::set<double> divisors;
  std::set<double> thresholds = {1 - 1e-6, 2};
  for (const Knapsack::Item& item : knapsack.items) {
    if (!IsFractional(item.class_share)) continue;
    thresholds.insert(item.class_share);
    divisors.insert({item.capacity, item.capacity / 2});
  }
  for (size_t k = 0; !divisors.empty() && k < knapsack.items.size() && divisors.size() < 40; ++k) {
    divisors.insert(knapsack.items[k].capacity);
  }
  Inequality best;
  for (const double divisor : divisors) {
    for (const double threshold : thresholds) {
      Inequality cut = Round(knapsack, divisor, threshold, mixture);
      if (cut.efficacy > best.efficacy) best = std::move(cut);
    }
  }
  return best;
}

// The one period that the row's terms on units are in. `kNone` if there are more, or if it has a
// term on a start or a stop.
int HomeOf(const Decomposition& decomposition, std::span<const Term> terms) {
  int home = kNone;
  for (const Term& term : terms) {
    if (term.variable >= decomposition.first_loose()) break;
    const int u = decomposition.UnitOf(term.variable);
    const Unit& unit = decomposition.unit(u);
    const int own = term.variable - decomposition.first_quantity(u);
    if (own % unit.stride() == kStarts || own % unit.stride() == kStops) return kNone;
    if (unit.period_count() == 1) continue;
    if (home != kNone && home != own / unit.stride()) return kNone;
    home = own / unit.stride();
  }
  return home;
}

// Adds a cut for each period, from its rows that are priced at their low ends.
int Separate(const Master& master, int row_count, Decomposition& decomposition) {
  std::map<int, std::vector<int>> by_period;
  for (int row = 0; row < row_count; ++row) {
    const Interval range = master.coupling().rows.range(row);
    if (master.center()[row] <= 0 && range.width() > 0) continue;
    const int home = HomeOf(decomposition, master.coupling().rows.terms(row));
    if (home != kNone) by_period[home].push_back(row);
  }
  int count = 0;
  for (const auto& [t, rows] : by_period) {
    const Inequality cut = BestCut(Aggregate(master, rows, t), master.mixture());
    if (cut.efficacy < 0.01) continue;
    decomposition.AddCut(cut.terms, {cut.need - 1e-9 * std::abs(cut.need), kInfinity});
    ++count;
  }
  return count;
}

}  // namespace

bool AddCapacityCuts(const Master& root, double least_gain, Decomposition& decomposition) {
  constexpr int kMostRounds = 12;
  constexpr int kRoundsOfTrial = 2;
  Master master = root;
  master.SetCenter(root.center());  // Also takes in the flow limits found since.
  const int row_count = master.coupling().rows.size();
  for (int round = 1; round <= kMostRounds; ++round) {
    if (Separate(master, row_count, decomposition) == 0) break;
    if (master.Solve({.relative_gap = 1e-6, .rounds = 40}) != Master::Status::kSolved) break;
    if (round == kRoundsOfTrial && master.bound() - root.bound() < least_gain / 2) break;
  }
  decomposition.DropRowsFrom(row_count);
  if (master.bound() - root.bound() < least_gain) return false;
  const Constraints& rows = master.coupling().rows;
  for (int row = row_count; row < rows.size(); ++row) {
    if (master.center()[row] > 0) decomposition.AddCut(rows.terms(row), rows.range(row));
  }
  return true;
}

}  // namespace merit::commitment
