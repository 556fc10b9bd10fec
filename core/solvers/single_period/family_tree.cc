#include "core/solvers/single_period/family_tree.h"

#include <algorithm>
#include <utility>

namespace merit::period {
namespace {

// The search ends at half of this, where its queue would turn depth first.
constexpr int64_t kMostBytes = int64_t{128} << 20;

}  // namespace

FamilyTree::FamilyTree(Task& task)
    : task_(task),
      families_(FindFamilies(task)),
      relaxation_(task, families_),
      queue_(std::min(kMostBytes, task.control.max_bytes / 2)) {
  if (families_.members.empty()) return;
  FamilyNode root{.price = relaxation_.root_price()};
  for (const std::vector<int>& members : families_.members) {
    root.bands.push_back({{{-kInfinity, kInfinity}, static_cast<int>(members.size())}});
  }
  Push(std::move(root));
}

bool FamilyTree::Advance(int64_t arcs) {
  const int64_t until = relaxation_.work() + arcs;
  while (!queue_.empty() && !queue_.is_crowded() && !task_.IsSettled() &&
         !task_.control.ShouldStop()) {
    if (relaxation_.work() > until) return true;
    Explore(queue_.Pop());
    task_.Report(queue_.Bound(task_.found.cost));
  }
  return false;
}

void FamilyTree::Explore(FamilyNode node) {
  ++task_.found.nodes;
  const FamilyRelaxation::Advice advice = relaxation_.Solve(node);
  if (node.bound >= task_.Cutoff() || advice.unit < 0) {
    queue_.Close(node.bound);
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
  const std::vector<Band>& bands = node.bands[family];
  std::vector<Band> sides[] = {Restricted(bands, rank, level, false),
                               Restricted(bands, rank, level, true)};
  if (sides[0] == bands || sides[1] == bands) return false;
  for (std::vector<Band>& side : sides) {
    if (side.empty()) continue;
    FamilyNode child = node;
    child.bands[family] = std::move(side);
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
  queue_.Push(std::move(node), 2048 + 64 * std::ssize(families_.members));
}

}  // namespace merit::period
