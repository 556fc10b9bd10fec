#include "core/report/annotate.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "absl/strings/str_cat.h"

namespace merit {
namespace {

bool Near(double a_mw, double b_mw) { return std::abs(a_mw - b_mw) <= kToleranceMw; }

// The unit's change of output into period `t`, where a ramp limit applies to it.
std::optional<double> RiseInto(const Model& model, const v1::Result& result, int t, int i) {
  if (t >= model.period_count()) return std::nullopt;
  const double mw = result.periods(t).output_mw(i);
  if (model.RampsInto(t, i)) return mw - result.periods(t - 1).output_mw(i);
  const std::optional<double>& initial_mw = model.units[i].initial_mw;
  if (t == 0 && initial_mw && model.online(0, i) != 0) return mw - *initial_mw;
  return std::nullopt;
}

v1::Binding RampBinding(const UnitModel& unit, std::optional<double> rise_mw) {
  if (rise_mw && Near(*rise_mw, unit.ramp_up_mw)) return v1::BINDING_RAMP_UP;
  if (rise_mw && Near(-*rise_mw, unit.ramp_down_mw)) return v1::BINDING_RAMP_DOWN;
  return v1::BINDING_NONE;
}

v1::Binding CurveBinding(const UnitModel& unit, double mw) {
  for (const Interval& zone : unit.zones) {
    if (Near(mw, zone.low) || Near(mw, zone.high)) return v1::BINDING_ZONE_EDGE;
  }
  const auto range = std::partition_point(unit.ranges.begin(), unit.ranges.end() - 1,
                                          [mw](const CostRange& r) { return r.mw.high < mw; });
  if (Near(mw, range->mw.low) || Near(mw, range->mw.high)) return v1::BINDING_BREAKPOINT;
  const Curve& curve = range->curve;
  if (curve.has_ripple() &&
      Near(std::remainder(mw - curve.origin_mw, std::numbers::pi / curve.frequency), 0)) {
    return v1::BINDING_VALVE_POINT;
  }
  return v1::BINDING_NONE;
}

v1::Binding BindingOf(const Model& model, const v1::Result& result, int t, int i) {
  const UnitModel& unit = model.units[i];
  const Interval limits = model.limits(t, i);
  const double mw = result.periods(t).output_mw(i);
  if (model.online(t, i) == 0) return v1::BINDING_OFFLINE;
  if (limits.width() == 0) return v1::BINDING_FIXED;
  if (Near(mw, limits.low)) return v1::BINDING_MIN;
  if (Near(mw, limits.high)) return v1::BINDING_MAX;
  for (const int period : {t, t + 1}) {
    const v1::Binding ramp = RampBinding(unit, RiseInto(model, result, period, i));
    if (ramp != v1::BINDING_NONE) return ramp;
  }
  const v1::Binding curve = CurveBinding(unit, mw);
  const bool holds_reserve = result.periods(t).reserve_price() > 1e-6 &&
                             limits.high - mw <= unit.max_reserve_mw + kToleranceMw;
  return curve == v1::BINDING_NONE && holds_reserve ? v1::BINDING_RESERVE : curve;
}

void AddUnitBindings(const Model& model, int t, v1::Result& result) {
  v1::Period& period = *result.mutable_periods(t);
  period.mutable_binding()->Reserve(model.generator_count);
  for (int i = 0; i < model.generator_count; ++i) {
    period.add_binding(BindingOf(model, result, t, i));
    if (model.online(t, i) == 0) continue;
    const std::optional<double> rise_mw = RiseInto(model, result, t, i);
    if (RampBinding(model.units[i], rise_mw) == v1::BINDING_NONE) continue;
    v1::BindingRamp& ramp = *period.add_binding_ramps();
    ramp.set_unit(model.units[i].name);
    ramp.set_change_mw(*rise_mw);
  }
}

void AddBindingBranches(const NetworkModel& network, const PeriodPrices& prices,
                        v1::Period& period) {
  period.clear_binding_branches();
  for (int k = 0; k < period.flow_mw_size(); ++k) {
    const BranchModel& branch = network.branches[k];
    const double flow_mw = period.flow_mw(k);
    const double room_mw = std::min(flow_mw - branch.flow_mw.low, branch.flow_mw.high - flow_mw);
    const double shadow_price = prices.branch.empty() ? 0 : prices.branch[k];
    // A priced branch is listed even if the solver stopped a hair short of its limit.
    if (room_mw > (shadow_price > 1e-4 ? 1e-2 : 10 * kToleranceMw)) continue;
    v1::BindingBranch& binding = *period.add_binding_branches();
    binding.set_branch(branch.name);
    binding.set_index(k);
    binding.set_flow_mw(flow_mw);
    if (!prices.branch.empty()) binding.set_shadow_price(shadow_price);
  }
}

void AddBusPrices(const NetworkModel& network, int t, const std::vector<double>& bus_prices,
                  v1::Period& period) {
  struct Island {
    double weight = 0;
    double weighted_price = 0;
  };
  // A trace of load at every bus gives an island without any the plain mean.
  constexpr double kTraceMw = 1e-12;
  std::vector<Island> islands(network.island_count);
  for (int bus = 0; bus < network.load_mw.columns(); ++bus) {
    const double weight = std::max(network.load_mw(t, bus), kTraceMw);
    islands[network.island_of_bus[bus]].weight += weight;
    islands[network.island_of_bus[bus]].weighted_price += weight * bus_prices[bus];
  }
  period.mutable_bus_prices()->Reserve(network.load_mw.columns());
  for (int bus = 0; bus < network.load_mw.columns(); ++bus) {
    const Island& island = islands[network.island_of_bus[bus]];
    v1::BusPrice& price = *period.add_bus_prices();
    price.set_price(bus_prices[bus]);
    const double energy = island.weighted_price / island.weight;
    const bool is_uncongested = std::abs(price.price() - energy) <= 1e-12 * std::abs(energy);
    price.set_energy(is_uncongested ? price.price() : energy);
    price.set_congestion(price.price() - price.energy());
  }
  const Island& largest =
      *std::max_element(islands.begin(), islands.end(),
                        [](const Island& a, const Island& b) { return a.weight < b.weight; });
  period.set_price(largest.weighted_price / largest.weight);
}

v1::CauseKind KindOf(Cause::Kind kind) {
  switch (kind) {
    case Cause::Kind::kCapacity:
      return v1::CAUSE_KIND_CAPACITY;
    case Cause::Kind::kMinimumOutput:
      return v1::CAUSE_KIND_MINIMUM_OUTPUT;
    case Cause::Kind::kRamp:
      return v1::CAUSE_KIND_RAMP;
    case Cause::Kind::kZone:
      return v1::CAUSE_KIND_ZONE;
    case Cause::Kind::kReserve:
      return v1::CAUSE_KIND_RESERVE;
    case Cause::Kind::kBranchLimit:
      return v1::CAUSE_KIND_BRANCH_LIMIT;
    case Cause::Kind::kIsland:
      return v1::CAUSE_KIND_ISLAND;
    case Cause::Kind::kConstraint:
      return v1::CAUSE_KIND_CONSTRAINT;
    case Cause::Kind::kEmissionCap:
      return v1::CAUSE_KIND_EMISSION_CAP;
    case Cause::Kind::kStorage:
      return v1::CAUSE_KIND_STORAGE;
    case Cause::Kind::kCommitment:
      return v1::CAUSE_KIND_COMMITMENT;
  }
  return v1::CAUSE_KIND_UNSPECIFIED;
}

}  // namespace

void AddPricesAndBindings(const Model& model, const std::vector<PeriodPrices>& prices,
                          v1::Result& result) {
  const PeriodPrices none;
  for (int t = 0; t < result.periods_size(); ++t) {
    v1::Period& period = *result.mutable_periods(t);
    const PeriodPrices& now = prices.empty() ? none : prices[t];
    if (now.energy) period.set_price(*now.energy);
    if (now.reserve) period.set_reserve_price(*now.reserve);
    // A reserve of 0 is compiled away, and costs nothing.
    if (now.energy && !now.reserve && model.reserve_mw.empty() && !period.reserve_mw().empty()) {
      period.set_reserve_price(0);
    }
    AddUnitBindings(model, t, result);
    if (!model.network) continue;
    AddBindingBranches(*model.network, now, period);
    if (!now.bus.empty()) AddBusPrices(*model.network, t, now.bus, period);
  }
}

void AddInfeasibility(const Model& model, const std::vector<Cause>& causes, v1::Result& result) {
  constexpr size_t kMostSentences = 8;
  std::string& explanation = *result.mutable_explanation();
  for (size_t c = 0; c < causes.size(); ++c) {
    const Cause& cause = causes[c];
    v1::InfeasibilityCause& out = *result.add_infeasibility();
    out.set_kind(KindOf(cause.kind));
    out.set_period(cause.period ? *cause.period + 1 : 0);
    out.set_shortfall_mw(cause.shortfall_mw);
    out.set_surplus_mw(cause.surplus_mw);
    for (const int unit : cause.units) out.add_units(model.units[unit].name);
    for (const int branch : cause.branches) out.add_branches(model.network->branches[branch].name);
    for (const int bus : cause.buses) out.add_buses(model.network->bus_names[bus]);
    out.set_text(cause.text);
    if (c < kMostSentences) absl::StrAppend(&explanation, c == 0 ? "" : " ", cause.text);
  }
  if (causes.size() > kMostSentences) {
    absl::StrAppend(&explanation, " There are ", causes.size() - kMostSentences, " more causes.");
  }
}

}  // namespace merit
