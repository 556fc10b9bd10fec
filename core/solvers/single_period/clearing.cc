// Supply rises with the price: smoothly between the slopes at which segments start and end, and by
// a jump at the slope of a straight one. The search keeps a bracket, takes Newton steps where
// supply is smooth, and lands exactly on those slopes where it is not.

#include "core/solvers/single_period/clearing.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/single_period/envelope.h"

namespace merit::period {
namespace {

Response RespondAll(const ArcSets& envelopes, double price) {
  Response total{.prices = {-kInfinity, kInfinity}};
  for (int k = 0; k < envelopes.size(); ++k) {
    const Response one = Respond(envelopes[k], price);
    total.mw.low += one.mw.low;
    total.mw.high += one.mw.high;
    total.mw_per_price += one.mw_per_price;
    total.prices = total.prices.Intersect(one.prices);
  }
  return total;
}

// Starts every unit at its least answer to the lower price, and raises them in turn toward their
// greatest answer to the higher one until the demand is met.
void Fill(const ArcSets& envelopes, Interval prices, double demand_mw, double tolerance_mw,
          std::vector<double>& output_mw) {
  long double missing_mw = demand_mw;
  for (int k = 0; k < envelopes.size(); ++k) {
    output_mw[k] = Respond(envelopes[k], prices.low).mw.low;
    missing_mw -= output_mw[k];
  }
  for (int k = 0; k < envelopes.size() && missing_mw > tolerance_mw; ++k) {
    const double most_mw = Respond(envelopes[k], prices.high).mw.high;
    const auto wanted_mw = static_cast<double>(output_mw[k] + missing_mw);
    double mw = std::min(wanted_mw, most_mw);
    // A corner that is met but for rounding is met exactly, since the cost may jump there.
    for (const Arc& segment : envelopes[k]) {
      if (segment.high.mw > most_mw) break;
      if (std::abs(segment.high.mw - wanted_mw) <= tolerance_mw) mw = segment.high.mw;
    }
    missing_mw -= mw - output_mw[k];
    output_mw[k] = mw;
  }
}

class PriceSearch {
 public:
  PriceSearch(Interval slopes, Interval supply_mw, double demand_mw)
      : prices_{std::nextafter(slopes.low, -kInfinity), std::nextafter(slopes.high, kInfinity)},
        excess_mw_{supply_mw.low - demand_mw, supply_mw.high - demand_mw},
        corners_(slopes),
        demand_mw_(demand_mw) {}

  Interval prices() const { return prices_; }

  double Secant() const {
    const double share = excess_mw_.width() > 0 ? -excess_mw_.low / excess_mw_.width() : 0;
    return prices_.Clamp(prices_.low + prices_.width() * share);
  }

  // Takes in a price at which supply missed the demand, and returns the next to try.
  double Next(double price, const Response& supply, bool is_near) {
    const bool is_short = supply.mw.high < demand_mw_;
    const double excess_mw = (is_short ? supply.mw.high : supply.mw.low) - demand_mw_;
    (is_short ? prices_.low : prices_.high) = price;
    (is_short ? excess_mw_.low : excess_mw_.high) = excess_mw;
    const double corner = is_short ? supply.prices.high : supply.prices.low;
    (is_short ? corners_.low : corners_.high) = corner;
    const bool is_converging = std::abs(excess_mw) <= 0.5 * last_miss_mw_;
    last_miss_mw_ = std::abs(excess_mw);

    const double newton = price - excess_mw / supply.mw_per_price;
    const bool newton_fits = newton > prices_.low && newton < prices_.high;
    const bool passes_corner = is_short ? newton > corner : newton < corner;
    if (newton_fits && is_converging && !(passes_corner && is_near)) return newton;
    bisects_ = !bisects_;
    if (corners_.empty()) return bisects_ ? Secant() : (prices_.low + prices_.high) / 2;
    if (is_near) return corner;
    return corners_.Clamp(bisects_ ? Secant() : (corners_.low + corners_.high) / 2);
  }

 private:
  Interval prices_;     // Supply is short at one end and over at the other,
  Interval excess_mw_;  // by this much.
  Interval corners_;    // The first and last slopes of segment ends between them.
  double demand_mw_;
  double last_miss_mw_ = kInfinity;
  bool bisects_ = false;
};

}  // namespace

Response Respond(Arcs envelope, double price) {
  auto segment = envelope.begin();
  if (envelope.size() > 8) {
    segment = std::partition_point(envelope.begin(), envelope.end(),
                                   [price](const Arc& s) { return s.high.slope < price; });
  }
  while (segment != envelope.end() && segment->high.slope < price) ++segment;
  Response response{.prices = {-kInfinity, kInfinity}};
  if (segment != envelope.begin()) response.prices.low = segment[-1].high.slope;
  if (segment == envelope.end()) {
    response.mw = {segment[-1].high.mw, segment[-1].high.mw};
    return response;
  }
  response.mw = {segment->low.mw, segment->low.mw};
  if (segment->low.slope <= price && !IsStraight(*segment)) {
    if (segment->low.slope < price) response.prices.low = segment->low.slope;
    const double mw = segment->BestAt(price).mw;
    response.mw = {mw, mw};
    response.mw_per_price = 1 / std::max(segment->CurvatureAt(mw), 1e-100);
  }
  for (; segment != envelope.end() && segment->high.slope <= price; ++segment) {
    response.mw.high = segment->high.mw;
  }
  if (segment != envelope.end()) {
    response.prices.high = segment->low.slope > price ? segment->low.slope : segment->high.slope;
  }
  return response;
}

double Clear(const ArcSets& envelopes, double demand_mw, double tolerance_mw,
             std::optional<double> guess, std::vector<double>& output_mw) {
  output_mw.resize(envelopes.size());
  // In doubles, the rounding of many equal terms piles up beyond the tolerance.
  long double least_mw = 0;
  long double most_mw = 0;
  Interval slopes{kInfinity, -kInfinity};
  for (int k = 0; k < envelopes.size(); ++k) {
    const Arcs envelope = envelopes[k];
    least_mw += envelope.front().low.mw;
    most_mw += envelope.back().high.mw;
    slopes.low = std::min(slopes.low, envelope.front().low.slope);
    slopes.high = std::max(slopes.high, envelope.back().high.slope);
  }
  const Interval supply_mw{static_cast<double>(least_mw), static_cast<double>(most_mw)};
  if (std::abs(supply_mw.Clamp(demand_mw) - demand_mw) > tolerance_mw) {
    const bool is_short = demand_mw > supply_mw.high;
    for (int k = 0; k < envelopes.size(); ++k) {
      output_mw[k] = is_short ? SpanOf(envelopes[k]).high : SpanOf(envelopes[k]).low;
    }
    return is_short ? kInfinity : -kInfinity;
  }
  if (slopes.empty()) return guess.value_or(0);

  // Aim well inside the tolerance: a gap is only closed to what the balance is.
  const double aim_mw =
      std::max(tolerance_mw / 16, std::abs(supply_mw.Clamp(demand_mw) - demand_mw));
  constexpr int kNearSteps = 3;
  PriceSearch search(slopes, supply_mw, demand_mw);
  double price = slopes.Clamp(guess ? *guess : search.Secant());
  for (int step = 0; step < 400; ++step) {
    const Response supply = RespondAll(envelopes, price);
    if (supply.mw.low - aim_mw <= demand_mw && demand_mw <= supply.mw.high + aim_mw) {
      Fill(envelopes, {price, price}, demand_mw, tolerance_mw, output_mw);
      return price;
    }
    price = search.Next(price, supply, guess && step < kNearSteps);
    const Interval bracket = search.prices();
    if (!(price > bracket.low && price < bracket.high)) price = (bracket.low + bracket.high) / 2;
    if (!(price > bracket.low && price < bracket.high)) break;
  }
  // On a nearly straight arc, supply can jump between two neighbouring doubles.
  Fill(envelopes, search.prices(), demand_mw, tolerance_mw, output_mw);
  return price;
}

}  // namespace merit::period
