#include "core/solvers/single_period/family_tree.h"

#include <algorithm>
#include <utility>

namespace merit::period {
namespace {

constexpr size_t kMostBytes = size_t{64} << 20;

bool ComesLater(const FamilyNode& a, const FamilyNode& b) { return a.bound > b.bound; }

}  // namespace

FamilyTree::FamilyTree(Task& task)
    : task_(task), families_(FindFamilies(task)), relaxation_(task, families_) {
  if (families_.members.empty()) return;
  FamilyNode root{.price = relaxation_.root_price()};
  for (const std::vector<int>& members : families_.members) {
    root.benches.push_back({{{-kInfinity, kInfinity}, static_cast<int>(members.size())}});
  }
  Push(std::move(root));
}

bool FamilyTree::Advance(int64_t arcs) {
  const size_t most_nodes = kMostBytes / (2048 + 64 * families_.members.size());
  const int64_t until = relaxation_.work() + arcs;
  while (!heap_.empty() && heap_.size() < most_nodes && !task_.IsSettled() &&
         !task_.control.ShouldStop()) {
    if (relaxation_.work() > until) return true;
    std::pop_heap(heap_.begin(), heap_.end(), ComesLater);
    FamilyNode node = std::move(heap_.back());
    heap_.pop_back();
    Explore(std::move(node));
    task_.Report(std::min(closed_bound_, heap_.empty() ? kInfinity : heap_.front().bound));
  }
  return false;
}

void FamilyTree::Explore(FamilyNode node) {
  ++task_.found.nodes;
  const FamilyRelaxation::Advice advice = relaxation_.Solve(node);
  if (node.bound >= task_.Cutoff() || advice.unit < 0) {
    closed_bound_ = std::min(closed_bound_, node.bound);
  } else if (!advice.is_between_pieces || !DivideByCount(node, advice.unit)) {
    DivideByUnit(node, advice.unit, advice.at_mw);
  }
}

bool FamilyTree::DivideByCount(const FamilyNode& node, int unit) {
  const int family = families_.family[unit];
  if (family < 0) return false;
  const auto level_of = [&](int i) { return families_.gauge[i].Level(relaxation_.output_mw()[i]); };
  const double level = level_of(unit);
  const std::vector<int>& members = families_.members[family];
  const auto rank = static_cast<int>(
      std::count_if(members.begin(), members.end(), [&](int i) { return level_of(i) > level; }));
  const std::vector<Bench>& benches = node.benches[family];
  std::vector<Bench> sides[] = {Restricted(benches, rank, level, false),
                                Restricted(benches, rank, level, true)};
  if (sides[0] == benches || sides[1] == benches) return false;
  for (std::vector<Bench>& side : sides) {
    if (side.empty()) continue;
    FamilyNode child = node;
    child.benches[family] = std::move(side);
    Push(std::move(child));
  }
  return true;
}

void FamilyTree::DivideByUnit(const FamilyNode& node, int unit, double at_mw) {
  for (const Interval side : {Interval{-kInfinity, at_mw}, Interval{at_mw, kInfinity}}) {
    FamilyNode child = node;
    const auto [cut, is_new] = child.cuts.emplace(unit, side);
    if (!is_new) cut->second = cut->second.Intersect(side);
    Push(std::move(child));
  }
}

void FamilyTree::Push(FamilyNode node) {
  heap_.push_back(std::move(node));
  std::push_heap(heap_.begin(), heap_.end(), ComesLater);
}

}  // namespace merit::period
