#include "core/solvers/interior_point/price_bands.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/model/convexity.h"

namespace merit::convex {
namespace {

constexpr int kLeastUnits = 30;
constexpr size_t kLeastCells = 2'000;
constexpr size_t kPriceLevels = 256;
constexpr int kStepsOfCurve = 4;
// A band's margin in MW: shares of the output that can move, and of the change in load to the
// neighbouring periods, which is what makes ramps bind.
constexpr double kMarginOfRange = 0.02;
constexpr double kMarginOfChange = 0.25;
constexpr double kReserveMargin = 0.25;  // Of that margin.
constexpr double kWidening = 4;
constexpr int kManyMisses = 100;
// Ranges that keep more of the windows than this save too little to risk another round.
constexpr double kMostKept = 0.5;

// Where the curve's slope reaches the price within `mw`; on a tie, the high end if `is_high`.
// A cubic takes the end that keeps more of the range.
double OutputAt(const Curve& curve, Interval mw, double price, bool is_high) {
  const double low_slope = curve.PolynomialSlope(mw.low);
  const double high_slope = curve.PolynomialSlope(mw.high);
  if (price < low_slope) return mw.low;
  if (price > high_slope) return mw.high;
  if (low_slope == high_slope || curve.cubic != 0) return is_high ? mw.high : mw.low;
  return mw.Clamp((price - curve.linear) / (2 * curve.quadratic));
}

}  // namespace

bool PriceBands::Suit(const Model& model) {
  return !model.losses && model.unit_count() >= kLeastUnits &&
         model.windows.cells().size() >= kLeastCells;
}

PriceBands::PriceBands(const Model& model)
    : model_(model),
      caution_(model.period_count(), 1),
      ranges_(model.period_count(), model.unit_count()) {
  for (const UnitModel& unit : model.units) slopes_.push_back(SlopesOf(unit));
  ListSteps();
}

void PriceBands::ListSteps() {
  std::vector<double> slopes;
  for (const UnitModel& unit : model_.units) {
    first_step_.push_back(steps_.size());
    for (const CostRange& range : unit.ranges) {
      const int count = range.curve.quadratic == 0 && range.curve.cubic == 0 ? 1 : kStepsOfCurve;
      const double width = range.mw.width() / count;
      for (int k = 0; k < count; ++k) {
        const double low = range.mw.low + k * width;
        steps_.push_back({{low, low + width}, 0});
        slopes.push_back(range.curve.PolynomialSlope(low + width / 2));
      }
    }
  }
  first_step_.push_back(steps_.size());
  std::vector<double> sorted = slopes;
  std::sort(sorted.begin(), sorted.end());
  for (size_t level = 1; level <= kPriceLevels; ++level) {
    prices_.push_back(sorted[(sorted.size() - 1) * level / kPriceLevels]);
  }
  prices_.erase(std::unique(prices_.begin(), prices_.end()), prices_.end());
  for (size_t k = 0; k < steps_.size(); ++k) {
    steps_[k].level = std::lower_bound(prices_.begin(), prices_.end(), slopes[k]) - prices_.begin();
  }
}

double PriceBands::ReserveFrom(int period, int unit) const {
  if (model_.reserve_mw.empty()) return kInfinity;
  return model_.limits(period, unit).high - model_.units[unit].max_reserve_mw;
}

PriceBands::Band PriceBands::EstimateBand(int period) {
  lower_mw_.assign(prices_.size(), 0.0);
  upper_mw_.assign(prices_.size(), 0.0);
  double wanted = model_.demand_mw[period];
  double spare = model_.reserve_mw.empty() ? kInfinity : -model_.reserve_mw[period];
  double movable = 0;
  for (int i = 0; i < model_.unit_count(); ++i) {
    if (model_.online(period, i) == 0) continue;
    const Interval window = model_.windows(period, i);
    const double reserve_from = ReserveFrom(period, i);
    wanted -= window.low;
    spare += model_.Reserve(period, i, window.low);
    if (i < model_.generator_count) movable += window.width();
    for (size_t k = first_step_[i]; k < first_step_[i + 1]; ++k) {
      const Interval part = steps_[k].mw.Intersect(window);
      if (part.empty()) continue;
      const double split = part.Clamp(reserve_from);
      lower_mw_[steps_[k].level] += split - part.low;
      upper_mw_[steps_[k].level] += part.high - split;
    }
  }
  std::partial_sum(lower_mw_.begin(), lower_mw_.end(), lower_mw_.begin());
  std::partial_sum(upper_mw_.begin(), upper_mw_.end(), upper_mw_.begin());

  double change = 0;
  for (const int other :
       {std::max(period - 1, 0), std::min(period + 1, model_.period_count() - 1)}) {
    change = std::max(change, std::abs(model_.demand_mw[other] - model_.demand_mw[period]));
  }
  const double margin = caution_[period] * (kMarginOfRange * movable + kMarginOfChange * change);
  const double reserve_margin = kReserveMargin * margin;
  // The prices between which a supply, made of these shares of the two parts, passes mw ± slack.
  const auto passes = [&](double lower, double upper, double mw, double slack) {
    Interval prices = {-kInfinity, kInfinity};
    for (size_t level = 0; level < prices_.size() && prices.high == kInfinity; ++level) {
      const double supply = lower * lower_mw_[level] + upper * upper_mw_[level];
      if (supply < mw - slack) prices.low = prices_[level];
      if (supply > mw + slack) prices.high = prices_[level];
    }
    return prices;
  };
  const Interval both = passes(1, 1, wanted, margin);
  if (spare - reserve_margin > upper_mw_.back()) return {both, both};
  // If the reserve binds, the upper parts supply what it can spare and the lower parts the rest.
  const Interval lower = passes(1, 0, wanted - spare, margin + reserve_margin);
  const Interval upper = passes(0, 1, spare, reserve_margin);
  const double cap = model_.missing_reserve_price.value_or(kInfinity);
  Band band = {{std::max(both.low, lower.low), std::max(both.high, lower.high)},
               {std::min(both.low, upper.low), std::min(both.high, upper.high)}};
  // Reserve that is cheaper to go without pulls the two prices back together.
  if (band.lower.high - band.upper.low > cap) {
    band.lower.low = both.low;
    band.upper.high = both.high;
  }
  return band;
}

Interval PriceBands::Answer(int period, int unit, const Band& band) const {
  const Interval window = model_.windows(period, unit);
  if (window.width() <= 0) return window;
  if (slopes_[unit].low > band.lower.high) return {window.low, window.low};
  if (slopes_[unit].high < band.upper.low) return {window.high, window.high};
  // Each end answers both prices; the reserve's threshold decides between them.
  Interval lower = {window.low, window.low};
  Interval upper = lower;
  for (const CostRange& range : model_.units[unit].ranges) {
    const Interval part = range.mw.Intersect(window);
    if (part.width() <= 0) continue;
    if (range.curve.PolynomialSlope(part.low) > band.lower.high) break;
    const auto raise = [&](double price, bool is_high, double& mw) {
      if (mw == part.low) mw = OutputAt(range.curve, part, price, is_high);
    };
    raise(band.lower.low, false, lower.low);
    raise(band.lower.high, true, lower.high);
    raise(band.upper.low, false, upper.low);
    raise(band.upper.high, true, upper.high);
  }
  const double reserve_from = ReserveFrom(period, unit);
  return {std::max(upper.low, std::min(lower.low, reserve_from)),
          std::max(upper.high, std::min(lower.high, reserve_from))};
}

bool PriceBands::Narrow(const Control& control) {
  const auto widen = [&](int t, int i, int other, double rise, double fall) {
    Interval& range = ranges_(t, i);
    range.low = std::min(range.low, ranges_(other, i).low + rise);
    range.high = std::max(range.high, ranges_(other, i).high - fall);
    range = range.Intersect(model_.windows(t, i));
  };
  for (int t = 0; t < model_.period_count(); ++t) {
    if (control.ShouldStopAt(t, model_.unit_count())) return false;
    const Band band = EstimateBand(t);
    for (int i = 0; i < model_.unit_count(); ++i) {
      ranges_(t, i) = Answer(t, i, band);
      if (!model_.RampsInto(t, i)) continue;
      widen(t, i, t - 1, model_.units[i].ramp_up_mw, model_.units[i].ramp_down_mw);
    }
  }
  double whole_mw = 0;
  double kept_mw = 0;
  for (int t = model_.period_count() - 1; t >= 0; --t) {
    for (int i = 0; i < model_.generator_count; ++i) {
      whole_mw += model_.windows(t, i).width();
      kept_mw += ranges_(t, i).width();
      if (!model_.RampsInto(t, i)) continue;
      widen(t - 1, i, t, model_.units[i].ramp_down_mw, model_.units[i].ramp_up_mw);
    }
  }
  return kept_mw <= kMostKept * whole_mw;
}

// An upper bound on the gain from moving the output out through `outside`, which is a stretch of
// the window just above the range or just below it.
double PriceBands::Gain(int period, int unit, Interval outside, double price,
                        double reserve_price) const {
  const bool is_above = outside.low >= ranges_(period, unit).high;
  if (is_above ? price <= slopes_[unit].low : price - reserve_price >= slopes_[unit].high) return 0;
  const double reserve_from = ReserveFrom(period, unit);
  double gain = 0;
  for (const CostRange& range : model_.units[unit].ranges) {
    const Interval part = range.mw.Intersect(outside);
    if (part.width() <= 0) continue;
    const double split = part.Clamp(reserve_from);
    const auto add = [&](double low, double high, double paid) {
      const double rate = is_above ? paid - range.curve.PolynomialSlope(low)
                                   : range.curve.PolynomialSlope(high) - paid;
      gain += std::max(rate, 0.0) * (high - low);
    };
    add(part.low, split, price);
    add(split, part.high, price - reserve_price);
  }
  return gain;
}

double PriceBands::GainOutside(const Relaxed& relaxed) {
  double total = 0;
  int widened_to = -1;
  int missed = 0;
  for (int t = 0; t < model_.period_count(); ++t) {
    double gain = 0;
    for (int i = 0; i < model_.unit_count(); ++i) {
      const Interval window = model_.windows(t, i);
      const Interval range = ranges_(t, i);
      for (const Interval outside : {Interval{window.low, range.low}, {range.high, window.high}}) {
        if (outside.width() <= 0) continue;
        gain += Gain(t, i, outside, relaxed.price(t, i), relaxed.reserve_price[t]);
      }
    }
    total += gain;
    if (gain <= 1e-13 * std::abs(relaxed.priced_bound) / model_.period_count()) continue;
    const int last = std::min(t + 1, model_.period_count() - 1);
    for (int near = std::max(t - 1, widened_to + 1); near <= last; ++near) {
      caution_[near] *= kWidening;
    }
    widened_to = last;
    ++missed;
  }
  // Where many bands miss, the others hold by luck. A long horizon would run out of it, and each
  // further round costs as much as this one.
  if (missed >= kManyMisses) {
    caution_.assign(caution_.size(), *std::max_element(caution_.begin(), caution_.end()));
  }
  return model_.period_hours * total;
}

void PriceBands::WidenAll() {
  for (double& caution : caution_) caution *= kWidening;
}

}  // namespace merit::convex
