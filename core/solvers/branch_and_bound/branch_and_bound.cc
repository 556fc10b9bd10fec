// Shares a search's effort between the proof, which is one tree or a tree for each group of
// periods, and the local search that improves the incumbent.

#include "core/solvers/branch_and_bound/branch_and_bound.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/model/model.h"
#include "core/solvers/branch_and_bound/decomposition.h"
#include "core/solvers/branch_and_bound/local_search.h"
#include "core/solvers/branch_and_bound/pair_cuts.h"
#include "core/solvers/branch_and_bound/tree.h"

namespace merit {
namespace branching {
namespace {

// The least effort in one turn of the proof or of the local search: a few hundredths of a second.
constexpr int64_t kEffortPerTurn = 500'000;
// What the local search may spend for each unit that the proof does, once it finds nothing.
constexpr double kLocalShare = 0.25;
constexpr int64_t kMostNodeBytes = int64_t{256} << 20;

class Search {
 public:
  Search(const Program& program, const ProgramControl& control, const Solution& known,
         int64_t max_nodes)
      : program_(program),
        control_(control),
        known_(known),
        context_{.control = control, .threads = control.threads, .max_nodes = max_nodes},
        incumbent_(Judge(), [this] { Report(); }),
        reported_bound_(known.lower_bound / program.period_hours),
        flow_limits_(known.flow_limits) {
    context_.control.report = [this](const Snapshot& snapshot) {
      reported_bound_ =
          std::max(reported_bound_.load(), snapshot.lower_bound / program_.period_hours);
      Report();
    };
    if (!program.quadratic.uses.empty())
      context_.quadratic.emplace(program.quadratic.matrix, control);
  }

  Solution Run() {
    program_.exclusive_pairs.empty() ? RunPass(program_) : RunPass(WithPairCuts(program_));
    // Those cuts can leave a node too thin to solve, so a search that has stalled goes on without.
    if (!program_.exclusive_pairs.empty() && !incumbent_.empty() && !IsOver()) {
      const double with_cuts = bound_;
      RunPass(program_);
      bound_ = std::max(bound_, with_cuts);
    }
    // What the audit lets pass may lie outside every leaf, so the search is then repeated with
    // room for its tolerance.
    const bool excludes_incumbent = bound_ - incumbent_.cost() > 1e-6 * (1 + std::abs(bound_));
    if (bound_ == kInfinity || excludes_incumbent ||
        (incumbent_.empty() && !context_.ShouldStop())) {
      context_.tolerance = kToleranceMw;
      RunPass(program_);
    }
    solution_.values = incumbent_.values();
    solution_.is_infeasible = bound_ == kInfinity && incumbent_.empty();
    solution_.lower_bound = std::max(known_.lower_bound, bound_ * program_.period_hours);
    solution_.out_of_memory = solution_.out_of_memory || context_.out_of_memory;
    solution_.out_of_time = Clock::now() >= context_.control.deadline;
    solution_.flow_limits = std::move(flow_limits_);
    solution_.evaluations = context_.solves;
    solution_.nodes = context_.nodes;
    return std::move(solution_);
  }

 private:
  Incumbent::Judge Judge() const {
    if (!control_.audit_values) return {};
    return [this](std::span<const double> values) -> std::optional<double> {
      const std::optional<double> cost = control_.audit_values(values);
      return cost ? std::optional(*cost / program_.period_hours) : std::nullopt;
    };
  }

  void Report() const {
    control_.report({.iteration = context_.nodes,
                     .best_cost = incumbent_.cost() * program_.period_hours,
                     .lower_bound = reported_bound_ * program_.period_hours,
                     .evaluations = context_.solves});
  }

  double AllowedGap(double cost) const {
    return control_.AllowedGap(cost * program_.period_hours) / program_.period_hours;
  }

  void RaiseBound(double bound) {
    bound_ = std::max(bound_, bound);
    // A bound over the incumbent's cost, or an infinite one, may yet be revised by the second pass.
    if (bound_ <= reported_bound_ || bound_ == kInfinity || bound_ > incumbent_.cost()) return;
    reported_bound_ = bound_;
    Report();
  }

  bool IsOver() {
    if (!incumbent_.empty()) context_.control.deadline = control_.deadline - time_for_prices_;
    const double bound = std::max(bound_, known_.lower_bound / program_.period_hours);
    return bound == kInfinity || context_.ShouldStop() ||
           (!incumbent_.empty() &&
            incumbent_.cost() - bound <= 0.99 * AllowedGap(incumbent_.cost()));
  }

  void TakeStarts(Tree& whole) {
    if (!known_.values.empty()) {
      control_.audit_values ? void(incumbent_.Offer(known_.values, -kInfinity))
                            : whole.OfferSolution(known_.values);
    }
    const std::vector<double>& start = control_.start;
    if (start.empty()) return;
    const bool is_complete = std::ranges::none_of(start, [](double x) { return std::isnan(x); });
    if (is_complete && control_.audit_values) {
      incumbent_.Offer(start, -kInfinity);
    } else {
      whole.Complete(start);
    }
  }

  void SolveRoot(Tree& whole) {
    const Clock::time_point begun = Clock::now();
    const int64_t solves = context_.solves;
    whole.Advance(1);
    const Clock::duration per_solve =
        (Clock::now() - begun) / std::max<int64_t>(1, context_.solves - solves);
    time_for_prices_ = std::min(3 * per_solve, (control_.deadline - begun) / 4);
    // From here on the threads solve nodes, one each.
    context_.control.threads = 1;
    RaiseBound(whole.bound());
    if (whole.root().has_prices() &&
        std::ranges::any_of(program_.variables, &Variable::is_binary)) {
      solution_.hull_multipliers = whole.root_multipliers();
      solution_.hull_multipliers->constraints.resize(program_.constraints.size());
    }
  }

  // A start that is no solution, such as yesterday's, still says on which sides to look for one.
  void FollowStart(Tree& whole, LocalSearch& local) {
    std::vector<double> guide = control_.start;
    for (size_t j = 0; j < guide.size(); ++j) {
      guide[j] = program_.variables[j].range.Clamp(std::isnan(guide[j]) ? whole.root().values[j]
                                                                        : guide[j]);
    }
    const double before = incumbent_.cost();
    local.Descend(guide);
    if (incumbent_.cost() == before && !IsOver()) whole.DiveFromRoot({.is_hasty = true}, guide);
  }

  // Returns whether the gap shrank enough to matter.
  bool Improve(Tree& whole, LocalSearch& local, int64_t effort) {
    const double before = incumbent_.cost();
    if (incumbent_.empty()) {
      whole.DiveFromRoot({.random = failed_dives_++ > 0 ? &random_ : nullptr});
      return !incumbent_.empty();
    }
    if (!guide_.empty() && turns_++ % 4 == 0) local.Descend(std::exchange(guide_, {}));
    local.SearchNeighborhoods(context_.effort + effort);
    if (descended_cost_ - incumbent_.cost() > 0.1 * (incumbent_.cost() - bound_) && !IsOver()) {
      local.Descend(incumbent_.values());
      descended_cost_ = incumbent_.cost();
    }
    return before - incumbent_.cost() > 2e-3 * (before - bound_);
  }

  void Explore(Tree& whole, int64_t node_bytes) {
    const int64_t turn = std::max(kEffortPerTurn * context_.threads, context_.effort / 2);
    std::optional<LocalSearch> local;
    std::optional<Decomposition> parts;
    if (whole.root().has_prices()) {
      local.emplace(whole, context_, incumbent_);
      if (!control_.start.empty()) FollowStart(whole, *local);
      const Interval costs = {whole.root().bound, std::min(incumbent_.cost(), whole.root().cost)};
      parts.emplace(whole, context_, incumbent_, AllowedGap(costs.Clamp(0)), node_bytes);
    }
    // In turns. Small problems are proven before the local search has earned its first.
    double credit = 0;
    while (!IsOver() && !whole.is_done()) {
      const int64_t begun = context_.effort;
      const bool is_local_turn = local && credit >= 2 * kLocalShare;
      if (is_local_turn) {
        if (Improve(whole, *local, turn)) credit = 3;
      } else if (parts && parts->is_useful()) {
        if (std::vector<double> broken = parts->Advance(begun + turn); !broken.empty()) {
          guide_ = std::move(broken);
        }
        RaiseBound(parts->bound());
      } else {
        whole.Advance(INT32_MAX, context_.threads, begun + turn);
        RaiseBound(whole.bound());
      }
      const double turns = static_cast<double>(context_.effort - begun) / static_cast<double>(turn);
      credit +=
          is_local_turn ? -std::max(turns, 0.1) : turns * (incumbent_.empty() ? 1 : kLocalShare);
    }
    if (parts) flow_limits_ = parts->flow_limits();
  }

  void RunPass(const Program& program) {
    bound_ = -kInfinity;
    const int64_t node_bytes = std::min(kMostNodeBytes, control_.max_bytes / 4);
    Tree whole(program, context_, incumbent_,
               {.max_bytes = node_bytes,
                .flow_limits = flow_limits_,

                .is_whole = true});
    TakeStarts(whole);
    if (!IsOver()) SolveRoot(whole);
    if (!IsOver() && !whole.is_done()) Explore(whole, node_bytes);
    RaiseBound(whole.bound());
    solution_.out_of_memory = whole.has_overflowed() && !IsOver();
    std::ranges::copy(whole.flow_limits(), std::back_inserter(flow_limits_));
    std::ranges::sort(flow_limits_);
    flow_limits_.erase(std::unique(flow_limits_.begin(), flow_limits_.end()), flow_limits_.end());
  }

  const Program& program_;
  const ProgramControl& control_;
  const Solution& known_;
  Context context_;
  Incumbent incumbent_;
  double bound_ = -kInfinity;  // Of the present pass.
  std::atomic<double> reported_bound_;
  std::vector<FlowLimit> flow_limits_;
  Clock::duration time_for_prices_ = {};
  Random random_{control_.seed};
  std::vector<double> guide_;  // From the groups of periods, for a descent to start from.
  double descended_cost_ = kInfinity;
  int turns_ = 0;
  int failed_dives_ = 0;
  Solution solution_;
};

}  // namespace
}  // namespace branching

Solution SolveByBranching(const Program& program, const ProgramControl& control,
                          const Solution& known, int64_t max_nodes) {
  return branching::Search(program, control, known, max_nodes).Run();
}

}  // namespace merit
