#include "core/solvers/single_period/roster.h"

#include <algorithm>
#include <numeric>

#include "core/solvers/single_period/clearing.h"
#include "core/solvers/single_period/score.h"

namespace merit::period {

Roster::Roster(int units) : active_(units) { std::iota(active_.begin(), active_.end(), 0); }

Interval Roster::CalmPrices(Arcs arcs, double& rest_mw) {
  if (SpanOf(arcs).width() == 0) {
    rest_mw = SpanOf(arcs).low;
    return {-kInfinity, kInfinity};
  }
  envelope_.Clear();
  builder_.Add(arcs, envelope_);
  const Response response = Respond(envelope_[0], root_price_);
  rest_mw = response.mw.low;
  const bool holds_still = response.mw.width() == 0 && response.mw_per_price == 0;
  return holds_still ? response.prices : Interval{kInfinity, -kInfinity};
}

void Roster::Activate(int unit, Arcs arcs) {
  active_.push_back(unit);
  active_arcs_.Add(arcs);
}

void Roster::Rest(ArcSets arcs, double price) {
  root_arcs_ = std::move(arcs);
  root_price_ = price;
  active_.clear();
  rest_.resize(root_arcs_.size());
  is_resting_.resize(root_arcs_.size());
  for (int unit = 0; unit < root_arcs_.size(); ++unit) {
    CurvePoint& rest = rest_[unit];
    const Interval calm = CalmPrices(root_arcs_[unit], rest.mw);
    if (calm.empty()) {
      Activate(unit, root_arcs_[unit]);
      continue;
    }
    rest.cost = CostAt(root_arcs_[unit], rest.mw);
    is_resting_[unit] = true;
    total_mw_ += rest.mw;
    total_cost_ += rest.cost;
    if (calm.low > -kInfinity) queues_[0].emplace(-calm.low, unit);
    if (calm.high < kInfinity) queues_[1].emplace(calm.high, unit);
  }
}

void Roster::Wake(double price, double slack) {
  const int side = price > root_price_ ? 1 : 0;
  const double goal = side == 1 ? price : -price;
  Queue& queue = queues_[side];
  const size_t enough = active_.size() + 1 + active_.size() / 16;
  // Twins wake together, so that their order can be imposed from the start.
  double last_woken = -kInfinity;
  while (Threshold(side) < goal && (active_.size() < enough || Threshold(side) == last_woken)) {
    const auto [threshold, unit] = queue.top();
    queue.pop();
    if (!is_resting_[unit]) continue;
    const CurvePoint& rest = rest_[unit];
    trimmed_.clear();
    AppendTrimmed(root_arcs_[unit], {rest.mw, root_price_}, rest.cost + slack, trimmed_);
    double rest_mw = 0;
    const Interval calm = CalmPrices(trimmed_, rest_mw);
    const double trimmed_threshold = side == 1 ? calm.high : -calm.low;
    if (!calm.empty() && rest_mw == rest.mw && trimmed_threshold > threshold) {
      if (trimmed_threshold < kInfinity) queue.emplace(trimmed_threshold, unit);
      // The caller may be able to close its node at the wider calm prices.
      if (last_woken == -kInfinity && Threshold(side) > threshold) return;
      continue;
    }
    is_resting_[unit] = false;
    total_mw_ -= rest.mw;
    total_cost_ -= rest.cost;
    Activate(unit, trimmed_);
    last_woken = threshold;
  }
}

void Roster::Expand(const std::vector<double>& active_mw, std::vector<double>& output_mw) const {
  output_mw.resize(std::max(rest_.size(), active_.size()));
  for (size_t unit = 0; unit < rest_.size(); ++unit) output_mw[unit] = rest_[unit].mw;
  for (size_t k = 0; k < active_.size(); ++k) output_mw[active_[k]] = active_mw[k];
}

}  // namespace merit::period
