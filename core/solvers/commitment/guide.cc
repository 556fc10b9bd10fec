#include "core/solvers/commitment/guide.h"

#include <algorithm>
#include <cmath>

namespace merit::commitment {
namespace {

// Plans the unit once for each period, with the state that its best plan does not take there.
void FindPenalties(const Unit& unit, std::span<const double> prices, const Control& control,
                   std::vector<Guide::Cell>& cells) {
  UnitPlanner planner;
  std::vector<uint8_t> states = unit.states;
  std::vector<double> best(unit.quantity_count());
  const double least = planner.Plan(unit, states, prices, best);
  for (int t = 0; t < unit.period_count() && !control.ShouldStop(); ++t) {
    if (states[t] != kEither) continue;
    const bool is_on = best[t * unit.stride() + kIsOn] != 0;
    states[t] = is_on ? kOff : kOn;
    (is_on ? cells[t].off_penalty : cells[t].on_penalty) =
        planner.Plan(unit, states, prices, {}) - least;
    states[t] = kEither;
  }
}

}  // namespace

Guide MakeGuide(const Decomposition& decomposition, Master& master, const Control& control) {
  const int count = decomposition.unit_count();
  Guide guide{.bound = master.bound(), .center = master.center()};
  double work = 0;
  for (int u = 0; u < count; ++u) {
    guide.cells.emplace_back(decomposition.unit(u).period_count());
    work += std::pow(decomposition.unit(u).period_count(), 3);
  }
  constexpr double kMostWork = 1e9;
  if (work <= kMostWork) {
    const std::span<const double> prices = master.PricesAtCenter();
    control.parallel_for(count, count > 100 ? control.threads : 1, [&](int u) {
      if (decomposition.class_of(u) != u) return;
      FindPenalties(decomposition.unit(u), decomposition.PartOf(u, prices), control,
                    guide.cells[u]);
    });
  }
  for (int u = 0; u < count; ++u) {
    guide.cells[u] = guide.cells[decomposition.class_of(u)];
    for (int t = 0; t < std::ssize(guide.cells[u]); ++t) {
      guide.cells[u][t].on_share = master.OnShare(u, t);
    }
  }
  return guide;
}

StatesByUnit StatesWithin(const Decomposition& decomposition, const Guide& guide, double cost) {
  // The margin covers rounding, and what a schedule can save within the audit's tolerance.
  const double room = cost - guide.bound + 1e-6 * std::max(1.0, std::abs(cost));
  StatesByUnit states;
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    std::vector<uint8_t>& own = states.emplace_back(decomposition.unit(u).states);
    for (size_t t = 0; t < own.size(); ++t) {
      if (guide.cells[u][t].off_penalty >= room) own[t] &= kOn;
      if (guide.cells[u][t].on_penalty >= room) own[t] &= kOff;
    }
  }
  return states;
}

}  // namespace merit::commitment
