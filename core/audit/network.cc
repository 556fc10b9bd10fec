#include "core/audit/network.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"

namespace merit::audit {
namespace {

// A branch this near to a limit is listed as binding.
constexpr double kBindingMw = 1e-5;

double NormalLimit(const v1::Branch& branch, int t) {
  return InPeriod(branch.limit_by_period_mw(), t,
                  branch.has_limit_mw() ? branch.limit_mw() : kUnlimited);
}

double EmergencyLimit(const v1::Branch& branch, int t) {
  return branch.has_emergency_limit_mw() ? branch.emergency_limit_mw() : NormalLimit(branch, t);
}

// Returns the larger excess over an angle limit, as the flow that it amounts to.
double AuditAngle(const System& system, int t, int k, double flow_mw, Findings& findings) {
  constexpr double kRadiansPerDegree = std::numbers::pi / 180;
  const v1::Branch& branch = system.problem.network().branches(k);
  const double mw_per_radian = system.circuit.mw_per_radian[k];
  double worst_mw = -kUnlimited;
  if (mw_per_radian == 0) return worst_mw;
  const auto note = [&](double sign, double limit_degrees, const char* fault) {
    const double angle = flow_mw / mw_per_radian + system.circuit.shift_radians[k];
    const double excess_mw =
        sign * (angle - limit_degrees * kRadiansPerDegree) * std::abs(mw_per_radian);
    findings.Note(v1::VIOLATION_KIND_BRANCH_ANGLE, t, {Subject::kBranch, k}, excess_mw, fault);
    worst_mw = std::max(worst_mw, excess_mw);
  };
  if (branch.has_min_angle_degrees()) {
    note(-1, branch.min_angle_degrees(), "is below its least angle difference");
  }
  if (branch.has_max_angle_degrees()) {
    note(1, branch.max_angle_degrees(), "is above its greatest angle difference");
  }
  return worst_mw;
}

void AuditBranch(const System& system, int t, int k, const WorstFlow& worst, Findings& findings) {
  const v1::Branch& branch = system.problem.network().branches(k);
  const v1::ShortagePrices& prices = system.problem.shortage_prices();
  const bool is_soft = branch.has_overload_price() || prices.has_overload();
  v1::Period& period = findings.period(t);
  double overload_mw = 0;
  const auto note = [&](int contingency, double excess_mw, const char* fault) {
    if (is_soft && std::isfinite(excess_mw)) return;
    findings.Note(v1::VIOLATION_KIND_BRANCH_LIMIT, t, {Subject::kBranch, k, contingency}, excess_mw,
                  fault);
  };
  const auto list = [&](double mw, double excess_mw) {
    v1::BindingBranch* binding = period.add_binding_branches();
    binding->set_branch(NameOrPosition(branch.name(), k));
    binding->set_index(k);
    binding->set_flow_mw(mw);
    if (is_soft && std::isfinite(excess_mw)) binding->set_overload_mw(Findings::Payable(excess_mw));
    overload_mw = std::max(overload_mw, binding->overload_mw());
    return binding;
  };
  const double flow_mw = period.flow_mw(k);
  const double excess_mw = std::abs(flow_mw) - NormalLimit(branch, t);
  note(-1, excess_mw, "exceeds its limit");
  if (std::max(excess_mw, AuditAngle(system, t, k, flow_mw, findings)) >= -kBindingMw) {
    list(flow_mw, excess_mw);
  }
  if (worst.contingency >= 0) {
    const double after_mw = std::abs(worst.mw) - EmergencyLimit(branch, t);
    note(worst.contingency, after_mw, "exceeds its emergency limit");
    list(worst.mw, after_mw)->set_contingency(system.ContingencyName(worst.contingency));
  }
  if (overload_mw == 0) return;
  const double price = branch.has_overload_price() ? branch.overload_price() : prices.overload();
  period.set_overload_mw(period.overload_mw() + overload_mw);
  findings.costs().overloads += system.hours * price * overload_mw;
}

// `splits` counts, for each contingency, the periods in which it would split an island.
v1::Warning LeftOutWarning(const System& system, const std::vector<int>& splits,
                           std::vector<int> periods) {
  std::vector<std::string> names;
  bool is_always = true;
  for (int c = 0; c < system.contingencies(); ++c) {
    if (splits[c] == 0) continue;
    names.push_back(system.ContingencyName(c));
    is_always = is_always && splits[c] == system.periods;
  }
  if (is_always) periods.clear();
  std::ranges::sort(periods);
  const bool is_one = names.size() == 1;
  return MakeWarning(v1::WARNING_KIND_CONTINGENCY_LEFT_OUT, names, periods,
                     absl::StrCat(is_one ? "Contingency " : "Contingencies ", QuotedList(names),
                                  is_one ? " is" : " are", " left out",
                                  is_always ? ", because " : " in the periods in which ",
                                  is_one ? "it" : "each", " would split an island."));
}

}  // namespace

absl::StatusOr<NetworkAudit> NetworkAudit::Create(const System& system,
                                                  std::span<const ForcedOutputs> forced,
                                                  const AuditControl& control,
                                                  std::vector<v1::Warning>& warnings) {
  constexpr int64_t kMostKept = 8'000'000;  // Some 100 MB.
  NetworkAudit network(system);
  network.capacities_ = BusCapacities(system, forced);
  network.GroupPeriods();
  std::vector<int> splits(system.contingencies());
  std::vector<int> split_periods;
  int64_t kept = 0;
  for (Topology& topology : network.topologies_) {
    if (kept > 0 && control.Stopped()) return AuditControl::StoppedStatus();
    const auto equations = network.EquationsOf(topology, control);
    if (!equations.ok()) return equations.status();
    if (kept < kMostKept) topology.equations = *equations;
    kept += (*equations)->power_flow.size() + 6 * std::ssize((*equations)->outages);
    const std::vector<int>& periods = topology.periods;
    for (const int c : (*equations)->left_out) splits[c] += static_cast<int>(periods.size());
    if ((*equations)->left_out.empty()) continue;
    split_periods.insert(split_periods.end(), periods.begin(), periods.end());
  }
  if (!split_periods.empty()) warnings.push_back(LeftOutWarning(system, splits, split_periods));
  return network;
}

void NetworkAudit::GroupPeriods() {
  std::vector<const v1::Branch*> changing;
  for (const v1::Branch& branch : system_->problem.network().branches()) {
    if (branch.online_size() > 1) changing.push_back(&branch);
  }
  std::unordered_map<std::vector<bool>, size_t> known;
  std::vector<bool> online(changing.size());
  for (int t = 0; t < system_->periods; ++t) {
    for (size_t j = 0; j < changing.size(); ++j) online[j] = changing[j]->online(t);
    const auto [at, is_new] = known.try_emplace(online, topologies_.size());
    if (is_new) topologies_.emplace_back();
    topologies_[at->second].periods.push_back(t);
  }
}

absl::StatusOr<std::shared_ptr<const NetworkAudit::Equations>> NetworkAudit::EquationsOf(
    const Topology& topology, const AuditControl& control) const {
  if (topology.equations) return topology.equations;
  const Circuit& circuit = system_->circuit;
  std::vector<bool> online(circuit.branches());
  for (int k = 0; k < circuit.branches(); ++k) {
    online[k] =
        InPeriod(system_->problem.network().branches(k).online(), topology.periods[0], true);
  }
  const double solves = static_cast<double>(topology.periods.size()) + system_->contingencies();
  absl::StatusOr<PowerFlow> power_flow = PowerFlow::Create(circuit, online, solves, control);
  if (!power_flow.ok()) return power_flow.status();
  auto equations = std::make_shared<Equations>(Equations{*std::move(power_flow)});
  if (system_->contingencies() == 0) return equations;
  const CutTest cuts(circuit.ends, online, equations->power_flow.islands());
  const int listed = static_cast<int>(system_->listed_contingencies.size());
  for (int c = 0; c < system_->contingencies(); ++c) {
    Outage outage{c, c < listed ? system_->listed_contingencies[c] : std::vector{c - listed}};
    if (outage.branches.size() > kBlockWidth && control.Stopped()) {
      return AuditControl::StoppedStatus();
    }
    std::erase_if(outage.branches, [&](int k) { return !online[k]; });
    if (cuts.Splits(outage.branches)) {
      equations->left_out.push_back(c);
    } else if (!outage.branches.empty()) {
      equations->outages.push_back(std::move(outage));
    }
  }
  return equations;
}

bool NetworkAudit::Run(const v1::Schedule& schedule, const AuditControl& control,
                       Findings& findings) const {
  // Screening more periods together would weaken the bound that dismisses branches.
  constexpr size_t kPeriodsAtOnce = 64;
  StrandedReserve stranded;
  for (const Topology& topology : topologies_) {
    const auto equations = EquationsOf(topology, control);
    if (!equations.ok()) return false;
    const PowerFlow& power_flow = (*equations)->power_flow;
    for (std::span<const int> left = topology.periods; !left.empty();) {
      const std::span<const int> periods = left.first(std::min(kPeriodsAtOnce, left.size()));
      left = left.subspan(periods.size());
      for (const int t : periods) {
        if (control.Stopped()) return false;
        const std::vector<double> flow_mw = power_flow.Flows(AuditBuses(
            *system_, capacities_, power_flow.islands(), schedule.periods(t), t, findings));
        findings.period(t).mutable_flow_mw()->Add(flow_mw.begin(), flow_mw.end());
        stranded.Check(*system_, power_flow.islands(), t, findings);
      }
      if (!AuditBranches(**equations, periods, control, findings)) return false;
    }
  }
  stranded.Warn(*system_, findings);
  return true;
}

bool NetworkAudit::AuditBranches(const Equations& equations, std::span<const int> periods,
                                 const AuditControl& control, Findings& findings) const {
  const std::vector<bool>& online = equations.power_flow.online();
  const auto& branches = system_->problem.network().branches();
  const int count = static_cast<int>(periods.size());
  Table<WorstFlow> worst;
  if (!equations.outages.empty()) {
    worst = Table<WorstFlow>(branches.size(), count);
    Table<double> intact_mw(branches.size(), count);
    for (int k = 0; k < branches.size(); ++k) {
      for (int j = 0; j < count; ++j) {
        intact_mw(k, j) = findings.period(periods[j]).flow_mw(k);
        worst(k, j).size_mw =
            online[k] ? EmergencyLimit(branches[k], periods[j]) - kBindingMw : kUnlimited;
      }
    }
    if (!FindWorstFlows(equations.power_flow, equations.outages, intact_mw, control, worst)) {
      return false;
    }
  }
  for (int j = 0; j < count; ++j) {
    for (int k = 0; k < branches.size(); ++k) {
      if (!online[k]) continue;
      AuditBranch(*system_, periods[j], k, worst.empty() ? WorstFlow() : worst(k, j), findings);
    }
  }
  return true;
}

}  // namespace merit::audit
