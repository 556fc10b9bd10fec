// Each node balances the units' convex envelopes, which gives outputs y and a price λ. For any
// feasible x, the balance holds, so cost(x) = cost(x) + λ · shortfall(x). Expanded around y, the
// shortfall is linear but for the losses' curvature, which a `Convexifier` bounds unit by unit. So
// the least net cost of each unit, found on its true arcs, adds up to a valid bound for any y and
// λ.
//
// A unit's cost at y, less its least net cost, is its share of the node's gap. The search branches
// on the largest share, and drops outputs whose net cost alone would use up the gap to the best
// schedule.

#include "core/solvers/single_period/tree.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/solvers/single_period/clearing.h"
#include "core/solvers/single_period/dominance.h"

namespace merit::period {
namespace {

constexpr int64_t kMostExplainingNodes = 200;
constexpr int64_t kMostBytes = int64_t{192} << 20;

}  // namespace

Tree::Tree(Task& task)
    : task_(task),
      model_(task.model),
      found_(task.found),
      active_set_(model_.unit_count()),
      queue_(std::min(kMostBytes, task.control.max_bytes / 2)) {
  if (model_.losses) {
    descent_.emplace(*model_.losses, task.demand_mw, task.control);
    convexifier_.emplace(model_.losses->b, task.windows);
    below_ = convexifier_->QuickShift(1);
    above_ = convexifier_->QuickShift(-1);
  }
  Explore(task.arcs, -kInfinity);
  ReportBound();
}

bool Tree::Advance(int64_t arcs) {
  // Reading the clock costs as much as a small node.
  constexpr int64_t kArcsBetweenStopChecks = 1000;
  int64_t next_check = 0;
  for (int64_t done = 0; !queue_.empty() && !task_.IsSettled();
       done += 1 + static_cast<int64_t>(arcs_.arc_count())) {
    if (done > arcs) return true;
    if (done >= next_check || descent_) {
      if (task_.control.ShouldStop()) break;
      next_check = done + kArcsBetweenStopChecks;
    }
    const Node node = queue_.Pop();
    if (!Closes(node.bound) && Load(node)) Explore(arcs_, node.bound);
    ReportBound();
  }
  return false;
}

void Tree::ReportBound() {
  found_.out_of_memory = queue_.has_overflowed() && task_.control.max_bytes / 2 < kMostBytes;
  task_.Report(queue_.Bound(found_.cost));
}

bool Tree::Closes(double bound) {
  if (!(bound >= task_.Cutoff())) return false;
  queue_.Close(bound);
  return true;
}

// Returns false if the node leaves some unit no output.
bool Tree::Load(const Node& node) {
  const Split& split = *node.split;
  const std::vector<int>& active = active_set_.active();
  const int unit = active[split.position];
  const Interval side =
      node.is_upper ? Interval{split.at_mw, kInfinity} : Interval{-kInfinity, split.at_mw};
  arcs_.Clear();
  for (int k = 0; k < static_cast<int>(active.size()); ++k) {
    const Arcs arcs = k < split.arcs.size() ? split.arcs[k] : active_set_.active_arcs()[k];
    if (k == split.position ||
        (node.is_upper ? LoadsBefore(model_, task_.windows, active[k], unit)
                       : LoadsBefore(model_, task_.windows, unit, active[k]))) {
      AppendWithin(arcs, side, arcs_.open());
      if (!arcs_.Close()) return false;
    } else {
      arcs_.Add(arcs);
    }
  }
  price_ = split.price;
  if (descent_) mw_ = split.output_mw;
  return true;
}

// `arcs` are the root's, or else `arcs_`, to which units are added as they become active.
void Tree::Explore(const ArcSets& arcs, double parent_bound) {
  const bool is_root = ++found_.nodes == 1;
  envelopes_.Clear();
  if (is_root) envelopes_.Reserve(arcs.size(), arcs.arc_count());
  for (int k = 0; k < arcs.size(); ++k) builder_.Add(arcs[k], envelopes_);
  const std::optional<double> price = descent_ ? BalanceWithLosses(is_root) : Balance(is_root);
  if (!price) return;
  if (!std::isfinite(*price)) return ExploreUnbalanced(arcs, *price > 0, parent_bound);
  price_ = *price;
  double bound = BoundAt(arcs, price_);
  Branch branch = CostAndChoose(arcs);
  if (is_root && descent_ && bound < task_.Cutoff()) {
    below_ = convexifier_->Shift(1, task_.control, Absorbable(arcs));
    bound = BoundAt(arcs, price_);
    branch = CostAndChoose(arcs);
  }
  if (is_root) queue_.set_root_bound(root_bound_ = bound);
  if (Closes(std::max(bound, parent_bound))) return;

  ArcSets kept;
  kept.Reserve(arcs.size(), arcs.arc_count());
  for (int k = 0; k < arcs.size(); ++k) {
    AppendTrimmed(arcs[k], net_costs_[k], minima_[k].net + (found_.cost - bound), kept.open());
    if (!kept.Close()) return;
  }
  if (is_root && !descent_ && branch.position >= 0) {
    active_set_.FixStableUnits(kept, price_);
    const auto place =
        std::find(active_set_.active().begin(), active_set_.active().end(), branch.position);
    if (place == active_set_.active().end()) {
      active_set_ = ActiveSet(model_.unit_count());
    } else {
      kept = active_set_.active_arcs();
      branch.position = static_cast<int>(place - active_set_.active().begin());
    }
  }
  Divide(std::move(kept), branch, std::max(bound, parent_bound));
}

// Returns the price, or nothing if the node has been closed on the way.
std::optional<double> Tree::Balance(bool is_root) {
  while (true) {
    const double demand_mw = task_.demand_mw - active_set_.fixed_mw();
    const double price = Clear(envelopes_, demand_mw, task_.tolerance_mw,
                               is_root ? std::nullopt : std::optional(price_), mw_);
    long double shortfall_mw = demand_mw;
    for (const double mw : mw_) shortfall_mw -= mw;
    shortfall_mw_ = static_cast<double>(shortfall_mw);
    if (active_set_.stable_prices().Contains(price)) return price;
    while (!active_set_.stable_prices().Contains(price) &&
           arcs_.size() == std::ssize(active_set_.active())) {
      price_ = active_set_.stable_prices().Clamp(price);
      if (Closes(BoundAt(arcs_, price_))) return std::nullopt;
      active_set_.ActivateToward(price, found_.cost - root_bound_);
    }
    for (int k = arcs_.size(); k < active_set_.active_arcs().size(); ++k) {
      arcs_.Add(active_set_.active_arcs()[k]);
      builder_.Add(arcs_[k], envelopes_);
    }
  }
}

double Tree::BalanceWithLosses(bool is_root) {
  if (is_root) {
    Clear(envelopes_, task_.demand_mw, task_.tolerance_mw, std::nullopt, mw_);
    Clear(envelopes_, task_.demand_mw + model_.losses->Loss(mw_), task_.tolerance_mw, std::nullopt,
          mw_);
  }
  const double price = descent_->Run(envelopes_, task_.tolerance_mw, price_, mw_);
  shortfall_mw_ = descent_->shortfall_mw();
  return price;
}

// How much of the losses' concavity each unit's own curvature outweighs, at the present price.
std::vector<double> Tree::Absorbable(const ArcSets& arcs) const {
  std::vector<double> absorb;
  for (int k = 0; k < arcs.size() && price_ > 0; ++k) {
    absorb.push_back(std::min(1.0, LeastCurvature(arcs[k]) / (2 * price_)));
  }
  return absorb;
}

NetCost Tree::NetCostOf(int k, double price) const {
  if (!descent_) return {mw_[k], price};
  return {mw_[k], price * descent_->delivery()[k],
          price > 0 ? price * below_[k] : -price * above_[k]};
}

// Returns the node's bound at this price.
double Tree::BoundAt(const ArcSets& arcs, double price) {
  net_costs_.resize(arcs.size());
  minima_.resize(arcs.size());
  long double bound = active_set_.fixed_cost() + price * shortfall_mw_;
  for (int k = 0; k < arcs.size(); ++k) {
    net_costs_[k] = NetCostOf(k, price);
    minima_[k] = Minimize(arcs[k], net_costs_[k]);
    bound += minima_[k].net;
  }
  return static_cast<double>(bound);
}

// Keeps the relaxed outputs if they are the best schedule yet, and says where to branch.
Tree::Branch Tree::CostAndChoose(const ArcSets& arcs) {
  Branch branch;
  long double cost = active_set_.fixed_cost();
  bool is_allowed = true;
  for (int k = 0; k < arcs.size(); ++k) {
    const double unit_cost = CostAt(arcs[k], mw_[k]);
    is_allowed = is_allowed && unit_cost < kInfinity;
    if (is_allowed) cost += unit_cost;
    const double share = unit_cost - minima_[k].net;
    if (!(share > branch.share)) continue;
    // Above its envelope, a cut at the output itself removes the share. On it, the share comes
    // from the losses' curvature, and shrinks with the distance to the rival output.
    const bool is_on_envelope = net_costs_[k].curvature > 0 &&
                                unit_cost - EnvelopeAt(envelopes_[k], mw_[k]) < 0.5 * share &&
                                unit_cost < kInfinity;
    const double at_mw = is_on_envelope ? (mw_[k] + minima_[k].mw) / 2 : mw_[k];
    const Interval span = SpanOf(arcs[k]);
    if (span.low < at_mw && at_mw < span.high) branch = {share, k, at_mw};
  }
  if (is_allowed && cost < found_.cost) Keep(static_cast<double>(cost));
  return branch;
}

void Tree::Keep(double cost) {
  found_.cost = cost;
  active_set_.Expand(mw_, found_.output_mw);
  queue_.EndDive();
}

// Outputs that the audit would accept are kept, unless all they save is the price of their miss.
// They count as dearer by twice that, so that a balanced neighbour which comes later replaces them.
void Tree::ConsiderNearMiss(const ArcSets& arcs) {
  double cost = active_set_.fixed_cost();
  for (int k = 0; k < arcs.size(); ++k) cost += CostAt(arcs[k], mw_[k]);
  cost += 2 * std::abs(price_ * shortfall_mw_);
  if (cost < task_.Cutoff()) Keep(cost);
}

// The outputs came as near to the demand as they could. Without losses that is a proof. With
// them, it is one unless the units could gain the rest from the losses' curvature.
void Tree::ExploreUnbalanced(const ArcSets& arcs, bool is_short, double parent_bound) {
  if (descent_ && is_short && found_.nodes == 1) {
    below_ = convexifier_->Shift(1, task_.control);
  }
  Branch branch;
  double attainable_mw = 0;
  for (int k = 0; descent_ && k < arcs.size(); ++k) {
    const NetCost gain = NetCostOf(k, is_short ? 1 : -1);
    const Interval span = SpanOf(arcs[k]);
    const double end_mw = gain.At({span.low}) < gain.At({span.high}) ? span.low : span.high;
    const double gain_mw = -gain.At({end_mw});
    attainable_mw += gain_mw;
    const double at_mw = (mw_[k] + end_mw) / 2;
    if (gain_mw > branch.share && span.low < at_mw && at_mw < span.high) {
      branch = {gain_mw, k, at_mw};
    }
  }
  const double miss_mw = std::abs(shortfall_mw_);
  if (miss_mw <= kForgivenMw) ConsiderNearMiss(arcs);
  double& least_mw = is_short ? found_.least_shortfall_mw : found_.least_surplus_mw;
  const double nearest_mw = miss_mw - attainable_mw;
  const bool may_balance = !(attainable_mw <= task_.tolerance_mw / 2 || nearest_mw > kForgivenMw);
  // The explanation quotes the least miss, which is worth some more nodes.
  const bool may_come_nearer = found_.cost == kInfinity && found_.nodes < kMostExplainingNodes &&
                               branch.position >= 0 &&
                               nearest_mw < std::min(least_mw, miss_mw) - kForgivenMw;
  if (may_balance || may_come_nearer) return Divide(arcs, branch, parent_bound);
  least_mw = std::min(least_mw, miss_mw);
}

void Tree::Divide(ArcSets arcs, const Branch& branch, double bound) {
  if (branch.position < 0) {
    queue_.Close(bound);
    return;
  }
  // Until there is a schedule, dive toward the nearer edge of whatever zone is in the way.
  const bool dive = found_.cost == kInfinity;
  double below_mw = -kInfinity;
  double above_mw = kInfinity;
  for (const Arc& arc : dive ? arcs[branch.position] : Arcs()) {
    if (arc.low.mw <= branch.at_mw) below_mw = arc.high.mw;
    if (arc.high.mw >= branch.at_mw) above_mw = std::min(above_mw, arc.low.mw);
  }
  if (dive && below_mw < above_mw) NoteBlocking(active_set_.active()[branch.position]);
  const auto bytes = static_cast<int64_t>(sizeof(Split) + arcs.arc_count() * sizeof(Arc) +
                                          arcs.size() * (descent_ ? 2 : 1) * sizeof(double));
  const auto split =
      std::make_shared<const Split>(Split{std::move(arcs), descent_ ? mw_ : std::vector<double>(),
                                          price_, branch.position, branch.at_mw});
  const bool upper_first = above_mw - branch.at_mw < branch.at_mw - below_mw;
  // The child that waits longer answers for what they share.
  queue_.Push({bound, split, !upper_first}, bytes, dive);
  queue_.Push({bound, split, upper_first}, 0, dive);
}

void Tree::NoteBlocking(int unit) {
  std::vector<int>& units = found_.blocking_units;
  const auto place = std::lower_bound(units.begin(), units.end(), unit);
  if (place == units.end() || *place != unit) units.insert(place, unit);
}

}  // namespace merit::period
