#include "core/network/flow_survey.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/network/screening.h"

namespace merit {
namespace {

// Bounds the memory for the periods that are screened together.
constexpr int kFlowsInABatch = 500'000;
// A contingency that moves a flow by less than this only repeats the intact network's limit.
constexpr double kUnmovedMw = 1e-9;
constexpr double kFarShare = 0.1;
constexpr double kFarMw = 1e-3;

std::vector<double> FlowsIn(const Grid& grid, int period, const DcPowerFlow& power_flow,
                            std::span<const double> values) {
  std::vector<double> net_mw(grid.bus_count());
  std::ranges::transform(grid.load_mw.row(period), net_mw.begin(), std::negate());
  for (const Grid::Injection& injection : grid.periods[period].injections) {
    net_mw[injection.bus] += injection.weight * values[injection.variable];
  }
  return power_flow.Flows(net_mw);
}

void VisitBranch(const Grid& grid, int period, int branch, double flow_mw, WorstFlow worst,
                 const std::function<void(const FlowLimit&, double)>& visit) {
  const Grid::Rating rating = grid.RatingOf(period, branch);
  const Interval hard = grid.HardRange(period, branch);
  const double margin_mw = kFarShare * std::abs(flow_mw) + kFarMw;
  if (worst.contingency == FlowLimit::kIntact && std::abs(flow_mw) + margin_mw < rating.normal_mw &&
      hard.low < flow_mw - margin_mw && flow_mw + margin_mw < hard.high) {
    return;
  }
  if (std::isfinite(hard.low) || std::isfinite(hard.high)) {
    const int nearer = flow_mw - hard.low < hard.high - flow_mw ? -1 : 1;
    visit({period, branch, FlowLimit::kHard, nearer}, flow_mw);
    if (hard.width() <= kUnmovedMw) visit({period, branch, FlowLimit::kHard, -nearer}, flow_mw);
  }
  if (grid.branches[branch].overload_price < kInfinity && rating.normal_mw < kInfinity) {
    visit({period, branch, FlowLimit::kIntact, flow_mw < 0 ? -1 : 1}, flow_mw);
  }
  if (worst.contingency == FlowLimit::kIntact || rating.emergency_mw == kInfinity) return;
  if (grid.branches[branch].has_one_rating && std::abs(worst.mw - flow_mw) <= kUnmovedMw) return;
  visit({period, branch, worst.contingency, worst.mw < 0 ? -1 : 1}, worst.mw);
}

// The periods share their topology.
bool SurveyPeriods(const Grid& grid, const DcPowerFlow& power_flow, std::span<const int> periods,
                   std::span<const double> values, bool with_seconds, const Control& control,
                   const std::function<void(const FlowLimit&, double)>& visit) {
  constexpr int kMostSeconds = 12;
  const Grid::Topology& topology = grid.TopologyIn(periods[0]);
  Table<double> flows(static_cast<int>(periods.size()), grid.branch_count());
  for (int row = 0; row < flows.rows(); ++row) {
    std::ranges::copy(FlowsIn(grid, periods[row], power_flow, values), flows.row(row).begin());
  }
  Screening found;
  if (!topology.contingencies.empty()) {
    Table<double> floors_mw(flows.rows(), flows.columns(), kInfinity);
    for (int row = 0; with_seconds && row < flows.rows(); ++row) {
      for (int k = 0; k < flows.columns(); ++k)
        floors_mw(row, k) = grid.RatingOf(periods[row], k).emergency_mw - kEqualFlowsMw;
    }
    found = ScreenContingencies(grid, topology, power_flow, flows, floors_mw, control);
    if (found.worst.empty()) return false;
  }
  for (int row = 0; row < flows.rows(); ++row) {
    for (int k = 0; k < grid.branch_count(); ++k) {
      if (topology.in_service[k] == 0) continue;
      VisitBranch(grid, periods[row], k, flows(row, k),
                  found.worst.empty() ? WorstFlow() : found.worst(row, k), visit);
    }
  }
  std::map<std::pair<int, int>, int> counts;
  for (const auto& [row, k, flow] : found.seconds) {
    if (topology.in_service[k] == 0 ||
        std::abs(flow.mw) < std::abs(found.worst(row, k).mw) - kEqualFlowsMw)
      continue;
    if (++counts[{row, k}] <= kMostSeconds)
      visit({periods[row], k, flow.contingency, flow.mw < 0 ? -1 : 1}, flow.mw);
  }
  return true;
}

}  // namespace

PowerFlows CreatePowerFlows(const Grid& grid, const Control& control) {
  PowerFlows power_flows;
  for (const Grid::Topology& topology : grid.topologies) {
    if (!power_flows.empty() && control.ShouldStop()) return {};
    if (!power_flows.emplace_back(DcPowerFlow::Create(grid, topology, control))) return {};
  }
  return power_flows;
}

double MostFlowMw(const Grid& grid, int period, std::span<const Grid::Injection> injections,
                  std::span<const Variable> variables) {
  double most_mw = 1;
  for (const double mw : grid.load_mw.row(period)) most_mw += std::abs(mw);
  for (const auto& [variable, bus, weight] : injections) {
    most_mw +=
        std::abs(weight) * std::max(-variables[variable].range.low, variables[variable].range.high);
  }
  double least_radians_per_mw = kInfinity;
  double switch_shift_radians = 0;
  bool can_resonate = false;
  for (const Grid::Branch& branch : grid.branches) {
    can_resonate = can_resonate || branch.radians_per_mw < 0;
    if (branch.radians_per_mw == 0) {
      switch_shift_radians += std::abs(branch.shift_radians);
      continue;
    }
    least_radians_per_mw = std::min(least_radians_per_mw, std::abs(branch.radians_per_mw));
    most_mw += std::abs(branch.shift_radians / branch.radians_per_mw);
  }
  most_mw += switch_shift_radians * grid.branch_count() / least_radians_per_mw;
  return (can_resonate ? 2e3 : 2) * most_mw;
}

Interval AllowedFlows(const Grid& grid, const FlowLimit& limit) {
  if (limit.contingency == FlowLimit::kHard) {
    const Interval hard = grid.HardRange(limit.period, limit.branch);
    const double middle = (hard.low + hard.high) / 2;
    return hard.empty() ? Interval{middle, middle} : hard;
  }
  const Grid::Rating rating = grid.RatingOf(limit.period, limit.branch);
  const double mw =
      limit.contingency == FlowLimit::kIntact ? rating.normal_mw : rating.emergency_mw;
  return limit.sign > 0 ? Interval{-kInfinity, mw} : Interval{-mw, kInfinity};
}

bool SurveyFlows(const Grid& grid, const PowerFlows& power_flows, std::span<const double> values,
                 bool with_seconds, const Control& control,
                 const std::function<void(const FlowLimit&, double)>& visit) {
  if (grid.branches.empty()) return true;
  std::vector<std::vector<int>> periods_of(grid.topologies.size());
  for (int t = 0; t < grid.period_count(); ++t) periods_of[grid.periods[t].topology].push_back(t);
  const size_t batch = 1 + kFlowsInABatch / grid.branch_count();
  for (size_t index = 0; index < periods_of.size(); ++index) {
    for (std::span<const int> left = periods_of[index]; !left.empty();) {
      const std::span<const int> periods = left.first(std::min(batch, left.size()));
      left = left.subspan(periods.size());
      if (!SurveyPeriods(grid, *power_flows[index], periods, values, with_seconds, control, visit))
        return false;
      if ((!left.empty() || index + 1 < periods_of.size()) && control.ShouldStop()) return false;
    }
  }
  return true;
}

}  // namespace merit
