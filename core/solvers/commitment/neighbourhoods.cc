#include "core/solvers/commitment/neighbourhoods.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/commitment/rounding.h"
#include "core/solvers/commitment/tree.h"

namespace merit::commitment {

using nonconvex::Below;
using nonconvex::Uniform;

Neighbourhoods::Neighbourhoods(const Guide& guide, Incumbent& incumbent, uint64_t seed)
    : guide_(guide), incumbent_(incumbent), random_(seed) {
  sizes_.fill(0.2);
}

// Windows may overhang the horizon, so that its ends are freed as often as its middle.
std::pair<int, int> Neighbourhoods::ChooseWindow(double share, int period_count) {
  const int width = std::min(std::max(2, static_cast<int>(share * period_count)), period_count);
  const int from = Below(random_, period_count + 1 - width / 2) - width / 4;
  const int start = std::clamp(from, 0, period_count - width);
  return {start, start + width};
}

void Neighbourhoods::Free(Kind kind, const StatesByUnit& allowed, StatesByUnit& states) {
  const double size = kind == kRounded ? 0.15 + 0.5 * Uniform(random_) : sizes_[kind];
  if (kind == kRounded) kind = kWindow;
  const double share = kind == kWindow ? size : kind == kUnits ? std::sqrt(size) : 2 * size;
  const auto [from, to] = ChooseWindow(share, static_cast<int>(states[0].size()));
  for (size_t u = 0; u < states.size(); ++u) {
    const std::vector<uint8_t> plan = states[u];
    const int count = static_cast<int>(plan.size());
    const auto release = [&](int begin, int end) {
      for (int t = std::max(begin, 0); t < std::min(end, count); ++t) states[u][t] |= allowed[u][t];
    };
    if (kind == kWindow || Uniform(random_) < (kind == kUnits ? share : size)) release(from, to);
    for (int t = from; kind == kDisagreement && t < std::min(to, count); ++t) {
      if (t > 0 && plan[t] != plan[t - 1]) release(t - 1, t + 1);
      if (std::abs(guide_.cells[u][t].on_share - (plan[t] == kOn)) > 0.01) release(t - 1, t + 2);
    }
  }
}

Neighbourhoods::Kind Neighbourhoods::ChooseKind() const {
  int best = 0;
  for (int kind = 1; kind < kKindCount; ++kind) {
    if (work_[kind] * (3 + successes_[best]) < work_[best] * (3 + successes_[kind])) best = kind;
  }
  return static_cast<Kind>(best);
}

// Returns whether it searched the whole tree.
bool Neighbourhoods::Branch(const StatesByUnit& states, Master& master, BranchingRule& rule) {
  Tree tree(incumbent_, Tree::Purpose::kSearch, guide_.bound, guide_.center);
  constexpr int kNodes = 40;
  int nodes_left = kNodes;
  while (nodes_left > 0 && tree.HasOpenNodes() && !incumbent_.control().ShouldStop()) {
    nodes_left -= tree.Descend(states, master, rule, nodes_left);
  }
  return !tree.HasOpenNodes();
}

bool Neighbourhoods::Search(Master& master, BranchingRule& rule) {
  const Decomposition& decomposition = master.decomposition();
  const double cost = incumbent_.cost();
  const std::shared_ptr<const Incumbent::Schedule> best = incumbent_.schedule();
  const std::span<const double> trajectories = best->trajectories;
  StatesByUnit states;
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    states.push_back(PlanOf(decomposition.unit(u), decomposition.PartOf(u, trajectories)));
  }
  const Kind kind = ChooseKind();
  const int64_t work = master.work();
  Free(kind, StatesWithin(decomposition, guide_, cost), states);
  master.SetCuts({});
  master.SetStates(states);
  master.StartFrom(trajectories);
  bool is_finished = false;
  if (kind == kRounded) {
    master.SetCenter(guide_.center);
    RoundBySize(master, incumbent_, random_, 1);
  } else {
    is_finished = Branch(states, master, rule);
  }
  work_[kind] += static_cast<double>(master.work() - work);
  // Dispatching the same plan more exactly is no success.
  const bool is_success = incumbent_.cost() < cost - 2e-3 * (cost - incumbent_.bound());
  successes_[kind] += is_success;
  if (!is_success) sizes_[kind] = std::clamp(sizes_[kind] * (is_finished ? 1.15 : 0.85), 0.01, 1.0);
  return is_success;
}

}  // namespace merit::commitment
