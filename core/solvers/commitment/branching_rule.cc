#include "core/solvers/commitment/branching_rule.h"

#include <algorithm>

namespace merit::commitment {

BranchingRule::BranchingRule(const Decomposition& decomposition, uint64_t seed)
    : decomposition_(decomposition), random_(seed), by_unit_(decomposition.unit_count()) {
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    by_cell_.emplace_back(decomposition.unit(u).period_count());
  }
}

double BranchingRule::Expected(int u, int t, bool is_on) const {
  const int same = decomposition_.class_of(u);
  const double overall = overall_[is_on].Mean(1e-9);
  return decomposition_.unit(u).size_mw *
         by_cell_[same][t][is_on].Mean(by_unit_[same][is_on].Mean(overall));
}

void BranchingRule::Record(const Branch& branch, double rise) {
  const int same = decomposition_.class_of(branch.units[0]);
  const double mw = decomposition_.unit(same).size_mw * std::max(branch.distance, 0.05);
  for (BothWays* costs : {&by_cell_[same][branch.period], &by_unit_[same], &overall_}) {
    (*costs)[branch.is_on].sum += std::max(rise, 0.0) / mw;
    ++(*costs)[branch.is_on].count;
  }
}

std::optional<std::array<Branch, 2>> BranchingRule::Choose(const Master& master) {
  // A little luck lets repeated searches differ.
  constexpr double kNoise = 0.6;
  int unit = kNone;
  int period = 0;
  double best = -1;
  for (int u = 0; u < decomposition_.unit_count(); ++u) {
    double luck = 0;
    for (int t = 0; t < decomposition_.unit(u).period_count(); ++t) {
      const double share = master.OnShare(u, t);
      if (!IsFractional(share)) continue;
      if (luck == 0) luck = 1 + kNoise * nonconvex::Uniform(random_);
      const double score =
          luck * share * Expected(u, t, false) * (1 - share) * Expected(u, t, true);
      if (score <= best) continue;
      unit = u;
      period = t;
      best = score;
    }
  }
  if (unit == kNone) return std::nullopt;
  const double share = master.OnShare(unit, period);
  Branch on{{unit}, period, true, 1 - share};
  Branch off{{unit}, period, false, share};
  // If this unit is off and an identical one with the same states is on, the two can swap, and the
  // other side covers that.
  for (int u = 0; u < decomposition_.unit_count(); ++u) {
    if (u == unit || decomposition_.class_of(u) != decomposition_.class_of(unit)) continue;
    if (master.HasCuts(u) || master.HasCuts(unit)) continue;
    const double other = master.OnShare(u, period);
    if ((other < 0.5 || IsFractional(other)) && master.states()[u] == master.states()[unit]) {
      off.units.push_back(u);
    }
  }
  // Too much capacity is more easily made good than too little.
  if (share > 0.4) return {{std::move(on), std::move(off)}};
  return {{std::move(off), std::move(on)}};
}

}  // namespace merit::commitment
