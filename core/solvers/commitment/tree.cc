#include "core/solvers/commitment/tree.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/solvers/commitment/spatial_branching.h"

namespace merit::commitment {
namespace {

void Apply(const Branch& branch, StatesByUnit& states, Cuts& cuts) {
  for (const int u : branch.units) states[u][branch.period] &= branch.is_on ? kOn : kOff;
  if (!branch.cut) return;
  Interval& range = cuts.try_emplace(branch.cut->quantity, branch.cut->range).first->second;
  range = range.Intersect(branch.cut->range);
}

}  // namespace

Tree::Tree(Incumbent& incumbent, Purpose purpose, double bound, std::span<const double> center)
    : incumbent_(incumbent), purpose_(purpose) {
  Push({.bound = bound,
        .center = std::make_shared<const std::vector<double>>(center.begin(), center.end())});
}

void Tree::Push(Node node) {
  const std::scoped_lock lock(mutex_);
  constexpr int64_t kBytesBesideTheCenter = 400;
  bytes_of_a_node_ = kBytesBesideTheCenter + std::ssize(*node.center) * int64_t{sizeof(double)};
  open_.push_back(std::move(node));
  std::ranges::push_heap(open_, std::greater(), &Node::bound);
}

double Tree::Cutoff() const {
  const double cutoff = incumbent_.Cutoff();
  if (purpose_ == Purpose::kProof || cutoff == kInfinity) return cutoff;
  constexpr double kLeastGain = 0.005;  // As a share of the gap.
  return cutoff - kLeastGain * std::max(0.0, cutoff - incumbent_.bound());
}

double Tree::bound() const {
  const std::scoped_lock lock(mutex_);
  return std::min({closed_bound_, open_.empty() ? kInfinity : open_.front().bound,
                   in_hand_.empty() ? kInfinity : *in_hand_.begin()});
}

bool Tree::HasOpenNodes() const {
  const std::scoped_lock lock(mutex_);
  return !open_.empty() && open_.front().bound < Cutoff();
}

bool Tree::IsStuck() const {
  const double least = bound();
  const std::scoped_lock lock(mutex_);
  return least >= closed_bound_;
}

int64_t Tree::bytes() const {
  const std::scoped_lock lock(mutex_);
  return std::ssize(open_) * bytes_of_a_node_;
}

// A rough solve is enough to branch on. Only while every unit has one plan does it go on, first to
// check the flows and then to the optimum.
std::optional<std::array<Branch, 2>> Tree::SolveNode(Node& node, Master& master,
                                                     BranchingRule& rule) {
  const double finest = std::max(incumbent_.control().relative_gap / 4, 1e-11);
  const bool is_proof = purpose_ == Purpose::kProof;
  const double gap = is_proof ? finest : std::max(finest, 1e-6);
  const Master::Goal rough{.relative_gap = Cutoff() == kInfinity ? 1e-4 : gap,
                           .share_of_room = is_proof ? 0.1 : 0.3,
                           .rounds = 10};
  Master::Goal checked = rough;
  checked.checks_flows = true;
  const Master::Goal fine{
      .relative_gap = gap, .rounds = is_proof ? 1'000 : 30, .checks_flows = true};

  const bool has_grid = master.decomposition().has_grid();
  std::vector<Master::Goal> goals = {rough, fine};
  if (has_grid) goals = {rough, checked, fine};
  for (size_t k = 0; k < goals.size(); ++k) {
    goals[k].cutoff = Cutoff();
    const Master::Status status = master.Solve(goals[k]);
    node.bound = std::max(node.bound, master.bound());
    if (k == 0 && node.path && !node.path->branch.cut) {
      const double objective = status == Master::Status::kSolved ? master.objective() : Cutoff();
      if (objective < kInfinity) rule.Record(node.path->branch, objective - node.parent_objective);
    }
    if (status != Master::Status::kSolved) break;
    if (auto branches = rule.Choose(master)) return branches;
    if (has_grid && !goals[k].checks_flows) continue;
    std::optional<std::array<Branch, 2>> split;
    if (is_proof) {
      const double negligible = finest * std::abs(master.objective());
      split = ChooseSplit(master, std::max(negligible, master.objective() - master.bound()));
    }
    incumbent_.OfferMixture(master.mixture(), master.objective(), !split);
    if (node.bound >= Cutoff()) break;
    if (split) return split;
  }
  return std::nullopt;
}

int Tree::Descend(const StatesByUnit& states, Master& master, BranchingRule& rule, int most_nodes) {
  std::unique_lock lock(mutex_);
  if (open_.empty()) return 0;
  std::ranges::pop_heap(open_, std::greater(), &Node::bound);
  Node node = std::move(open_.back());
  open_.pop_back();
  const auto in_hand = in_hand_.insert(node.bound);
  lock.unlock();

  StatesByUnit own = states;
  Cuts cuts;
  for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) {
    Apply(path->branch, own, cuts);
  }
  master.SetCenter(*node.center);
  int count = 0;
  bool is_closed = false;
  while (!is_closed && count < most_nodes && !incumbent_.control().ShouldStop()) {
    master.SetStates(own);
    master.SetCuts(cuts);
    const int64_t evaluations = master.evaluations();
    std::optional<std::array<Branch, 2>> branches = SolveNode(node, master, rule);
    incumbent_.CountEffort(master.evaluations() - evaluations, 1);
    ++count;
    is_closed = !branches;
    if (is_closed) break;
    node.parent_objective = master.objective();
    node.center = std::make_shared<const std::vector<double>>(master.center());
    Node other = node;
    other.path = std::make_shared<const Path>(Path{std::move((*branches)[1]), node.path});
    Push(std::move(other));
    node.path = std::make_shared<const Path>(Path{std::move((*branches)[0]), node.path});
    Apply(node.path->branch, own, cuts);
  }
  if (!is_closed) Push(node);
  lock.lock();
  if (is_closed) closed_bound_ = std::min(closed_bound_, node.bound);
  in_hand_.erase(in_hand);
  return count;
}

}  // namespace merit::commitment
