#include "core/solvers/nonconvex/horizon.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/solvers/convexifier.h"
#include "core/solvers/nonconvex/symmetry.h"

namespace merit::nonconvex {
namespace {

constexpr Curve kNoCost;
constexpr Interval kAnyOutput = {-kInfinity, kInfinity};

bool Meet(const Arc& left, const Arc& right) {
  return left.high.mw == right.low.mw &&
         std::abs(left.high.cost - right.low.cost) <= 1e-11 * (1 + std::abs(left.high.cost));
}

double SlopeRounding(const Arc& arc) { return 1e-9 * (1 + std::abs(arc.high.slope)); }

}  // namespace

bool JoinsSmoothly(const Arc& left, const Arc& right) {
  return Meet(left, right) && std::abs(right.low.slope - left.high.slope) <= SlopeRounding(left);
}

bool JoinsConvexly(const Arc& left, const Arc& right) {
  return Meet(left, right) && right.low.slope >= left.high.slope - SlopeRounding(left);
}

Horizon::Horizon(const Model& model, const Control& control)
    : model_(model), arcs_(model.units.size()), representative_(FindSymmetricUnits(model)) {
  double rise = 0;
  double width_mw = 0;
  for (int unit = 0; unit < model.unit_count(); ++unit) {
    AppendArcs(model.units[unit], model.units[unit].limits, arcs_[unit]);
    if (unit >= model.generator_count) continue;
    for (const Arc& arc : arcs_[unit]) {
      rise += std::abs(arc.high.cost - arc.low.cost);
      width_mw += arc.high.mw - arc.low.mw;
    }
  }
  price_scale_ = rise > 0 ? rise / width_mw : 1;
  if (model.losses) {
    const Convexifier convexifier(model.losses->b);
    convexifier_ = convexifier.Shift(1, control);
    concavifier_ = convexifier.Shift(-1, control);
  }
}

std::vector<Arc>::const_iterator Horizon::ArcReaching(int unit, double mw) const {
  return std::partition_point(arcs_[unit].begin(), arcs_[unit].end(),
                              [mw](const Arc& arc) { return arc.high.mw < mw; });
}

void Horizon::AppendCellArcs(int period, int unit, Interval window, std::vector<Arc>& arcs) const {
  if (model_.online(period, unit) == 0) {
    arcs.push_back({.curve = &kNoCost});
    return;
  }
  const double knee = NeedsReserve(period) ? Knee(period, unit) : -kInfinity;
  for (auto arc = ArcReaching(unit, window.low);
       arc != arcs_[unit].end() && arc->low.mw <= window.high; ++arc) {
    const Interval whole = {arc->low.mw, arc->high.mw};
    const Interval part = whole.Intersect(window);
    if (part.low < knee && knee < part.high) {
      arcs.push_back(arc->Clipped({part.low, knee}));
      arcs.push_back(arc->Clipped({knee, part.high}));
    } else {
      arcs.push_back(part == whole ? *arc : arc->Clipped(part));
    }
  }
}

Interval Horizon::Allowed(int period, int unit, Interval window) const {
  constexpr Interval kNone = {kInfinity, -kInfinity};
  if (window.low > window.high + kRoundingMw) return kNone;
  if (window.empty()) std::swap(window.low, window.high);
  if (model_.online(period, unit) == 0) return {0, 0};
  const auto first = ArcReaching(unit, window.low - kRoundingMw);
  const auto end = std::partition_point(first, arcs_[unit].end(), [&](const Arc& arc) {
    return arc.low.mw <= window.high + kRoundingMw;
  });
  if (first == end) return kNone;
  const Arc& last = *(end - 1);
  return {std::clamp(window.low, first->low.mw, first->high.mw),
          std::clamp(window.high, last.low.mw, last.high.mw)};
}

Interval Horizon::After(int period, int unit, Interval before_mw, double slack_mw) const {
  if (!model_.RampsInto(period, unit)) return kAnyOutput;
  return {before_mw.low - model_.units[unit].ramp_down_mw - slack_mw,
          before_mw.high + model_.units[unit].ramp_up_mw + slack_mw};
}

Interval Horizon::Before(int period, int unit, Interval after_mw, double slack_mw) const {
  if (!model_.RampsInto(period + 1, unit)) return kAnyOutput;
  return {after_mw.low - model_.units[unit].ramp_up_mw - slack_mw,
          after_mw.high + model_.units[unit].ramp_down_mw + slack_mw};
}

double Horizon::SpareReserve(int period, Outputs row) const {
  if (!NeedsReserve(period)) return kInfinity;
  long double spare_mw = -model_.reserve_mw[period];
  for (int unit = 0; unit < model_.generator_count; ++unit) {
    spare_mw += model_.Reserve(period, unit, row[unit]);
  }
  return static_cast<double>(spare_mw);
}

double Horizon::Delivery(int unit, Outputs row) const {
  if (!model_.losses) return 1;
  const Outputs b = model_.losses->b.row(unit);
  return 1 - model_.losses->b0[unit] - 2 * std::inner_product(b.begin(), b.end(), row.begin(), 0.0);
}

double Horizon::Surplus(int period, Outputs row) const {
  // In doubles, the rounding of thousands of equal outputs reaches the audit's tolerance.
  long double surplus_mw =
      -model_.demand_mw[period] - (model_.losses ? model_.losses->Loss(row) : 0);
  for (const double mw : row) surplus_mw += mw;
  return static_cast<double>(surplus_mw);
}

double Horizon::MissingReserveCost(int period, Outputs row) const {
  if (!model_.missing_reserve_price) return 0;
  return *model_.missing_reserve_price * std::max(0.0, -SpareReserve(period, row));
}

double Horizon::PeriodCost(int period, Outputs row) const {
  double cost = MissingReserveCost(period, row);
  for (int unit = 0; unit < model_.unit_count(); ++unit) cost += CellCost(period, unit, row[unit]);
  return cost;
}

double Horizon::Cost(const Stretch& stretch) const {
  double cost = 0;
  for (int period = stretch.first; period < stretch.end(); ++period) {
    cost += PeriodCost(period, stretch.row(period));
  }
  return cost;
}

bool Horizon::PeriodHolds(int period, Outputs row, double tolerance_mw) const {
  const auto within = [tolerance_mw](double mw, Interval range) {
    return mw >= range.low - tolerance_mw && mw <= range.high + tolerance_mw;
  };
  for (int unit = 0; unit < model_.unit_count(); ++unit) {
    if (!within(row[unit], model_.windows(period, unit))) return false;
    for (const Interval zone : model_.units[unit].zones) {
      if (model_.online(period, unit) != 0 && row[unit] > zone.low + tolerance_mw &&
          row[unit] < zone.high - tolerance_mw) {
        return false;
      }
    }
  }
  return within(Surplus(period, row), {0, 0}) &&
         (model_.missing_reserve_price || SpareReserve(period, row) >= -tolerance_mw);
}

bool Horizon::RampsHold(int period, Outputs before, Outputs row, double tolerance_mw) const {
  for (int unit = 0; unit < model_.generator_count; ++unit) {
    if (!After(period, unit, {before[unit], before[unit]}, tolerance_mw).Contains(row[unit])) {
      return false;
    }
  }
  return true;
}

bool Horizon::Holds(const Stretch& stretch, double tolerance_mw) const {
  for (int period = stretch.first; period < stretch.end(); ++period) {
    if (period > stretch.first &&
        !RampsHold(period, stretch.row(period - 1), stretch.row(period), tolerance_mw)) {
      return false;
    }
    if (!PeriodHolds(period, stretch.row(period), tolerance_mw)) return false;
  }
  return true;
}

void Horizon::Snap(Stretch& stretch) const {
  constexpr double kReachMw = 10 * kRoundingMw;
  for (int period = stretch.first; period < stretch.end(); ++period) {
    for (int unit = 0; unit < model_.unit_count(); ++unit) {
      double& mw = stretch.row(period)[unit];
      const auto snap_to = [&mw](Interval ends) {
        if (std::abs(mw - ends.low) <= kReachMw) mw = ends.low;
        if (std::abs(mw - ends.high) <= kReachMw) mw = ends.high;
      };
      snap_to(model_.windows(period, unit));
      const auto arc = ArcReaching(unit, mw - kReachMw);
      if (arc != arcs_[unit].end()) snap_to({arc->low.mw, arc->high.mw});
      snap_to(model_.limits(period, unit));
    }
  }
}

}  // namespace merit::nonconvex
