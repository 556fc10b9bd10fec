#include "core/problem/unit_costs.h"

#include <algorithm>
#include <cmath>

#include "core/problem/topology.h"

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

template <typename Source>
std::vector<CostRange> RangesOf(const Source& unit, Interval limits) {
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

}  // namespace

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

double EmissionRate(const v1::Unit& unit, const std::string& pollutant) {
  double tonnes_per_mwh = 0;
  for (const v1::Emission& emission : unit.emissions()) {
    if (emission.pollutant() == pollutant) tonnes_per_mwh += emission.tonnes_per_mwh();
  }
  return tonnes_per_mwh;
}

UnitCosts::UnitCosts(const v1::Problem& problem) : problem_(problem) {
  for (const v1::Pollutant& pollutant : problem.pollutants()) {
    pollutant_prices_.emplace(pollutant.name(), pollutant.price());
  }
}

double UnitCosts::AddedPrice(int unit, int period) const {
  const v1::Unit& source = problem_.units(unit);
  double price = ValueIn(source.added_price(), period, 0.0);
  for (const v1::Emission& emission : source.emissions()) {
    const auto listed = pollutant_prices_.find(emission.pollutant());
    if (listed != pollutant_prices_.end()) price += listed->second * emission.tonnes_per_mwh();
  }
  return price;
}

std::vector<CostRange> UnitCosts::Ranges(int unit, int period, double added_price) const {
  const v1::Unit& source = problem_.units(unit);
  const Interval limits = {source.min_mw(), source.max_mw()};
  std::vector<CostRange> ranges = source.period_costs().empty()
                                      ? RangesOf(source, limits)
                                      : RangesOf(source.period_costs(period), limits);
  for (CostRange& range : ranges) range.curve.linear += added_price;
  return ranges;
}

double UnitCosts::CostAt(int unit, int period, double mw) const {
  const v1::Unit& source = problem_.units(unit);
  const Interval reached = {std::min(source.min_mw(), mw), std::max(source.max_mw(), mw)};
  const auto cost_of = [&](const auto& own) {
    // An offer may have points outside the limits, which the ranges leave out.
    return CostFunction{own.has_piecewise_linear()
                            ? RangesOf(own, reached)
                            : RangesOf(own, {source.min_mw(), source.max_mw()})}
        .Cost(mw);
  };
  return AddedPrice(unit, period) * mw +
         (source.period_costs().empty() ? cost_of(source) : cost_of(source.period_costs(period)));
}

bool UnitCosts::Vary(int unit) const {
  const v1::Unit& source = problem_.units(unit);
  return source.period_costs_size() > 1 ||
         std::ranges::adjacent_find(source.added_price(), std::not_equal_to()) !=
             source.added_price().end();
}

}  // namespace merit
