#include "core/solvers/single_period/frontier.h"

#include <algorithm>
#include <utility>

namespace merit::period {
namespace {

// Past the first, the search goes depth first; past the second, it gives up on new nodes.
constexpr size_t kOrderedBytes = size_t{96} << 20;
constexpr size_t kMostBytes = size_t{192} << 20;

bool ComesLater(const Node& a, const Node& b) { return a.bound > b.bound; }

size_t BytesOf(const Split& split) {
  return sizeof(Split) + 2 * sizeof(Node) + split.arcs.arc_count() * sizeof(Arc) +
         (split.arcs.size() + split.output_mw.size()) * sizeof(double);
}

}  // namespace

double Frontier::bound() const {
  return std::min({dropped_bound_, heap_.empty() ? kInfinity : heap_.front().bound,
                   stack_.empty() ? kInfinity : stack_.front().bound});
}

void Frontier::PushInOrder(Node node) {
  heap_.push_back(std::move(node));
  std::push_heap(heap_.begin(), heap_.end(), ComesLater);
}

void Frontier::Push(double bound, Split split, bool dive, bool upper_first) {
  if (bytes_ > kMostBytes) {
    dropped_bound_ = std::min(dropped_bound_, bound);
    return;
  }
  bytes_ += BytesOf(split);
  const auto shared = std::make_shared<const Split>(std::move(split));
  for (const bool is_upper : {!upper_first, upper_first}) {
    if (dive || bytes_ > kOrderedBytes) {
      stack_.push_back({bound, shared, is_upper});
    } else {
      PushInOrder({bound, shared, is_upper});
    }
  }
}

Node Frontier::Pop() {
  if (stack_.empty()) std::pop_heap(heap_.begin(), heap_.end(), ComesLater);
  std::vector<Node>& source = stack_.empty() ? heap_ : stack_;
  Node node = std::move(source.back());
  source.pop_back();
  if (node.split.use_count() == 1) bytes_ -= BytesOf(*node.split);
  return node;
}

void Frontier::Surface() {
  if (bytes_ > kOrderedBytes) return;
  for (Node& node : stack_) PushInOrder(std::move(node));
  stack_.clear();
}

}  // namespace merit::period
