#include "core/problem/compile.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"
#include "core/problem/reach.h"

namespace merit {
namespace {

Curve CurveOf(const v1::Polynomial& polynomial, double origin_mw) {
  Curve curve{polynomial.constant(), polynomial.linear(), polynomial.quadratic(),
              polynomial.cubic()};
  const double amplitude = std::abs(polynomial.valve_point().amplitude());
  const double frequency = std::abs(polynomial.valve_point().frequency());
  // A ripple below this vanishes in rounding, and its powers would underflow.
  constexpr double kNegligible = 1e-50;
  if (amplitude > kNegligible && frequency > kNegligible) {
    curve.amplitude = amplitude;
    curve.frequency = frequency;
    curve.origin_mw = origin_mw;
  }
  return curve;
}

std::vector<CostRange> OfferRanges(const v1::PiecewiseLinear& offer, Interval limits) {
  const auto& points = offer.points();
  if (points.size() == 1) return {{limits, Curve{.constant = points[0].cost()}}};
  std::vector<CostRange> ranges;
  ranges.reserve(points.size() - 1);
  for (int k = 1; k < points.size(); ++k) {
    const Interval mw = limits.Intersect({k == 1 ? -kInfinity : points[k - 1].mw(),
                                          k + 1 == points.size() ? kInfinity : points[k].mw()});
    // An offer is continuous, so a segment that only touches the limits adds nothing.
    if (mw.empty() || (mw.width() == 0 && (limits.width() > 0 || !ranges.empty()))) continue;
    const double slope =
        (points[k].cost() - points[k - 1].cost()) / (points[k].mw() - points[k - 1].mw());
    ranges.push_back({mw, Curve{points[k - 1].cost() - slope * points[k - 1].mw(), slope}});
  }
  return ranges;
}

std::vector<CostRange> RangesOf(const v1::Unit& unit, Interval limits) {
  if (unit.has_polynomial()) return {{limits, CurveOf(unit.polynomial(), limits.low)}};
  if (unit.has_piecewise_linear()) return OfferRanges(unit.piecewise_linear(), limits);
  std::vector<CostRange> ranges;
  double low = limits.low;
  for (const v1::Fuel& fuel : unit.multi_fuel().fuels()) {
    if (low > limits.high) break;
    ranges.push_back(
        {{low, std::min(fuel.max_mw(), limits.high)}, CurveOf(fuel.polynomial(), low)});
    low = fuel.max_mw();
  }
  return ranges;
}

// Zones that only touch stay apart, because their shared edge is allowed.
std::vector<Interval> MergedZones(const v1::Unit& unit) {
  std::vector<Interval> zones;
  for (const v1::ProhibitedZone& zone : unit.prohibited_zones()) {
    if (zone.from_mw() < std::min(zone.to_mw(), unit.max_mw()) && zone.to_mw() > unit.min_mw()) {
      zones.push_back({zone.from_mw(), zone.to_mw()});
    }
  }
  std::sort(zones.begin(), zones.end(), [](Interval a, Interval b) { return a.low < b.low; });
  std::vector<Interval> merged;
  for (const Interval& zone : zones) {
    if (merged.empty() || zone.low >= merged.back().high) merged.push_back(zone);
    merged.back().high = std::max(merged.back().high, zone.high);
  }
  return merged;
}

void AddGenerator(const v1::Unit& source, int bus, Model& model) {
  const int index = model.unit_count();
  UnitModel& unit = model.units.emplace_back();
  unit.name = NameOrPosition(source.name(), index);
  unit.limits = {source.min_mw(), source.max_mw()};
  unit.ranges = RangesOf(source, unit.limits);
  if (!source.prohibited_zones().empty()) unit.zones = MergedZones(source);
  if (source.has_initial_mw()) unit.initial_mw = source.initial_mw();
  if (source.has_ramp_up_mw_per_hour()) {
    unit.ramp_up_mw = model.period_hours * source.ramp_up_mw_per_hour();
  }
  if (source.has_ramp_down_mw_per_hour()) {
    unit.ramp_down_mw = model.period_hours * source.ramp_down_mw_per_hour();
  }
  if (source.has_max_reserve_mw()) unit.max_reserve_mw = source.max_reserve_mw();
  unit.bus = bus;
}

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

Interval StandInLimits(const Topology& topology, UnitRole role, int t, int bus, double loss_mw) {
  return role == UnitRole::kUnserved ? Interval{0, topology.SheddableMw(t, bus) + loss_mw}
                                     : Interval{-topology.SpillableMw(t, bus) - loss_mw, 0};
}

void AddStandIns(const Topology& topology, UnitRole role, double price, double loss_mw,
                 Model& model) {
  for (int bus = 0; bus < topology.bus_count(); ++bus) {
    Interval limits;
    for (int t = 0; t < model.period_count(); ++t) {
      const Interval now = StandInLimits(topology, role, t, bus, loss_mw);
      limits = {std::min(limits.low, now.low), std::max(limits.high, now.high)};
    }
    if (limits.width() == 0) continue;
    const bool is_unserved = role == UnitRole::kUnserved;
    UnitModel& unit = model.units.emplace_back();
    unit.name = is_unserved ? "unserved demand" : "surplus";
    unit.role = role;
    unit.limits = limits;
    unit.ranges = {{limits, Curve{.linear = is_unserved ? price : -price}}};
    unit.max_reserve_mw = 0;
    unit.bus = bus;
  }
}

void FillLimits(const v1::Problem& problem, const Topology& topology, double loss_mw,
                Model& model) {
  model.online = Table<uint8_t>(model.period_count(), model.unit_count(), 1);
  model.limits = Table<Interval>(model.period_count(), model.unit_count());
  for (int t = 0; t < model.period_count(); ++t) {
    for (int i = 0; i < model.generator_count; ++i) {
      const v1::Availability& plan = problem.units(i).availability();
      if (!plan.online().empty() && !plan.online(t)) {
        model.online(t, i) = 0;
        continue;
      }
      model.limits(t, i) =
          model.units[i].limits.Intersect({plan.min_mw().empty() ? -kInfinity : plan.min_mw(t),
                                           plan.max_mw().empty() ? kInfinity : plan.max_mw(t)});
    }
    for (int i = model.generator_count; i < model.unit_count(); ++i) {
      const UnitModel& unit = model.units[i];
      model.limits(t, i) = StandInLimits(topology, unit.role, t, unit.bus, loss_mw);
    }
  }
  model.windows = model.limits;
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

BranchModel BranchOf(const v1::Network& network, int k, const Topology& topology) {
  const v1::Branch& source = network.branches(k);
  BranchModel branch{NameOrPosition(source.name(), k), topology.from_bus[k], topology.to_bus[k],
                     MwPerRadian(network, source), Radians(source.phase_shift_degrees())};
  const auto flow_at = [&](double degrees) {
    return branch.mw_per_radian * (Radians(degrees) - branch.shift_radians);
  };
  const double one =
      flow_at(source.has_min_angle_degrees() ? source.min_angle_degrees() : -kInfinity);
  const double two =
      flow_at(source.has_max_angle_degrees() ? source.max_angle_degrees() : kInfinity);
  const double limit = source.has_limit_mw() ? source.limit_mw() : kInfinity;
  branch.flow_mw = Interval{-limit, limit}.Intersect({std::min(one, two), std::max(one, two)});
  return branch;
}

NetworkModel NetworkOf(const v1::Network& source, const Topology& topology,
                       std::vector<Cause>& contradictions) {
  NetworkModel network{.load_mw = topology.load_mw,
                       .island_of_bus = topology.island_of_bus,
                       .island_count = topology.island_count()};
  network.bus_names.reserve(source.buses_size());
  for (const v1::Bus& bus : source.buses()) network.bus_names.push_back(bus.name());
  network.branches.reserve(source.branches_size());
  for (int k = 0; k < source.branches_size(); ++k) {
    BranchModel& branch = network.branches.emplace_back(BranchOf(source, k, topology));
    const double miss_mw = -branch.flow_mw.width();
    if (miss_mw <= 0) continue;
    branch.flow_mw.low = branch.flow_mw.high = branch.flow_mw.high + miss_mw / 2;
    if (miss_mw <= kToleranceMw) continue;
    contradictions.push_back(
        {.kind = Cause::Kind::kBranchLimit,
         .surplus_mw = miss_mw,
         .branches = {k},
         .text = absl::StrCat("The angle limits of branch ", Quoted(branch.name), " force a flow ",
                              MwText(miss_mw), " over its limit.")});
  }
  return network;
}

}  // namespace

Compiled Compile(const v1::Problem& problem, const Topology& topology) {
  Compiled compiled;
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
    AddGenerator(problem.units(i), topology.bus_of_unit[i], model);
  }
  const v1::ShortagePrices& prices = problem.shortage_prices();
  const double loss_mw = problem.has_shortage_prices() ? LargestLossMw(problem) : 0;
  if (prices.has_unserved()) {
    AddStandIns(topology, UnitRole::kUnserved, prices.unserved(), loss_mw, model);
  }
  if (prices.has_surplus()) {
    AddStandIns(topology, UnitRole::kSurplus, prices.surplus(), loss_mw, model);
  }
  if (prices.has_missing_reserve()) model.missing_reserve_price = prices.missing_reserve();

  FillLimits(problem, topology, loss_mw, model);
  for (int i = 0; i < model.generator_count; ++i) {
    if (std::optional<Cause> cause = NarrowToReach(i, model)) {
      compiled.contradictions.push_back(std::move(*cause));
    }
  }
  if (problem.has_losses()) model.losses = LossesOf(problem.losses(), model.unit_count());
  if (problem.has_network()) {
    model.network = NetworkOf(problem.network(), topology, compiled.contradictions);
  }
  return compiled;
}

}  // namespace merit
