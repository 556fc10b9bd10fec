#include "core/network/loops.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <utility>

namespace merit {
namespace {

// The branches at each bus. There is room for all in service, and they are opened one by one.
class Adjacency {
 public:
  struct Step {
    int bus;
    int branch;
  };

  Adjacency(const Grid& grid, const std::vector<uint8_t>& in_service)
      : grid_(grid), first_(grid.bus_count() + 1), count_(grid.bus_count()) {
    for (int k = 0; k < grid.branch_count(); ++k) {
      first_[grid.branches[k].from + 1] += in_service[k];
      first_[grid.branches[k].to + 1] += in_service[k];
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    steps_.resize(first_.back());
  }

  void Open(int k) {
    const Grid::Branch& branch = grid_.branches[k];
    steps_[first_[branch.from] + count_[branch.from]++] = {branch.to, k};
    steps_[first_[branch.to] + count_[branch.to]++] = {branch.from, k};
  }
  std::span<const Step> From(int bus) const {
    return {steps_.data() + first_[bus], static_cast<size_t>(count_[bus])};
  }

 private:
  const Grid& grid_;
  std::vector<int> first_;
  std::vector<int> count_;
  std::vector<Step> steps_;
};

// Searches breadth first from both ends of a branch.
class PathFinder {
 public:
  PathFinder(const Grid& grid, const Adjacency& adjacency)
      : grid_(grid), adjacency_(adjacency), mark_(grid.bus_count(), -1), back_(grid.bus_count()) {}

  // The loop that leaves along the branch and returns over open ones, as branches and signs.
  const std::vector<std::pair<int, int>>& LoopThrough(int k) {
    const std::array<int, 2> ends = {grid_.branches[k].to, grid_.branches[k].from};
    loop_.assign(1, {k, 1});
    for (const int side : {0, 1}) {
      frontier_[side].assign(1, ends[side]);
      mark_[ends[side]] = 2 * k + side;
    }
    while (!Widen(k, frontier_[0].size() <= frontier_[1].size() ? 0 : 1, ends)) continue;
    std::ranges::sort(loop_);
    return loop_;
  }

 private:
  // Whether the two searches have met.
  bool Widen(int k, int side, const std::array<int, 2>& ends) {
    next_.clear();
    for (const int bus : frontier_[side]) {
      for (const Adjacency::Step step : adjacency_.From(bus)) {
        if (mark_[step.bus] == 2 * k + 1 - side) {
          Append(step.branch, bus, side);
          Trace(bus, side, ends[side]);
          Trace(step.bus, 1 - side, ends[1 - side]);
          return true;
        }
        if (std::exchange(mark_[step.bus], 2 * k + side) == 2 * k + side) continue;
        back_[step.bus] = {bus, step.branch};
        next_.push_back(step.bus);
      }
    }
    frontier_[side].swap(next_);
    return false;
  }

  // The loop runs the way that side 0 searches, and against side 1.
  void Append(int branch, int nearer_bus, int side) {
    loop_.emplace_back(branch, (grid_.branches[branch].from == nearer_bus) == (side == 0) ? 1 : -1);
  }

  void Trace(int bus, int side, int end) {
    for (; bus != end; bus = back_[bus].bus) Append(back_[bus].branch, back_[bus].bus, side);
  }

  const Grid& grid_;
  const Adjacency& adjacency_;
  std::vector<int> mark_;
  std::vector<Adjacency::Step> back_;
  std::array<std::vector<int>, 2> frontier_;
  std::vector<int> next_;
  std::vector<std::pair<int, int>> loop_;
};

}  // namespace

SpanningForest GrowForest(const Grid& grid, const std::vector<uint8_t>& in_service) {
  Adjacency adjacency(grid, in_service);
  for (int k = 0; k < grid.branch_count(); ++k) {
    if (in_service[k] != 0) adjacency.Open(k);
  }
  const std::vector<int> unknown(grid.bus_count(), -1);
  SpanningForest forest = {.parent = unknown, .branch = unknown};
  forest.order.reserve(grid.bus_count());
  for (int root = 0; root < grid.bus_count(); ++root) {
    if (forest.parent[root] >= 0) continue;
    forest.parent[root] = root;
    forest.order.push_back(root);
    for (size_t next = forest.order.size() - 1; next < forest.order.size(); ++next) {
      const int bus = forest.order[next];
      for (const Adjacency::Step step : adjacency.From(bus)) {
        if (forest.parent[step.bus] >= 0) continue;
        forest.parent[step.bus] = bus;
        forest.branch[step.bus] = step.branch;
        forest.order.push_back(step.bus);
      }
    }
  }
  return forest;
}

std::optional<linear::SparseMatrix> FindLoops(const Grid& grid,
                                              const std::vector<uint8_t>& in_service,
                                              const SpanningForest& forest,
                                              const Control& control) {
  std::vector<int> rank(grid.bus_count());
  for (int k = 0; k < grid.bus_count(); ++k) rank[forest.order[k]] = k;
  Adjacency adjacency(grid, in_service);
  // Closing the loops nearest the root first gives the later ones short cuts.
  std::vector<std::pair<int, int>> closing;
  for (int k = 0; k < grid.branch_count(); ++k) {
    const Grid::Branch& branch = grid.branches[k];
    if (forest.Holds(k, branch)) {
      adjacency.Open(k);
    } else if (in_service[k] != 0) {
      closing.emplace_back(std::max(rank[branch.from], rank[branch.to]), k);
    }
  }
  std::ranges::sort(closing);

  linear::SparseMatrix loops = {.rows = grid.branch_count()};
  PathFinder finder(grid, adjacency);
  for (const auto& [later_end, k] : closing) {
    if (loops.columns() % 128 == 127 && control.ShouldStop()) return std::nullopt;
    for (const auto& [branch, sign] : finder.LoopThrough(k)) loops.Add(branch, sign);
    loops.EndColumn();
    adjacency.Open(k);
  }
  return loops;
}

}  // namespace merit
