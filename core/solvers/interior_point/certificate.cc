#include "core/solvers/interior_point/certificate.h"

#include "core/model/duality.h"

namespace merit::convex {

// Each cell is two variables: its output while its reserve is whole, and the output above that.
bool Confirms(const Certificate& certificate, const Model& model) {
  std::vector<Interval> ranges;
  Constraints constraints;
  std::vector<double> multipliers;
  const auto add = [&](std::span<const Term> terms, Interval range, double slack,
                       double multiplier) {
    if (multiplier == 0) return;
    constraints.Add(terms, {range.low - slack, range.high + slack});
    multipliers.push_back(multiplier);
  };
  for (int t = 0; t < model.period_count(); ++t) {
    std::vector<Term> output;
    std::vector<Term> lost_reserve;
    long double most_reserve_mw = 0;
    for (int i = 0; i < model.unit_count(); ++i) {
      const UnitModel& unit = model.units[i];
      const Interval window = model.windows(t, i);
      const double knee_mw = window.Clamp(model.limits(t, i).high - unit.max_reserve_mw);
      const int now = static_cast<int>(ranges.size());
      ranges.insert(ranges.end(), {{window.low, knee_mw}, {0, window.high - knee_mw}});
      output.insert(output.end(), {{now, 1}, {now + 1, 1}});
      lost_reserve.push_back({now + 1, -1});
      most_reserve_mw += model.Reserve(t, i, window.low);
      if (!model.RampsInto(t, i)) continue;
      const int before = now - 2 * model.unit_count();
      const Term change[] = {{before, -1}, {before + 1, -1}, {now, 1}, {now + 1, 1}};
      add(change, {-unit.ramp_down_mw, unit.ramp_up_mw}, kRampRoundingMw, certificate.ramp(t, i));
    }
    add(output, {model.demand_mw[t], model.demand_mw[t]}, kToleranceMw, certificate.balance[t]);
    if (model.reserve_mw.empty() || model.missing_reserve_price) continue;
    add(lost_reserve, {static_cast<double>(model.reserve_mw[t] - most_reserve_mw), kInfinity},
        kToleranceMw, certificate.reserve[t]);
  }
  MakeSignsValid(constraints, multipliers);
  return ProvesInfeasible(constraints, ranges, multipliers, 0);
}

}  // namespace merit::convex
