// The user's own constraints.

#include <algorithm>
#include <map>

#include "core/network/flow_survey.h"
#include "core/problem/features.h"

namespace merit {
namespace {

class TermReader {
 public:
  explicit TermReader(Builder& builder)
      : builder_(builder),
        units_(PositionsOf(builder.problem.units())),
        storage_(PositionsOf(builder.problem.storage())),
        branches_(PositionsOf(builder.problem.network().branches())),
        links_(PositionsOf(builder.problem.network().links())),
        most_flow_mw_(builder.model.period_count()) {}

  void Add(const v1::ConstraintTerm& term, int t, Sum& sum) {
    const Layout& layout = builder_.layout;
    if (term.has_unit()) {
      sum.Add(layout.output(t, units_.at(term.unit())), term.weight());
    } else if (term.has_storage()) {
      const Layout::Storage own = layout.storage(t, storage_.at(term.storage()));
      sum.Add(own.discharge, term.weight()).Add(own.charge, -term.weight());
    } else if (term.has_link()) {
      const Layout::Link own = layout.links(t, links_.at(term.link()));
      sum.Add(own.forth, term.weight()).Add(own.back, -term.weight());
    } else {
      sum.Add(MeteredFlow(t, branches_.at(term.branch())), term.weight());
    }
  }

 private:
  int MeteredFlow(int t, int branch) {
    Grid& grid = *builder_.grid;
    if (grid.TopologyIn(t).in_service[branch] == 0) return kNone;
    const auto [entry, is_new] = metered_.try_emplace({t, branch});
    if (!is_new) return entry->second;
    double& most_mw = most_flow_mw_[t];
    if (most_mw == 0)
      most_mw = MostFlowMw(grid, t, builder_.injections[t], builder_.program().variables);
    entry->second = builder_.AddVariable({.range = {-most_mw, most_mw}, .period = t});
    grid.periods[t].metered_flows.push_back({entry->second, branch});
    return entry->second;
  }

  Builder& builder_;
  const Positions units_;
  const Positions storage_;
  const Positions branches_;
  const Positions links_;
  std::vector<double> most_flow_mw_;
  std::map<std::pair<int, int>, int> metered_;
};

}  // namespace

void AddUserConstraints(Builder& builder) {
  const auto& constraints = builder.problem.constraints();
  if (constraints.empty() || !builder.Open()) return;
  TermReader reader(builder);
  Sum sum;
  for (int k = 0; k < constraints.size(); ++k) {
    const v1::Constraint& constraint = constraints[k];
    const auto require = [&](int period, double divisor) {
      const int t = std::max(period, 0);
      builder.Require(Requirement::Kind::kUserConstraint, k, period, sum,
                      {ValueIn(constraint.min(), t, -kInfinity) / divisor,
                       ValueIn(constraint.max(), t, kInfinity) / divisor},
                      constraint.has_violation_price() ? std::optional(constraint.violation_price())
                                                       : std::nullopt);
      sum.Clear();
    };
    for (int t = 0; t < builder.model.period_count(); ++t) {
      if (!builder.GoesOn()) return;
      for (const v1::ConstraintTerm& term : constraint.terms()) reader.Add(term, t, sum);
      if (!constraint.over_horizon()) require(t, 1);
    }
    if (constraint.over_horizon()) require(Requirement::kWholeHorizon, builder.model.period_hours);
  }
}

}  // namespace merit
