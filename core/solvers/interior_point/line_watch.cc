#include "core/solvers/interior_point/line_watch.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/kernels.h"

namespace merit::convex {
namespace {

constexpr double kOverloadMw = 1e-8;
constexpr size_t kFirstLines = 30;
// A shift factor this small is the rounding error of a zero.
constexpr double kLeastFactor = 1e-14;

double Overload(Interval allowed, double flow) {
  return std::isnan(flow) ? kInfinity : std::max(allowed.low - flow, flow - allowed.high);
}

}  // namespace

LineWatch::LineWatch(const Model& model, const Control& control)
    : model_(model),
      control_(control),
      power_flow_(*model.network),
      lines_(model.period_count()),
      factors_(model.network->branches.size()) {}

bool LineWatch::WatchWorst(int period, const std::vector<double>& flows, double least_overload_mw) {
  const std::vector<BranchModel>& branches = model_.network->branches;
  std::vector<Line>& lines = lines_[period];
  std::vector<bool> watched(branches.size());
  for (const Line& line : lines) watched[line.branch] = true;

  std::vector<std::pair<double, int>> worst;
  for (size_t k = 0; k < branches.size(); ++k) {
    const double overload = Overload(branches[k].flow_mw, flows[k]);
    if (overload > least_overload_mw && std::isfinite(overload) && !watched[k]) {
      worst.emplace_back(-overload / (std::abs(flows[k]) + std::abs(overload) + kOverloadMw),
                         static_cast<int>(k));
    }
  }
  // Relieving the worst relieves many others. Doubling keeps the rounds few all the same.
  std::sort(worst.begin(), worst.end());
  worst.resize(std::min(worst.size(), kFirstLines + lines.size()));
  for (const auto& [share, branch] : worst) {
    if (factors_[branch].empty()) {
      if (control_.ShouldStop()) break;
      const std::vector<double> by_bus = power_flow_.ShiftFactors(branch);
      factors_[branch].reserve(model_.units.size());
      for (const UnitModel& unit : model_.units) {
        factors_[branch].push_back(std::abs(by_bus[unit.bus]) > kLeastFactor ? by_bus[unit.bus]
                                                                             : 0);
      }
    }
    lines.push_back({branch});
  }
  return !worst.empty();
}

LineWatch::Survey LineWatch::Check(const Dispatch& dispatch, Take take) {
  const NetworkModel& network = *model_.network;
  const double least_mw = take == Take::kFull ? -kOverloadMw : kOverloadMw;
  Survey survey;
  std::vector<double> injections(network.island_of_bus.size());
  for (int t = 0; t < model_.period_count(); ++t) {
    if (t > 0 && control_.ShouldStop()) return {kInfinity, survey.added};
    const std::span<const double> outputs = dispatch.row(t);
    for (int bus = 0; bus < network.load_mw.columns(); ++bus) {
      injections[bus] = -network.load_mw(t, bus);
    }
    for (size_t i = 0; i < outputs.size(); ++i) injections[model_.units[i].bus] += outputs[i];
    const std::vector<double> flows = power_flow_.Flows(injections);
    double worst = -kInfinity;
    for (size_t k = 0; k < flows.size(); ++k) {
      worst = std::max(worst, Overload(network.branches[k].flow_mw, flows[k]));
    }
    survey.worst_overload_mw = std::max(survey.worst_overload_mw, worst);
    if (take == Take::kNone || worst <= least_mw || !WatchWorst(t, flows, least_mw)) continue;
    survey.added = true;
    for (Line& line : lines_[t]) {
      line.idle_flow_mw =
          flows[line.branch] - Dot(factors_[line.branch].data(), outputs.data(), outputs.size());
    }
  }
  return survey;
}

}  // namespace merit::convex
