#include "core/audit/flows.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit::audit {
namespace {

// The second pass removes the first one's rounding error.
constexpr int kPasses = 2;
// A factorization with fewer multiplications takes under a tenth of a second.
constexpr double kQuickWork = 1e8;

}  // namespace

PowerFlow::PowerFlow(const Circuit& circuit, std::vector<bool> online)
    : circuit_(&circuit),
      online_(std::move(online)),
      islands_(SpanningForest(circuit.buses, circuit.ends, online_)),
      row_of_bus_(circuit.buses, -1) {
  std::vector<bool> closed(circuit.branches());
  for (int k = 0; k < circuit.branches(); ++k) closed[k] = online_[k] && IsSwitch(k);
  if (std::find(closed.begin(), closed.end(), true) != closed.end()) {
    switches_ = SpanningForest(circuit.buses, circuit.ends, closed);
  }
  const bool has_switches = !switches_.order.empty();
  lines_.rows = (has_switches ? switches_.tree_count() : circuit.buses) - islands_.tree_count();
  int next_row = 0;
  for (int bus = 0; bus < circuit.buses; ++bus) {
    const int first = has_switches ? switches_.roots[switches_.tree[bus]] : bus;
    row_of_bus_[bus] = first < bus                       ? row_of_bus_[first]
                       : islands_.parent_branch[bus] < 0 ? lines_.rows
                                                         : next_row++;
  }
  lines_.each.assign(circuit.branches(), {lines_.rows, lines_.rows, 0});
  for (int k = 0; k < circuit.branches(); ++k) {
    if (!online_[k] || IsSwitch(k)) continue;
    const auto [from, to] = circuit.ends[k];
    lines_.each[k] = {row_of_bus_[from], row_of_bus_[to], circuit.mw_per_radian[k]};
  }
}

absl::StatusOr<PowerFlow> PowerFlow::Create(const Circuit& circuit, std::vector<bool> online,
                                            double solves, const AuditControl& control) {
  PowerFlow flow(circuit, std::move(online));
  if (absl::Status status = flow.ChooseSolver(solves, control); !status.ok()) return status;
  return flow;
}

// Negative reactances can defeat a factorization without pivoting, so each solver is put to a test.
absl::Status PowerFlow::ChooseSolver(double solves, const AuditControl& control) {
  Renumber(MinimumDegreeOrder(lines_));
  const absl::StatusOr<double> work = CountFactor(lines_, control, factor_);
  if (!work.ok()) return work.status();
  const double work_per_step = kPasses * (solves + 1) * 4 * (lines_.rows + circuit_->branches());
  if (*work > kQuickWork && TryIterating(*work / work_per_step)) return absl::OkStatus();
  if (!Factorize(lines_, control, factor_)) return AuditControl::StoppedStatus();
  if (BalancesATrialLoad()) return absl::OkStatus();
  // Pivoting cannot be stopped, so it is tried only where it is quick.
  if (*work <= kQuickWork && lines_.rows > 0) other_solver_ = PivotedSolver(lines_);
  if (other_solver_ && BalancesATrialLoad()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "network.branches have reactance_pu values that cancel each other or differ too widely, so "
      "the flows are undetermined");
}

bool PowerFlow::TryIterating(double most_steps) {
  constexpr double kMostSteps = 500;
  if (std::ranges::any_of(circuit_->mw_per_radian, [](double mw) { return mw < 0; })) return false;
  other_solver_ = IterativeSolver(lines_, static_cast<int>(std::min(most_steps, kMostSteps)));
  if (BalancesATrialLoad()) return true;
  other_solver_ = nullptr;
  return false;
}

void PowerFlow::Renumber(std::vector<int> place) {
  place.push_back(lines_.rows);
  for (int& row : row_of_bus_) row = place[row];
  for (Lines::Line& line : lines_.each) {
    line.from = place[line.from];
    line.to = place[line.to];
  }
}

bool PowerFlow::BalancesATrialLoad() const {
  std::vector<double> injection_mw(circuit_->buses);
  for (int bus = 0; bus < circuit_->buses; ++bus) injection_mw[bus] = std::sin(bus + 1.0);
  const std::vector<double> flow_mw = Flows(injection_mw, {});
  const std::vector<double> imbalance = Imbalance(injection_mw, flow_mw);
  // Reactances that nearly cancel send a huge flow round a loop, which magnifies rounding beyond
  // the tolerance. With positive ones alone, no branch carries more than all buses inject.
  const double most_mw = circuit_->buses + 1e3;
  // Real loads are far larger than these, and an iterative solver's error grows with them.
  const double tolerance_mw = factor_.inverse_pivot.empty() ? 1e-12 : 1e-7;
  return std::ranges::all_of(imbalance, [&](double mw) { return std::abs(mw) < tolerance_mw; }) &&
         std::ranges::all_of(flow_mw, [&](double mw) { return std::abs(mw) <= most_mw; });
}

std::vector<double> PowerFlow::FlowsAtEqualAngles(std::span<const double> shift_radians) const {
  std::vector<double> flow_mw(circuit_->branches());
  if (shift_radians.empty()) return flow_mw;
  // A shift in a switch sets the angles of its two sides apart.
  std::vector<double> angle(circuit_->buses);
  for (const int bus : switches_.order) {
    const int k = switches_.parent_branch[bus];
    if (k < 0) continue;
    const auto [from, to] = circuit_->ends[k];
    angle[bus] = bus == from ? angle[to] + shift_radians[k] : angle[from] - shift_radians[k];
  }
  for (int k = 0; k < circuit_->branches(); ++k) {
    const auto [from, to] = circuit_->ends[k];
    flow_mw[k] = lines_.each[k].mw_per_radian * (angle[from] - angle[to] - shift_radians[k]);
  }
  return flow_mw;
}

std::vector<double> PowerFlow::Imbalance(std::span<const double> injection_mw,
                                         std::span<const double> flow_mw) const {
  std::vector<double> by_row(lines_.rows + 1);
  for (int bus = 0; bus < circuit_->buses; ++bus) by_row[row_of_bus_[bus]] += injection_mw[bus];
  for (int k = 0; k < circuit_->branches(); ++k) {
    by_row[lines_.each[k].from] -= flow_mw[k];
    by_row[lines_.each[k].to] += flow_mw[k];
  }
  by_row.back() = 0;
  return by_row;
}

template <typename Flow>
void PowerFlow::AddSwitchFlows(std::vector<double> injection_mw, const Flow& flow) const {
  for (int k = 0; k < circuit_->branches(); ++k) {
    injection_mw[circuit_->ends[k].from] -= flow(k);
    injection_mw[circuit_->ends[k].to] += flow(k);
  }
  for (auto bus = switches_.order.rbegin(); bus != switches_.order.rend(); ++bus) {
    const int k = switches_.parent_branch[*bus];
    if (k < 0) continue;
    const auto [from, to] = circuit_->ends[k];
    flow(k) = *bus == from ? injection_mw[*bus] : -injection_mw[*bus];
    injection_mw[from + to - *bus] += injection_mw[*bus];
  }
}

std::vector<double> PowerFlow::Flows(std::span<const double> injection_mw) const {
  return Flows(injection_mw, circuit_->shift_radians);
}

std::vector<double> PowerFlow::Flows(std::span<const double> injection_mw,
                                     std::span<const double> shift_radians) const {
  std::vector<double> flow_mw = FlowsAtEqualAngles(shift_radians);
  for (int pass = 0; pass < kPasses; ++pass) {
    std::vector<double> angle = Imbalance(injection_mw, flow_mw);
    if (other_solver_) {
      other_solver_(std::span(angle).first(lines_.rows));
    } else {
      SolveAngles(factor_, angle);
    }
    for (int k = 0; k < circuit_->branches(); ++k) {
      const auto [from, to, mw_per_radian] = lines_.each[k];
      flow_mw[k] += mw_per_radian * (angle[from] - angle[to]);
    }
  }
  if (!switches_.order.empty()) {
    AddSwitchFlows({injection_mw.begin(), injection_mw.end()},
                   [&](int k) -> double& { return flow_mw[k]; });
  }
  return flow_mw;
}

void PowerFlow::LoopFlows(std::span<const int> branches, std::vector<Lanes>& flow_mw,
                          std::vector<Lanes>& scratch) const {
  flow_mw.assign(circuit_->branches(), Lanes{});
  scratch.resize(lines_.rows + 1);
  for (size_t lane = 0; lane < branches.size(); ++lane) {
    if (!IsSwitch(branches[lane]) && !other_solver_) {
      flow_mw[branches[lane]][lane] = 1;
      continue;
    }
    std::vector<double> shift_radians(circuit_->branches());
    shift_radians[branches[lane]] = 1;
    const std::vector<double> mw = other_solver_
                                       ? Flows(std::vector<double>(circuit_->buses), shift_radians)
                                       : FlowsAtEqualAngles(shift_radians);
    for (int k = 0; k < circuit_->branches(); ++k) flow_mw[k][lane] = mw[k];
  }
  if (other_solver_) return;
  for (int pass = 0; pass < kPasses; ++pass) {
    BlockInflows(lines_, flow_mw, scratch);
    AddBlockFlows(lines_, factor_, scratch, flow_mw);
  }
  for (size_t lane = 0; lane < branches.size() && !switches_.order.empty(); ++lane) {
    AddSwitchFlows(std::vector<double>(circuit_->buses),
                   [&](int k) -> double& { return flow_mw[k][lane]; });
  }
}

}  // namespace merit::audit
