#include "core/audit/graph.h"

#include <algorithm>
#include <numeric>
#include <random>

namespace merit::audit {

Forest SpanningForest(int buses, std::span<const Ends> ends, const std::vector<bool>& used) {
  std::vector<int> first(buses + 1);
  for (size_t k = 0; k < ends.size(); ++k) {
    if (!used[k]) continue;
    ++first[ends[k].from];
    ++first[ends[k].to];
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<int> incident(first.back());
  for (int k = 0; k < static_cast<int>(ends.size()); ++k) {
    if (used[k]) incident[--first[ends[k].from]] = incident[--first[ends[k].to]] = k;
  }
  Forest forest{.tree = std::vector(buses, -1), .parent_branch = std::vector(buses, -1)};
  forest.order.reserve(buses);
  for (int root = 0; root < buses; ++root) {
    if (forest.tree[root] >= 0) continue;
    forest.tree[root] = forest.tree_count();
    forest.roots.push_back(root);
    forest.order.push_back(root);
    for (size_t next = forest.order.size() - 1; next < forest.order.size(); ++next) {
      const int bus = forest.order[next];
      for (int at = first[bus]; at < first[bus + 1]; ++at) {
        const int other = ends[incident[at]].from + ends[incident[at]].to - bus;
        if (forest.tree[other] >= 0) continue;
        forest.tree[other] = forest.tree[root];
        forest.parent_branch[other] = incident[at];
        forest.order.push_back(other);
      }
    }
  }
  return forest;
}

CutTest::CutTest(std::span<const Ends> ends, const std::vector<bool>& online, const Forest& islands)
    : ends_(ends), online_(online), islands_(islands), label_(ends.size()) {
  std::mt19937_64 random(ends.size());
  std::vector<uint64_t> leaving(islands.order.size());
  for (int k = 0; k < static_cast<int>(ends.size()); ++k) {
    const auto [from, to] = ends[k];
    if (!online[k] || islands.parent_branch[from] == k || islands.parent_branch[to] == k) continue;
    label_[k] = random();
    leaving[from] ^= label_[k];
    leaving[to] ^= label_[k];
  }
  for (auto bus = islands.order.rbegin(); bus != islands.order.rend(); ++bus) {
    const int k = islands.parent_branch[*bus];
    if (k < 0) continue;
    label_[k] = leaving[*bus];
    leaving[ends[k].from + ends[k].to - *bus] ^= leaving[*bus];
  }
}

bool CutTest::Splits(std::span<const int> branches) const {
  // With more, some subset's labels could cancel by chance.
  constexpr size_t kMostLabels = 16;
  if (branches.size() > kMostLabels) {
    std::vector<bool> left = online_;
    for (const int k : branches) left[k] = false;
    const int buses = static_cast<int>(islands_.order.size());
    return SpanningForest(buses, ends_, left).tree_count() > islands_.tree_count();
  }
  // Gaussian elimination modulo 2.
  uint64_t basis[kMostLabels];
  for (size_t j = 0; j < branches.size(); ++j) {
    uint64_t label = label_[branches[j]];
    for (size_t i = 0; i < j; ++i) label = std::min(label, label ^ basis[i]);
    if (label == 0) return true;
    basis[j] = label;
  }
  return false;
}

}  // namespace merit::audit
