#include "core/solvers/single_period/marginal_price.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace merit::period {
namespace {

constexpr double kAtEndMw = 1e-7;

struct Slopes {
  std::optional<double> down;
  std::optional<double> up;
  double curvature = 0;
};

Slopes SlopesAt(Arcs arcs, double mw) {
  Slopes slopes;
  double cost = kInfinity;
  auto arc = std::partition_point(arcs.begin(), arcs.end(),
                                  [mw](const Arc& a) { return a.high.mw < mw - kAtEndMw; });
  for (; arc != arcs.end() && arc->low.mw <= mw + kAtEndMw; ++arc) {
    const bool goes_down = arc->low.mw < mw - kAtEndMw;
    const bool goes_up = arc->high.mw > mw + kAtEndMw;
    const CurvePoint point = !goes_down ? arc->low : !goes_up ? arc->high : arc->At(mw);
    // Where the cost jumps between fuels, only the cheaper side is the unit's piece.
    const double rounding = 1e-9 * std::abs(point.cost) + 2 * kAtEndMw * std::abs(point.slope);
    if (point.cost > cost + rounding) continue;
    if (point.cost < cost - rounding) slopes = {};
    cost = point.cost;
    if (goes_down) slopes.down = point.slope;
    if (goes_up) slopes.up = point.slope;
    if (goes_down && goes_up) slopes.curvature = arc->CurvatureAt(mw);
  }
  return slopes;
}

double Delivery(const Model& model, int unit, std::span<const double> output_mw) {
  if (!model.losses) return 1;
  return 1 - model.losses->b0[unit] -
         2 * std::transform_reduce(output_mw.begin(), output_mw.end(),
                                   model.losses->b.row(unit).begin(), 0.0);
}

}  // namespace

std::optional<double> MarginalPrice(const Model& model, const ArcSets& arcs,
                                    std::span<const double> output_mw) {
  // Units inside a piece agree on the price only as far as the gap is closed. Weighing each by how
  // readily it moves gives the price at which they would agree exactly.
  double weight = 0;
  double weighted_offset = 0;
  std::optional<double> free_price;
  double cheapest_rise = kInfinity;
  for (int i = 0; i < arcs.size(); ++i) {
    const Slopes slopes = SlopesAt(arcs[i], output_mw[i]);
    if (!slopes.down && !slopes.up) continue;
    const double delivery = Delivery(model, i, output_mw);
    const std::optional<double> slope = delivery > 0 ? slopes.up : slopes.down;
    if (!slope || std::abs(delivery) < 1e-9) continue;
    const double price = *slope / delivery;
    cheapest_rise = std::min(cheapest_rise, price);
    if (slopes.down != slopes.up) continue;
    if (!free_price) free_price = price;
    const double curvature =
        slopes.curvature + (model.losses ? 2 * price * model.losses->b(i, i) : 0);
    if (curvature == 0) return price;
    weight += delivery * delivery / curvature;
    weighted_offset += (price - *free_price) * delivery * delivery / curvature;
  }
  if (free_price && std::isfinite(weighted_offset / weight)) {
    return *free_price + weighted_offset / weight;
  }
  return cheapest_rise < kInfinity ? std::optional(cheapest_rise) : std::nullopt;
}

}  // namespace merit::period
