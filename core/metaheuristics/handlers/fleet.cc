#include "core/metaheuristics/handlers/fleet.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace merit::repair {
namespace {

constexpr size_t kMostVectorRanges = 16;

// One row a period, from value(period, unit).
template <typename Value>
Rows Tabulate(const Fleet& fleet, const Value& value) {
  Rows rows(fleet.period_count, fleet.stride);
  for (int period = 0; period < fleet.period_count; ++period) {
    const Row row = rows[period];
    for (int unit = 0; unit < fleet.unit_count; ++unit) row[unit] = value(period, unit);
    std::fill(row.begin() + fleet.unit_count, row.end(), 0);
  }
  return rows;
}

std::span<const UnitModel> Generators(const Model& model) {
  return std::span(model.units).first(model.generator_count);
}

void AddWindows(const Model& model, Fleet& fleet) {
  fleet.low = Tabulate(fleet, [&](int t, int i) { return model.windows(t, i).low; });
  fleet.high = Tabulate(fleet, [&](int t, int i) {
    return std::max(model.windows(t, i).low, model.windows(t, i).high);
  });
  fleet.hours =
      Tabulate(fleet, [&](int t, int i) { return model.online(t, i) ? model.period_hours : 0; });

  const ConstRow low = fleet.all_low();
  const ConstRow high = fleet.all_high();
  double size_mw = 0;
  for (size_t cell = 0; cell < fleet.width; ++cell) {
    if (low[cell] < high[cell]) fleet.free_cells.push_back(static_cast<int>(cell));
    size_mw += std::max(std::abs(low[cell]), std::abs(high[cell])) / fleet.period_count;
  }
  fleet.tolerance_mw = std::clamp(1e-14 * size_mw, 1e-9, kToleranceMw / 2);
}

void AddRamps(const Model& model, Fleet& fleet) {
  const bool limited = std::ranges::any_of(Generators(model), [](const UnitModel& unit) {
    return std::min(unit.ramp_up_mw, unit.ramp_down_mw) < unit.limits.width();
  });
  if (!limited || fleet.period_count == 1) return;
  fleet.ramp_up = Tabulate(fleet, [&](int t, int i) {
    return model.RampsInto(t, i) ? model.units[i].ramp_up_mw : kInfinity;
  });
  fleet.ramp_down = Tabulate(fleet, [&](int t, int i) {
    return model.RampsInto(t, i) ? model.units[i].ramp_down_mw : kInfinity;
  });
}

void AddReserve(const Model& model, Fleet& fleet) {
  if (model.reserve_mw.empty()) return;
  fleet.reserve_top = Tabulate(fleet, [&](int t, int i) { return model.limits(t, i).high; });
  fleet.reserve_knee = Tabulate(
      fleet, [&](int t, int i) { return model.limits(t, i).high - model.units[i].max_reserve_mw; });
}

void AddLosses(const Model& model, Fleet& fleet) {
  if (!model.losses) return;
  const auto copy_padded = [&](ConstRow from, Row to) {
    std::fill(std::copy_n(from.begin(), fleet.unit_count, to.begin()), to.end(), 0);
  };
  fleet.loss_b = Rows(fleet.unit_count, fleet.stride);
  for (int i = 0; i < fleet.unit_count; ++i) copy_padded(model.losses->b.row(i), fleet.loss_b[i]);
  fleet.loss_b0 = Rows(1, fleet.stride);
  copy_padded(model.losses->b0, fleet.loss_b0[0]);
}

void SetLane(CurveBlock& block, size_t lane, Interval mw, const Curve& curve) {
  block.low_mw[lane] = mw.low;
  block.high_mw[lane] = mw.high;
  block.constant[lane] = curve.constant;
  block.linear[lane] = curve.linear;
  block.quadratic[lane] = curve.quadratic;
  block.cubic[lane] = curve.cubic;
  block.amplitude[lane] = curve.amplitude;
  block.arches_per_mw[lane] = curve.frequency / std::numbers::pi;
  block.origin_mw[lane] = curve.origin_mw;
  block.has_ripple |= curve.has_ripple();
}

int PeriodsWithOwnCosts(const Model& model) {
  return model.period_costs.empty() ? 1 : model.period_count();
}

void AddCurvesOfPeriod(const Model& model, int period, Fleet& fleet) {
  CurveBlock unused{};
  std::ranges::fill(unused.low_mw, kInfinity);
  const std::vector<CostRange> costless(1);
  for (size_t cell = 0; cell < fleet.stride; ++cell) {
    const int unit = static_cast<int>(cell);
    const bool skip =
        unit >= fleet.unit_count || std::ranges::binary_search(fleet.long_units, unit);
    const std::vector<CostRange>& ranges = skip ? costless : model.CostIn(period, unit).ranges;

    if (cell % kBlock == 0) fleet.first_curve.push_back(fleet.curves.size());
    const size_t first = fleet.first_curve.back();
    fleet.curves.resize(std::max(fleet.curves.size(), first + ranges.size()), unused);
    for (size_t k = 0; k < ranges.size(); ++k) {
      const Interval mw = {k == 0 ? -kInfinity : ranges[k].mw.low,
                           k + 1 == ranges.size() ? kInfinity : ranges[k].mw.high};
      SetLane(fleet.curves[first + k], cell % kBlock, mw, ranges[k].curve);
    }
  }
}

void AddCurves(const Model& model, Fleet& fleet) {
  const int periods = PeriodsWithOwnCosts(model);
  for (int unit = 0; unit < fleet.unit_count; ++unit) {
    size_t most_ranges = 0;
    for (int period = 0; period < periods; ++period) {
      most_ranges = std::max(most_ranges, model.CostIn(period, unit).ranges.size());
    }
    if (most_ranges > kMostVectorRanges) fleet.long_units.push_back(unit);
  }
  for (int period = 0; period < periods; ++period) AddCurvesOfPeriod(model, period, fleet);
  fleet.first_curve.push_back(fleet.curves.size());
  if (periods > 1) fleet.first_curve_stride = fleet.stride / kBlock;
}

void EncloseSlopes(const CostFunction& cost, Interval& slopes) {
  for (const auto& [mw, curve] : cost.ranges) {
    if (mw.width() == 0) continue;
    const double turn = curve.cubic == 0 ? mw.low : -curve.quadratic / (3 * curve.cubic);
    const double ripple = curve.amplitude * curve.frequency;
    for (const double at : {mw.low, mw.Clamp(turn), mw.high}) {
      slopes.low = std::min(slopes.low, curve.PolynomialSlope(at) - ripple);
      slopes.high = std::max(slopes.high, curve.PolynomialSlope(at) + ripple);
    }
  }
}

// Encloses 0 and the slope of every generator's cost, ripple included.
Interval SlopeRange(const Model& model) {
  Interval slopes;
  for (int period = 0; period < PeriodsWithOwnCosts(model); ++period) {
    for (int unit = 0; unit < model.generator_count; ++unit) {
      EncloseSlopes(model.CostIn(period, unit), slopes);
    }
  }
  return slopes;
}

void AddPrices(const Model& model, Fleet& fleet) {
  const Interval slopes = SlopeRange(model);
  fleet.steepest_slope = slopes.width() > 0 ? std::max(-slopes.low, slopes.high) : 1;
  for (int unit = model.generator_count; unit < model.unit_count(); ++unit) {
    const double price = std::abs(model.units[unit].ranges.front().curve.linear);
    if (model.units[unit].role == UnitRole::kUnserved) {
      fleet.unserved = Shortage{price, price < slopes.high, unit};
    } else {
      // A surplus can pay where a cost falls, or where it lets a unit start a climb early.
      fleet.surplus = Shortage{price, price < (fleet.ramp_up ? slopes.width() : -slopes.low), unit};
    }
  }
  if (const std::optional<double> price = model.missing_reserve_price) {
    fleet.missing_reserve = Shortage{*price, *price < slopes.width()};
  }
}

}  // namespace

Fleet::Fleet(const Model& source)
    : model(source),
      unit_count(source.generator_count),
      period_count(source.period_count()),
      stride(PadToBlocks(unit_count)),
      width(stride * period_count) {
  AddWindows(model, *this);
  AddRamps(model, *this);
  AddReserve(model, *this);
  AddLosses(model, *this);
  AddCurves(model, *this);
  AddPrices(model, *this);
  for (int unit = 0; unit < unit_count; ++unit) {
    if (!model.units[unit].zones.empty()) zoned_units.push_back(unit);
  }
}

Dispatch Fleet::ToDispatch(ConstRow candidate) const {
  Dispatch dispatch(period_count, model.unit_count());
  for (int period = 0; period < period_count; ++period) {
    const Row mw = dispatch.row(period);
    std::copy_n(PeriodOf(candidate, period).begin(), unit_count, mw.begin());
    if (!unserved && !surplus) continue;
    const double shortfall = model.demand_mw[period] + (model.losses ? model.losses->Loss(mw) : 0) -
                             std::accumulate(mw.begin(), mw.end(), 0.0);
    const std::optional<Shortage>& shortage = shortfall > 0 ? unserved : surplus;
    if (shortage && std::abs(shortfall) > tolerance_mw) {
      mw[shortage->stand_in] = model.windows(period, shortage->stand_in).Clamp(shortfall);
    }
  }
  return dispatch;
}

}  // namespace merit::repair
