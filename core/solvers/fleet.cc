#include "core/solvers/fleet.h"

#include <algorithm>
#include <utility>

#include "core/solvers/imbalance.h"
#include "core/solvers/interior_point/convex.h"
#include "core/solvers/nonconvex/nonconvex.h"
#include "core/solvers/single_period/period.h"

namespace merit {
namespace {

// The interior point method relaxes a balance with losses, which can leave a gap for branching.
Outcome SolveConvexFirst(const Model& model, const Control& control,
                         const std::function<void(Outcome&)>& settle) {
  Outcome first = SolveConvex(model, control);
  settle(first);
  if (!first.infeasibility.empty() || control.ShouldStop()) return first;
  const double cost =
      first.dispatch.empty() ? kInfinity : control.audit(first.dispatch).value_or(kInfinity);
  if (cost < kInfinity && cost - first.lower_bound <= control.AllowedGap(cost)) return first;

  Control onward = control;
  if (cost < kInfinity) onward.warm_start = first.dispatch;
  Outcome second = SolveNonconvex(model, onward);
  second.lower_bound = std::max(first.lower_bound, second.lower_bound);
  second.evaluations += first.evaluations;
  second.out_of_memory |= first.out_of_memory;
  if (cost < kInfinity &&
      (second.dispatch.empty() || control.audit(second.dispatch).value_or(kInfinity) >= cost)) {
    second.dispatch = std::move(first.dispatch);
    second.prices = std::move(first.prices);
    second.prices_are_estimates = first.prices_are_estimates;
    second.infeasibility.clear();
  } else {
    settle(second);
  }
  return second;
}

}  // namespace

Outcome SolveFleet(const Model& model, const Control& control,
                   const std::function<void(Outcome&)>& settle) {
  if (std::vector<Cause> causes = FindPlainImbalances(model); !causes.empty()) {
    return {.infeasibility = std::move(causes)};
  }
  const bool is_one_price = model.period_count() == 1 && model.reserve_mw.empty();
  if (!is_one_price && IsConvex(model, control)) return SolveConvexFirst(model, control, settle);
  Outcome outcome = is_one_price ? SolvePeriod(model, 0, model.windows.row(0), control)
                                 : SolveNonconvex(model, control);
  settle(outcome);
  return outcome;
}

}  // namespace merit
