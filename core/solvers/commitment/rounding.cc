#include "core/solvers/commitment/rounding.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace merit::commitment {

namespace {

// Until there is a schedule, speed matters more than its last digits.
Master::Goal RoughGoal(const Incumbent& incumbent, int threads) {
  return {.relative_gap = incumbent.cost() == kInfinity ? 1e-3 : 1e-6,
          .cutoff = incumbent.Cutoff(),
          .share_of_room = 0.2,
          .rounds = 3,
          .threads = threads,
          .checks_flows = true};
}

// Fixes each unit's heaviest plan, and dispatches them to the optimum.
void Settle(Master& master, Incumbent& incumbent, int threads) {
  const Decomposition& decomposition = master.decomposition();
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    master.SetStates(u, master.HeaviestPlan(u));
  }
  if (incumbent.cost() == kInfinity) incumbent.OfferMixture(master.mixture(), master.objective());
  const Master::Goal goal{.relative_gap = 1e-6,
                          .cutoff = incumbent.Cutoff(),
                          .rounds = 20,
                          .threads = threads,
                          .checks_flows = true};
  if (master.Solve(goal) == Master::Status::kSolved) {
    incumbent.OfferMixture(master.mixture(), master.objective());
  }
}

std::vector<int> MixedUnits(const Master& master) {
  std::vector<int> mixed;
  for (int u = 0; u < master.decomposition().unit_count(); ++u) {
    if (master.IsMixed(u)) mixed.push_back(u);
  }
  return mixed;
}

}  // namespace

void RoundUp(Master& master, Incumbent& incumbent, int threads) {
  const Decomposition& decomposition = master.decomposition();
  while (!MixedUnits(master).empty()) {
    for (int u = 0; u < decomposition.unit_count(); ++u) {
      std::vector<uint8_t> states = master.states()[u];
      for (int t = 0; t < std::ssize(states); ++t) {
        if (IsFractional(master.OnShare(u, t)) || master.OnShare(u, t) > 0.5) states[t] = kOn;
      }
      if (master.IsMixed(u) && !master.Allows(u, states)) {
        states = master.HeaviestPlan(u);
      }
      master.SetStates(u, states);
    }
    if (master.Solve(RoughGoal(incumbent, threads)) != Master::Status::kSolved) return;
  }
  Settle(master, incumbent, threads);
}

void RoundBySize(Master& master, Incumbent& incumbent, nonconvex::Random& random, int threads) {
  const Decomposition& decomposition = master.decomposition();
  std::vector<double> sizes;
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    sizes.push_back(decomposition.unit(u).size_mw * (1 + 0.3 * nonconvex::Uniform(random)));
  }
  std::vector<std::pair<StatesByUnit, std::vector<double>>> steps;
  // The last fraction can pass from one small unit to the next for a long time.
  int endgame_steps = 10;
  while (endgame_steps > 0 &&
         master.Solve(RoughGoal(incumbent, threads)) == Master::Status::kSolved) {
    std::vector<int> mixed = MixedUnits(master);
    if (mixed.empty()) {
      Settle(master, incumbent, threads);
      break;
    }
    if (mixed.size() <= 2) --endgame_steps;
    steps.emplace_back(master.states(), master.center());
    std::ranges::sort(mixed, std::greater(), [&](int u) { return sizes[u]; });
    // A quarter of the mixed units, and every unit that is much larger than those.
    const double least_mw = sizes[mixed[mixed.size() / 4]];
    for (int u = 0; u < decomposition.unit_count(); ++u) {
      if (sizes[u] < least_mw * (master.IsMixed(u) ? 1 : 2)) continue;
      master.SetStates(u, master.HeaviestPlan(u));
    }
  }
  // Toward the end too few units are left to make up for rounding down, so it also tries rounding
  // up from some earlier steps.
  for (size_t back = 1 + steps.size() / 16; back < steps.size(); back *= 3) {
    master.SetStates(steps[steps.size() - back].first);
    master.SetCenter(steps[steps.size() - back].second);
    if (master.Solve(RoughGoal(incumbent, threads)) == Master::Status::kSolved) {
      RoundUp(master, incumbent, threads);
    }
  }
}

void FollowPlan(std::span<const double> values, Master& master, Incumbent& incumbent, int threads) {
  const Decomposition& decomposition = master.decomposition();
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    const std::vector<uint8_t>& own = decomposition.unit(u).states;
    std::vector<uint8_t> wished = own;
    for (size_t t = 0; t < own.size(); ++t) {
      const int on = decomposition.source(u).periods[t].on;
      if (on == kNone || std::isnan(values[on]) || own[t] != kEither) continue;
      wished[t] = values[on] > 0.5 ? kOn : kOff;
    }
    if (!master.Allows(u, wished)) {
      // Keeps each wish that the earlier ones leave possible.
      std::vector<uint8_t> states = own;
      for (size_t t = 0; t < own.size() && !incumbent.control().ShouldStop(); ++t) {
        states[t] = wished[t];
        if (!master.Allows(u, states)) states[t] = own[t];
      }
      wished = std::move(states);
    }
    master.SetStates(u, wished);
  }
  const Master::Goal goal{
      .relative_gap = 1e-10, .rounds = 100, .threads = threads, .checks_flows = true};
  if (master.Solve(goal) == Master::Status::kSolved) RoundUp(master, incumbent, threads);
}

}  // namespace merit::commitment
