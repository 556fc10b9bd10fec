#include "core/solvers/single_period/active_set.h"

#include <algorithm>
#include <numeric>

#include "core/solvers/single_period/clearing.h"
#include "core/solvers/single_period/trimming.h"

namespace merit::period {

ActiveSet::ActiveSet(int units) : active_(units) { std::iota(active_.begin(), active_.end(), 0); }

Interval ActiveSet::StablePrices(Arcs arcs, double& fixed_mw) {
  if (SpanOf(arcs).width() == 0) {
    fixed_mw = SpanOf(arcs).low;
    return {-kInfinity, kInfinity};
  }
  envelope_.Clear();
  builder_.Add(arcs, envelope_);
  const Response response = Respond(envelope_[0], root_price_);
  fixed_mw = response.mw.low;
  const bool holds_still = response.mw.width() == 0 && response.mw_per_price == 0;
  return holds_still ? response.prices : Interval{kInfinity, -kInfinity};
}

void ActiveSet::Activate(int unit, Arcs arcs) {
  active_.push_back(unit);
  active_arcs_.Add(arcs);
}

void ActiveSet::FixStableUnits(ArcSets arcs, double price) {
  root_arcs_ = std::move(arcs);
  root_price_ = price;
  active_.clear();
  fixed_.resize(root_arcs_.size());
  is_fixed_.resize(root_arcs_.size());
  for (int unit = 0; unit < root_arcs_.size(); ++unit) {
    CurvePoint& fixed = fixed_[unit];
    const Interval stable = StablePrices(root_arcs_[unit], fixed.mw);
    if (stable.empty()) {
      Activate(unit, root_arcs_[unit]);
      continue;
    }
    fixed.cost = CostAt(root_arcs_[unit], fixed.mw);
    is_fixed_[unit] = true;
    total_mw_ += fixed.mw;
    total_cost_ += fixed.cost;
    if (stable.low > -kInfinity) queues_[0].emplace(-stable.low, unit);
    if (stable.high < kInfinity) queues_[1].emplace(stable.high, unit);
  }
}

void ActiveSet::ActivateToward(double price, double slack) {
  const int side = price > root_price_ ? 1 : 0;
  const double goal = side == 1 ? price : -price;
  Queue& queue = queues_[side];
  const size_t enough = active_.size() + 1 + active_.size() / 16;
  // Identical units become active together, so that their order can be imposed from the start.
  double last_activated = -kInfinity;
  while (Threshold(side) < goal && (active_.size() < enough || Threshold(side) == last_activated)) {
    const auto [threshold, unit] = queue.top();
    queue.pop();
    if (!is_fixed_[unit]) continue;
    const CurvePoint& fixed = fixed_[unit];
    trimmed_.clear();
    AppendTrimmed(root_arcs_[unit], {fixed.mw, root_price_}, fixed.cost + slack, trimmed_);
    double fixed_mw = 0;
    const Interval stable = StablePrices(trimmed_, fixed_mw);
    const double trimmed_threshold = side == 1 ? stable.high : -stable.low;
    if (!stable.empty() && fixed_mw == fixed.mw && trimmed_threshold > threshold) {
      if (trimmed_threshold < kInfinity) queue.emplace(trimmed_threshold, unit);
      // The caller may be able to close its node at the wider stable prices.
      if (last_activated == -kInfinity && Threshold(side) > threshold) return;
      continue;
    }
    is_fixed_[unit] = false;
    total_mw_ -= fixed.mw;
    total_cost_ -= fixed.cost;
    Activate(unit, trimmed_);
    last_activated = threshold;
  }
}

void ActiveSet::Expand(const std::vector<double>& active_mw, std::vector<double>& output_mw) const {
  output_mw.resize(std::max(fixed_.size(), active_.size()));
  for (size_t unit = 0; unit < fixed_.size(); ++unit) output_mw[unit] = fixed_[unit].mw;
  for (size_t k = 0; k < active_.size(); ++k) output_mw[active_[k]] = active_mw[k];
}

}  // namespace merit::period
