// The open nodes of a branch and bound tree, and the bound that they give.
//
// The node with the least bound comes first, except during a dive, which is depth first. Past half
// of its memory the queue stays depth first. When it is full it closes new nodes unexplored, which
// leaves a gap but never a wrong bound.

#ifndef MERIT_CORE_SOLVERS_NODE_QUEUE_H_
#define MERIT_CORE_SOLVERS_NODE_QUEUE_H_

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/model/curve.h"

namespace merit {

// `Node` has a member `double bound`.
template <typename Node>
class NodeQueue {
 public:
  explicit NodeQueue(int64_t max_bytes) : max_bytes_(max_bytes) {}

  bool empty() const { return heap_.empty() && stack_.empty(); }
  int64_t bytes() const { return bytes_; }
  void set_max_bytes(int64_t max_bytes) { max_bytes_ = max_bytes; }
  bool is_crowded() const { return bytes_ > max_bytes_ / 2; }
  // Whether a node has been closed for want of memory.
  bool has_overflowed() const { return has_overflowed_; }

  // `bytes` is what the node owns. With `dive`, it comes next.
  void Push(Node node, int64_t bytes, bool dive = false) {
    if (bytes_ > max_bytes_) {
      has_overflowed_ = true;
      return Close(node.bound);
    }
    // A vector may hold twice the room that it uses.
    Entry entry = {std::move(node), bytes + 2 * static_cast<int64_t>(sizeof(Entry))};
    bytes_ += entry.bytes;
    if (!dive && !is_crowded()) return PushInOrder(std::move(entry));
    stack_bounds_.push_back(std::min(entry.node.bound, LeastInStack()));
    stack_.push_back(std::move(entry));
  }

  // The caller closes the node or pushes its children before it asks for `Bound` again.
  Node Pop() {
    std::vector<Entry>& source = stack_.empty() ? heap_ : stack_;
    if (stack_.empty()) {
      std::pop_heap(heap_.begin(), heap_.end(), ComesLater());
    } else {
      stack_bounds_.pop_back();
    }
    bytes_ -= source.back().bytes;
    Node node = std::move(source.back().node);
    source.pop_back();
    return node;
  }

  // The dive's nodes take their place in the order of bounds, if memory allows.
  void EndDive() {
    if (is_crowded()) return;
    for (Entry& entry : stack_) PushInOrder(std::move(entry));
    stack_.clear();
    stack_bounds_.clear();
  }

  // Notes a node that will not be divided. Its bound goes on counting.
  void Close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }
  // Takes the root's bound as it was before anything was cut off for its cost.
  void set_root_bound(double bound) { root_bound_ = bound; }

  // A search cuts off what cannot beat `best_cost`, so its nodes prove no more than that cost. The
  // root's bound owes nothing to it and is never lowered to it, so a wrong one shows.
  double Bound(double best_cost) const {
    const double in_heap = heap_.empty() ? kInfinity : heap_.front().node.bound;
    return std::max(root_bound_, std::min({best_cost, closed_bound_, in_heap, LeastInStack()}));
  }

 private:
  struct Entry {
    Node node;
    int64_t bytes = 0;
  };
  struct ComesLater {
    bool operator()(const Entry& a, const Entry& b) const { return a.node.bound > b.node.bound; }
  };

  double LeastInStack() const { return stack_bounds_.empty() ? kInfinity : stack_bounds_.back(); }
  void PushInOrder(Entry entry) {
    heap_.push_back(std::move(entry));
    std::push_heap(heap_.begin(), heap_.end(), ComesLater());
  }

  std::vector<Entry> heap_;
  std::vector<Entry> stack_;
  std::vector<double> stack_bounds_;  // The least bound up to each place in the stack.
  int64_t max_bytes_;
  int64_t bytes_ = 0;
  bool has_overflowed_ = false;
  double closed_bound_ = kInfinity;
  double root_bound_ = -kInfinity;
};

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_NODE_QUEUE_H_
