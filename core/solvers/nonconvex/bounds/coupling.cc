#include "core/solvers/nonconvex/bounds/coupling.h"

#include <algorithm>
#include <cmath>

namespace merit::nonconvex {
namespace {

using Kind = PricedRow::Kind;

}  // namespace

double LossCut(const Horizon& horizon, int period, int sign, Outputs anchor,
               std::span<Revenue> weights) {
  const std::span<const double> convexifier = horizon.LossConvexifier(sign);
  double least = -sign * horizon.Surplus(period, anchor);
  for (int unit = 0; unit < std::ssize(anchor); ++unit) {
    weights[unit] = {sign * horizon.Delivery(unit, anchor) - 2 * convexifier[unit] * anchor[unit],
                     convexifier[unit]};
    least += weights[unit].At(anchor[unit], 0);
  }
  return least;
}

Coupling::Coupling(const Region& region, RestrictedMaster& master)
    : region_(region),
      horizon_(region.horizon()),
      model_(horizon_.model()),
      master_(master),
      weights_(model_.units.size()) {}

int Coupling::MissingReserveCell(int period) const {
  const bool priced = model_.missing_reserve_price && !model_.reserve_mw.empty();
  return static_cast<int>(region_.cells().size()) + (priced ? period - region_.first() : 0);
}

Interval Coupling::Weigh(const PricedRow& name, Outputs row) {
  if (name.kind == Kind::kLoss) {
    return {LossCut(horizon_, name.period, name.index, row, weights_), kInfinity};
  }
  if (name.kind == Kind::kReserve) {
    std::fill(weights_.begin(), weights_.end(), Revenue{});
    std::fill_n(weights_.begin(), model_.generator_count, Revenue{.reserve = 1});
    return {model_.reserve_mw[name.period], kInfinity};
  }
  std::fill(weights_.begin(), weights_.end(), Revenue{1});
  return {model_.demand_mw[name.period], model_.demand_mw[name.period]};
}

void Coupling::Add(const PricedRow& name, const Stretch& at) {
  if (master_.full()) return;
  terms_.clear();
  if (name.kind == Kind::kRamp) {
    terms_.push_back({region_.CellAt(name.period - 1, name.index), {-1}});
    terms_.push_back({region_.CellAt(name.period, name.index), {1}});
    master_.AddRow(name, horizon_.After(name.period, name.index, {0, 0}, region_.slack_mw()),
                   terms_);
    return;
  }
  const Outputs row = at.row(name.period);
  const Interval range = Weigh(name, row);
  double constant = 0;
  for (int unit = 0; unit < model_.unit_count(); ++unit) {
    const Revenue& weight = weights_[unit];
    const int cell = region_.CellAt(name.period, unit);
    if (cell < 0) {
      constant += weight.At(row[unit], model_.Reserve(name.period, unit, row[unit]));
    } else if (weight.linear != 0 || weight.square != 0 || weight.reserve != 0) {
      terms_.push_back({cell, weight});
    }
  }
  if (name.kind == Kind::kReserve && model_.missing_reserve_price) {
    terms_.push_back({MissingReserveCell(name.period), {1}});
  }
  const double slack_mw = region_.slack_mw();
  master_.AddRow(name, {range.low - constant - slack_mw, range.high - constant + slack_mw}, terms_);
}

void Coupling::Start(std::span<const PricedRow> prices, const Stretch& at) {
  for (const PricedRow& name : prices) Add(name, at);
  const auto add_if_absent = [&](Kind kind, int period, int index) {
    const bool present = std::any_of(prices.begin(), prices.end(), [&](const PricedRow& name) {
      return name.kind == kind && name.period == period && name.index == index;
    });
    if (!present) Add({kind, period, index}, at);
  };
  for (int period = region_.first(); period < region_.end(); ++period) {
    if (horizon_.NeedsReserve(period)) add_if_absent(Kind::kReserve, period, 0);
    model_.losses ? add_if_absent(Kind::kLoss, period, 1)
                  : add_if_absent(Kind::kBalance, period, 0);
  }
}

bool Coupling::HasRow(const PricedRow& name) const {
  return std::any_of(master_.rows().begin(), master_.rows().end(),
                     [&](const RestrictedMaster::Constraint& row) {
                       return row.name.kind == name.kind && row.name.period == name.period &&
                              row.name.index == name.index;
                     });
}

bool Coupling::AddBrokenRamps(const Stretch& at, double ignored_mw) {
  const size_t rows_before = master_.rows().size();
  for (const auto [period, unit] : region_.cells()) {
    if (period == region_.first() || region_.CellAt(period - 1, unit) < 0) continue;
    const double before_mw = at.row(period - 1)[unit];
    if (!horizon_.After(period, unit, {before_mw, before_mw}, region_.slack_mw() + ignored_mw)
             .Contains(at.row(period)[unit]) &&
        !HasRow({Kind::kRamp, period, unit})) {
      Add({Kind::kRamp, period, unit}, at);
    }
  }
  return master_.rows().size() > rows_before;
}

bool Coupling::AddBrokenLossCuts(const Stretch& at,
                                 std::span<const RestrictedMaster::Combination> combinations,
                                 double ignored_mw, double& broken_mw) {
  broken_mw = 0;
  for (int period = region_.first(); model_.losses && period < region_.end(); ++period) {
    const double surplus_mw = horizon_.Surplus(period, at.row(period));
    const int sign = surplus_mw < 0 ? 1 : -1;
    double excess_mw = std::abs(surplus_mw) - region_.slack_mw();
    for (int unit = 0; unit < model_.unit_count(); ++unit) {
      const int cell = region_.CellAt(period, unit);
      if (cell >= 0)
        excess_mw -= horizon_.LossConvexifier(sign)[unit] * combinations[cell].variance;
    }
    if (excess_mw <= ignored_mw) continue;
    broken_mw += excess_mw;
    Add({Kind::kLoss, period, sign}, at);
  }
  return broken_mw > 0;
}

std::vector<PricedRow> Coupling::Prices() const {
  std::vector<PricedRow> prices;
  std::vector<double> loss_prices(model_.losses ? region_.end() - region_.first() : 0);
  for (const RestrictedMaster::Constraint& row : master_.rows()) {
    if (row.name.kind == Kind::kLoss) {
      loss_prices[row.name.period - region_.first()] += row.name.index * row.name.price;
    } else if (row.name.price != 0) {
      prices.push_back(row.name);
    }
  }
  for (int offset = 0; offset < std::ssize(loss_prices); ++offset) {
    const double price = loss_prices[offset];
    if (price == 0) continue;
    prices.push_back({Kind::kLoss, region_.first() + offset, price > 0 ? 1 : -1, std::abs(price)});
  }
  return prices;
}

}  // namespace merit::nonconvex
