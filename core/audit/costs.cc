#include "core/audit/costs.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace merit {
namespace {

double PolynomialCost(const v1::Polynomial& curve, double low_mw, double mw) {
  const double cost = curve.constant() + curve.linear() * mw + curve.quadratic() * mw * mw +
                      curve.cubic() * mw * mw * mw;
  if (!curve.has_valve_point()) return cost;
  const v1::ValvePoint& valve = curve.valve_point();
  return cost + std::abs(valve.amplitude() * std::sin(valve.frequency() * (low_mw - mw)));
}

double FuelCost(const v1::Unit& unit, const v1::MultiFuel& cost, double mw) {
  const auto& fuels = cost.fuels();
  const double inside_mw = std::clamp(mw, unit.min_mw(), fuels.rbegin()->max_mw());
  double cheapest = std::numeric_limits<double>::infinity();
  double low_mw = unit.min_mw();
  for (const v1::Fuel& fuel : fuels) {
    if (low_mw <= inside_mw && inside_mw <= fuel.max_mw()) {
      cheapest = std::min(cheapest, PolynomialCost(fuel.polynomial(), low_mw, mw));
    }
    low_mw = fuel.max_mw();
  }
  return cheapest;
}

double OfferCost(const v1::PiecewiseLinear& offer, double mw) {
  const auto& points = offer.points();
  if (points.size() == 1) return points[0].cost();
  const auto above = std::partition_point(points.begin() + 1, points.end() - 1,
                                          [mw](const v1::CostPoint& p) { return p.mw() < mw; });
  const v1::CostPoint& below = *(above - 1);
  return below.cost() +
         (above->cost() - below.cost()) * (mw - below.mw()) / (above->mw() - below.mw());
}

// `holder` is the unit itself or one of its `period_costs`.
template <typename Holder>
double CurveCost(const v1::Unit& unit, const Holder& holder, double mw) {
  if (holder.has_multi_fuel()) return FuelCost(unit, holder.multi_fuel(), mw);
  if (holder.has_piecewise_linear()) return OfferCost(holder.piecewise_linear(), mw);
  return PolynomialCost(holder.polynomial(), unit.min_mw(), mw);
}

}  // namespace

double HourlyCost(const v1::Unit& unit, double mw, int period) {
  return unit.period_costs().empty() ? CurveCost(unit, unit, mw)
                                     : CurveCost(unit, unit.period_costs(period), mw);
}

double KronLossMw(const v1::Losses& losses, std::span<const double> output_mw) {
  const double base = losses.base_mva() == 0 ? 1 : losses.base_mva();
  double loss_mw = base * losses.b00();
  for (int i = 0; i < losses.b0_size(); ++i) loss_mw += losses.b0(i) * output_mw[i];
  for (int i = 0; i < losses.b_size(); ++i) {
    const auto& row = losses.b(i).row();
    double weighted_mw = 0;
    for (int j = 0; j < row.size(); ++j) weighted_mw += row[j] * output_mw[j];
    loss_mw += output_mw[i] * weighted_mw / base;
  }
  return loss_mw;
}

}  // namespace merit
