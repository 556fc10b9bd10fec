#include "core/problem/compile_fleet.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/wording.h"
#include "core/problem/reach.h"
#include "core/problem/real_time.h"
#include "core/problem/start_stop.h"

namespace merit {
namespace {

// No outputs within the limits lose, or gain, more than this.
double LargestLossMw(const v1::Problem& problem) {
  if (!problem.has_losses()) return 0;
  const v1::Losses& losses = problem.losses();
  const double base = losses.base_mva() == 0 ? 1 : losses.base_mva();
  const auto size = [&](int i) {
    return std::max(-problem.units(i).min_mw(), problem.units(i).max_mw()) / base;
  };
  double loss = std::abs(losses.b00());
  for (int i = 0; i < losses.b0_size(); ++i) loss += std::abs(losses.b0(i)) * size(i);
  for (int i = 0; i < losses.b_size(); ++i) {
    for (int j = 0; j < losses.b_size(); ++j) {
      loss += std::abs(losses.b(i).row(j)) * size(i) * size(j);
    }
  }
  return base * loss;
}

LossModel LossesOf(const v1::Losses& losses, int units) {
  const double base = losses.base_mva() == 0 ? 1 : losses.base_mva();
  LossModel model{Table<double>(units, units), std::vector<double>(units), base * losses.b00()};
  std::copy(losses.b0().begin(), losses.b0().end(), model.b0.begin());
  for (int i = 0; i < losses.b_size(); ++i) {
    for (int j = 0; j <= i; ++j) {
      model.b(i, j) = model.b(j, i) = (losses.b(i).row(j) + losses.b(j).row(i)) / (2 * base);
    }
  }
  return model;
}

UnitModel GeneratorOf(const v1::Unit& source, int index, const UnitCosts& costs, double hours) {
  UnitModel unit;
  unit.name = NameOrPosition(source.name(), index);
  unit.limits = {source.min_mw(), source.max_mw()};
  unit.ranges = costs.Ranges(index, 0, costs.AddedPrice(index, 0));
  if (!source.prohibited_zones().empty()) unit.zones = MergedZones(source);
  if (source.has_initial_mw() && IsInitiallyOnline(source)) unit.initial_mw = source.initial_mw();
  if (source.has_ramp_up_mw_per_hour()) unit.ramp_up_mw = hours * source.ramp_up_mw_per_hour();
  if (source.has_ramp_down_mw_per_hour())
    unit.ramp_down_mw = hours * source.ramp_down_mw_per_hour();
  if (source.has_max_reserve_mw()) unit.max_reserve_mw = source.max_reserve_mw();
  return unit;
}

Interval LimitsOf(const v1::Unit& unit, int period) {
  const v1::Availability& plan = unit.availability();
  const double low = std::max(unit.min_mw(), ValueIn(plan.min_mw(), period, -kInfinity));
  const double high = std::min(unit.max_mw(), ValueIn(plan.max_mw(), period, kInfinity));
  if (low <= high) return {low, high};
  // Only real time gets here.
  const double mw = unit.min_mw() >= 0 ? std::max(high, 0.0) : high;
  return {mw, mw};
}

// A slack covers all that the balance could be missed by.
void AddSlack(UnitRole role, double price, double loss_mw, int index, Model& model) {
  const double sign = role == UnitRole::kUnserved ? 1 : -1;
  double opposed_mw = loss_mw;
  for (int i = 0; i < model.generator_count; ++i) {
    opposed_mw += std::max(0.0, sign > 0 ? -model.units[i].limits.low : model.units[i].limits.high);
  }
  UnitModel& unit = model.units.emplace_back();
  for (int t = 0; t < model.period_count(); ++t) {
    const double mw = sign * (std::max(0.0, sign * model.demand_mw[t]) + opposed_mw);
    model.limits(t, index) = {std::min(mw, 0.0), std::max(mw, 0.0)};
    unit.limits = {std::min(unit.limits.low, mw), std::max(unit.limits.high, mw)};
  }
  unit.name = sign > 0 ? "unserved demand" : "surplus";
  unit.role = role;
  unit.ranges = {{unit.limits, Curve{.linear = sign * price}}};
  unit.max_reserve_mw = 0;
}

void FillLimits(const v1::Problem& problem, Compiled& compiled) {
  Model& model = compiled.model;
  for (int t = 0; t < model.period_count(); ++t) {
    for (int i = 0; i < model.generator_count; ++i) {
      const v1::Unit& unit = problem.units(i);
      if (!unit.has_availability()) {
        model.limits(t, i) = model.units[i].limits;
      } else if (IsAvailable(unit, t)) {
        model.limits(t, i) = LimitsOf(unit, t);
      } else {
        model.online(t, i) = 0;
      }
    }
  }
  if (!problem.real_time()) return;
  compiled.forced = Table<uint8_t>(model.period_count(), model.generator_count);
  for (int i = 0; i < model.generator_count; ++i) {
    LetRampsWin(problem.units(i), i, model, compiled.forced);
    Interval& limits = model.units[i].limits;
    for (int t = 0; t < model.period_count(); ++t) {
      if (model.online(t, i) == 0) continue;
      limits = {std::min(limits.low, model.limits(t, i).low),
                std::max(limits.high, model.limits(t, i).high)};
    }
  }
}

// With one period, a unit that real time holds off its own curve is simply a fixed unit.
void FixStrayUnits(const UnitCosts& costs, Compiled& compiled) {
  Model& model = compiled.model;
  for (int i = 0; i < model.generator_count; ++i) {
    if (!LeavesItsCurve(compiled, i)) continue;
    UnitModel& unit = model.units[i];
    unit.limits = model.limits(0, i);
    unit.ranges = {{unit.limits, Curve{.constant = costs.CostAt(i, 0, unit.limits.low)}}};
    unit.zones.clear();
    compiled.forced(0, i) = 0;
  }
}

}  // namespace

bool LeavesItsCurve(const Compiled& compiled, int unit) {
  if (compiled.forced.empty()) return false;
  const UnitModel& own = compiled.model.units[unit];
  bool is_forced = false;
  for (int t = 0; t < compiled.forced.rows(); ++t)
    is_forced = is_forced || compiled.forced(t, unit) != 0;
  return is_forced || own.limits != Interval{own.ranges.front().mw.low, own.ranges.back().mw.high};
}

void CompileFleet(const v1::Problem& problem, const Topology& topology, const UnitCosts& costs,
                  Compiled& compiled) {
  Model& model = compiled.model;
  model.generator_count = problem.units_size();
  model.period_hours = PeriodHours(problem);
  model.demand_mw = topology.demand_mw;
  const auto& reserve = problem.demand().reserve_mw();
  if (std::any_of(reserve.begin(), reserve.end(), [](double mw) { return mw > 0; })) {
    model.reserve_mw.assign(reserve.begin(), reserve.end());
  }
  model.units.reserve(model.generator_count + 2);
  for (int i = 0; i < model.generator_count; ++i) {
    model.units.push_back(GeneratorOf(problem.units(i), i, costs, model.period_hours));
  }

  const v1::ShortagePrices& prices = problem.shortage_prices();
  const bool sheds = prices.has_unserved() && !problem.has_network();
  const bool spills = prices.has_surplus() && !problem.has_network();
  const int units = model.generator_count + (sheds ? 1 : 0) + (spills ? 1 : 0);
  model.online = Table<uint8_t>(model.period_count(), units, 1);
  model.limits = Table<Interval>(model.period_count(), units);
  FillLimits(problem, compiled);
  const double loss_mw = sheds || spills ? LargestLossMw(problem) : 0;
  if (sheds) AddSlack(UnitRole::kUnserved, prices.unserved(), loss_mw, model.unit_count(), model);
  if (spills) AddSlack(UnitRole::kSurplus, prices.surplus(), loss_mw, model.unit_count(), model);
  if (prices.has_missing_reserve()) model.missing_reserve_price = prices.missing_reserve();
  if (problem.has_losses()) model.losses = LossesOf(problem.losses(), units);

  model.windows = model.limits;
  for (int i = 0; i < model.generator_count; ++i) {
    if (std::optional<Cause> cause = NarrowToReach(problem.units(i), i, compiled.forced, model)) {
      compiled.contradictions.push_back(std::move(*cause));
    }
  }
  if (problem.real_time() && model.period_count() == 1 && !HasCommitment(problem)) {
    FixStrayUnits(costs, compiled);
  }
}

}  // namespace merit
