#include "core/solvers/nonconvex/bounds/lagrangian.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/nonconvex/bounds/coupling.h"

namespace merit::nonconvex {
namespace {

constexpr int kStageSteps = 50;
constexpr int kShortenings = 13;
constexpr int kMostStages = 60;
constexpr double kFirstStepShare = 0.05;  // Of the typical price.
constexpr double kNewDirectionShare = 0.3;
constexpr double kFirstBinsPerUnit = 80;
constexpr double kLeastBinsPerUnit = 20;
// Bins × periods: in one unit's table, and in one step.
constexpr double kMostUnitBins = 2e6;
constexpr double kMostStepBins = 2e7;

}  // namespace

Lagrangian::Lagrangian(const Horizon& horizon, Dispatch rough,
                       const std::vector<PeriodPrices>& prices)
    : horizon_(horizon),
      model_(horizon.model()),
      grids_(model_.units.size()),
      bins_per_unit_(kFirstBinsPerUnit),
      prices_(model_.period_count(), 2),
      direction_(prices_),
      stage_mean_(prices_),
      step_size_(kFirstStepShare * horizon.price_scale()),
      revenues_(model_.period_count(), model_.unit_count()),
      plans_(rough),
      anchor_(std::move(rough)) {
  for (int period = 0; period < model_.period_count(); ++period) {
    prices_(period, kEnergy) = horizon_.price_scale();
    if (prices.empty()) continue;
    const PeriodPrices& given = prices[period];
    prices_(period, kEnergy) = given.energy.value_or(horizon_.price_scale());
    if (!horizon_.NeedsReserve(period)) continue;
    prices_(period, kReserve) = std::clamp(given.reserve.value_or(0), 0.0,
                                           model_.missing_reserve_price.value_or(kInfinity));
  }
  stage_start_ = prices_;
  int distinct = 0;
  for (int unit = 0; unit < model_.generator_count; ++unit) {
    mean_range_mw_ += model_.units[unit].limits.width() / model_.generator_count;
    distinct += horizon_.Representative(unit) == unit ? 1 : 0;
  }
  most_bins_per_unit_ =
      std::max(kLeastBinsPerUnit, kMostStepBins / model_.period_count() / distinct);
}

const UnitGrid& Lagrangian::GridOf(int unit) {
  std::optional<UnitGrid>& grid = grids_[unit];
  if (grid) return *grid;
  const double range_mw = model_.units[unit].limits.width();
  const double bins = std::min(bins_per_unit_, most_bins_per_unit_);
  return grid.emplace(horizon_, unit,
                      std::max(std::min(mean_range_mw_, 4 * range_mw) / bins,
                               range_mw * model_.period_count() / kMostUnitBins));
}

// Returns the period's priced limits.
double Lagrangian::SetRevenues(int period) {
  const Outputs prices = prices_.row(period);
  const std::span<Revenue> revenues = revenues_.row(period);
  double limits = 0;
  if (model_.losses) {
    const double price = std::abs(prices[kEnergy]);
    limits = price *
             LossCut(horizon_, period, prices[kEnergy] < 0 ? -1 : 1, anchor_.row(period), revenues);
    for (Revenue& revenue : revenues) revenue = {price * revenue.linear, price * revenue.square};
  } else {
    limits = prices[kEnergy] * model_.demand_mw[period];
    std::fill(revenues.begin(), revenues.end(), Revenue{prices[kEnergy]});
  }
  if (horizon_.NeedsReserve(period)) {
    limits += prices[kReserve] * model_.reserve_mw[period];
    for (Revenue& revenue : revenues.first(model_.generator_count)) {
      revenue.reserve = prices[kReserve];
    }
  }
  return limits;
}

// Nothing if it was stopped.
std::optional<double> Lagrangian::PlanUnits(const Control& control) {
  std::vector<double> nets(model_.units.size());
  double sum = 0;
  for (int unit = 0; unit < model_.unit_count(); ++unit) {
    const int representative = horizon_.Representative(unit);
    if (representative == unit) {
      const std::optional<double> net = GridOf(unit).Plan(revenues_, plans_, workspace_, control);
      if (!net) return {};
      step_effort_ += GridOf(unit).effort();
      sum += nets[unit] = *net;
      continue;
    }
    sum += nets[representative];
    const double surcharge = model_.units[unit].ranges[0].curve.constant -
                             model_.units[representative].ranges[0].curve.constant;
    for (int period = 0; period < model_.period_count(); ++period) {
      plans_(period, unit) = plans_(period, representative);
      if (model_.online(period, unit) != 0) sum += surcharge;
    }
  }
  return sum;
}

void Lagrangian::AddSubgradient(int period) {
  const Outputs plan = plans_.row(period);
  const Outputs prices = prices_.row(period);
  const auto add = [&](size_t column, double shortfall_mw) {
    double& direction = direction_.row(period)[column];
    direction += kNewDirectionShare * (shortfall_mw - direction);
  };
  if (model_.losses) {
    const int sign = prices[kEnergy] < 0 ? -1 : 1;
    std::vector<Revenue> weights(plan.size());
    double shortfall_mw = LossCut(horizon_, period, sign, anchor_.row(period), weights);
    for (int unit = 0; unit < model_.unit_count(); ++unit) {
      shortfall_mw -= weights[unit].At(plan[unit], 0);
      anchor_(period, unit) += (plan[unit] - anchor_(period, unit)) / kStageSteps;
    }
    add(kEnergy, sign * shortfall_mw);
  } else {
    add(kEnergy, -horizon_.Surplus(period, plan));
  }
  if (horizon_.NeedsReserve(period)) {
    const double shortfall_mw = -horizon_.SpareReserve(period, plan);
    const double end_price =
        shortfall_mw < 0 ? 0 : model_.missing_reserve_price.value_or(kInfinity);
    add(kReserve, prices[kReserve] == end_price ? 0 : shortfall_mw);
  }
}

void Lagrangian::MovePrices() {
  double squares = 0;
  for (const double direction : direction_.cells()) squares += direction * direction;
  if (squares == 0) return;
  const double scale = step_size_ * std::sqrt(model_.period_count() / squares);
  for (int period = 0; period < model_.period_count(); ++period) {
    prices_(period, kEnergy) += scale * direction_(period, kEnergy);
    prices_(period, kReserve) =
        std::clamp(prices_(period, kReserve) + scale * direction_(period, kReserve), 0.0,
                   model_.missing_reserve_price.value_or(kInfinity));
  }
}

// Steps keep their length while the prices are still travelling.
void Lagrangian::EndStage() {
  double squares = 0;
  for (size_t i = 0; i < prices_.cells().size(); ++i) {
    squares += std::pow(prices_.cells()[i] - stage_start_.cells()[i], 2);
  }
  const double travelled = std::sqrt(squares / model_.period_count()) / step_size_ / kStageSteps;
  if (travelled > 0.6) {
    step_size_ *= 2;
  } else if (travelled < 0.1) {
    step_size_ *= 0.6;
    bins_per_unit_ *= std::sqrt(2.0);
    ++shortenings_;
    // A mean of prices that each have a valid sign has one too.
    prices_ = stage_mean_;
    for (std::optional<UnitGrid>& grid : grids_) grid.reset();
  }
  stage_start_ = prices_;
}

Effort Lagrangian::Step(const Control& control) {
  step_effort_ = horizon_.PassEffort(model_.period_count());
  double bound = 0;
  for (int period = 0; period < model_.period_count(); ++period) {
    if (period % 8 == 0 && control.ShouldStop()) return 0;
    bound += SetRevenues(period);
  }
  const std::optional<double> plans = PlanUnits(control);
  if (!plans) return 0;
  if (std::isfinite(bound + *plans)) bound_ = std::max(bound_, bound + *plans);
  for (int period = 0; period < model_.period_count(); ++period) {
    if (period % 8 == 0 && control.ShouldStop()) return 0;
    AddSubgradient(period);
  }
  MovePrices();
  const int late_steps = ++steps_ % kStageSteps - kStageSteps / 2;
  for (size_t i = 0; late_steps > 0 && i < prices_.cells().size(); ++i) {
    double& mean = stage_mean_.cells()[i];
    mean = late_steps == 1 ? prices_.cells()[i] : mean + (prices_.cells()[i] - mean) / late_steps;
  }
  if (steps_ % kStageSteps == 0) EndStage();
  return step_effort_;
}

bool Lagrangian::done() const {
  return shortenings_ >= kShortenings || steps_ >= kMostStages * kStageSteps;
}

}  // namespace merit::nonconvex
