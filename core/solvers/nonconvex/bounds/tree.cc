#include "core/solvers/nonconvex/bounds/tree.h"

#include <algorithm>
#include <utility>

namespace merit::nonconvex {
namespace {

// Beside the region's slack, a schedule may miss a row by this multiple of what its program
// ignores, and by `kLastResortMw` if splitting cannot bring it closer.
constexpr double kAcceptedMultiple = 2.5;
constexpr double kLastResortMw = kToleranceMw / 20;
// Boxes that are halved blindly after their program failed, before such boxes are dropped.
constexpr int kMostFailures = 50;

std::optional<Split> HalveWidest(const Box& box) {
  const auto widest =
      std::max_element(box.windows.begin(), box.windows.end(),
                       [](Interval a, Interval b) { return a.width() < b.width(); });
  if (widest == box.windows.end() || widest->width() < kToleranceMw) return {};
  const double middle = (widest->low + widest->high) / 2;
  return Split{static_cast<int>(widest - box.windows.begin()), middle, middle};
}

}  // namespace

Tree::Tree(Region region, Gap gap, std::vector<BlockBound> block_bounds)
    : region_(std::move(region)),
      gap_(gap),
      block_bounds_(std::move(block_bounds)),
      box_bytes_(100 + 32 * std::ssize(region_.cells()) + 56 * (region_.end() - region_.first())) {
  if (region_.empty()) return;
  Box root;
  root.period_bounds.assign(region_.end() - region_.first(), -kInfinity);
  for (const auto [period, unit] : region_.cells()) {
    const Interval window = region_.Window(period, unit);
    root.windows.push_back(window);
    root.outputs_mw.push_back((window.low + window.high) / 2);
  }
  queue_.Push(std::move(root), box_bytes_);
}

void Tree::Offer(const Stretch& stretch) {
  const double cost = region_.horizon().Cost(stretch);
  if (cost >= cost_) return;
  cost_ = cost;
  best_ = stretch;
}

// The least bound, but now and then a dive below it, which is what finds schedules.
Box Tree::Take() {
  if (nodes_ >= dive_end_ && !queue_.is_crowded()) {
    queue_.EndDive();
    const int64_t dive = 10 + std::ssize(region_.cells());
    if (std::isinf(cost_)) {
      dive_end_ = nodes_ + 4 * dive;
    } else if (nodes_ >= dive_end_ + 10 * dive) {
      dive_end_ = nodes_ + dive;
    }
  }
  return queue_.Pop();
}

void Tree::TrySolution(const BoxRelaxation& relaxation, double accepted_mw) {
  if (relaxation.solution_cost() >= cost_) return;
  const Horizon& horizon = region_.horizon();
  Stretch stretch = relaxation.solution();
  region_.Rebalance(stretch);
  horizon.Snap(stretch);

  if (horizon.Holds(stretch, accepted_mw + region_.slack_mw())) Offer(stretch);
}

void Tree::Branch(Box box, const Split& split) {
  Box above = box;
  box.is_upper = false;
  above.is_upper = true;
  above.windows[split.cell].low = std::max(box.windows[split.cell].low, split.above_mw);
  box.windows[split.cell].high = std::min(box.windows[split.cell].high, split.below_mw);
  // A dive takes the last one first: the side nearer the solution, or else the narrower.
  const double lean_mw = box.outputs_mw[split.cell] - (split.below_mw + split.above_mw) / 2;
  if (lean_mw != 0 ? lean_mw < 0
                   : box.windows[split.cell].width() < above.windows[split.cell].width()) {
    std::swap(box, above);
  }
  for (Box* part : {&box, &above}) {
    if (region_.Narrow(part->windows)) queue_.Push(std::move(*part), box_bytes_, true);
  }
}

void Tree::Explore(Box box, BoxRelaxation& relaxation, const Control& control) {
  // Without a cost to close on, the program is refined only as far as a split needs.
  const Gap precision = std::isinf(gap_.absolute) ? Gap{1e-6, 1e-4} : gap_;
  const bool solved = relaxation.Solve(box, Cutoff(), precision, control);
  if (solved && box.split_cell >= 0 && cost_ < kInfinity && box.parent_distortion > 0) {
    const double reached =
        box.bound == kInfinity ? cost_ : std::min(relaxation.plain_bound(), cost_);
    pseudo_costs_.Add(box.split_cell, box.is_upper,
                      (reached - box.parent_bound) / box.parent_distortion);
  }
  if (nodes_ == 1 && box.bound < kInfinity) queue_.set_root_bound(box.bound);
  if (solved && box.bound < Cutoff())
    TrySolution(relaxation, kAcceptedMultiple * relaxation.ignored_mw());
  if (box.bound >= Cutoff()) return Drop(box);
  if (!solved && control.ShouldStop()) return queue_.Push(std::move(box), box_bytes_, true);
  std::optional<Split> split =
      solved ? relaxation.ChooseSplit(Cutoff() - box.bound, pseudo_costs_) : std::nullopt;
  if (solved && !split) {
    TrySolution(relaxation, kLastResortMw);
    if (box.bound >= Cutoff()) return Drop(box);
  }
  if (solved && !std::isinf(cost_)) relaxation.Tighten(box, cost_);
  if (!split && ++failures_ <= kMostFailures) split = HalveWidest(box);
  if (!split) return Drop(box);
  box.split_cell = solved ? split->cell : -1;
  box.parent_distortion = relaxation.distortion(split->cell);
  box.parent_bound = relaxation.plain_bound();
  Branch(std::move(box), *split);
}

Effort Tree::Advance(const Control& control, const Budget& budget) {
  if (done()) return 0;
  queue_.set_max_bytes(budget.bytes);
  BoxRelaxation relaxation(region_, block_bounds_);
  for (int64_t explored = 0; !done();) {
    Box box = Take();
    if (box.bound >= Cutoff() && nodes_ > 0) {
      Drop(box);
      continue;
    }
    ++nodes_;
    Explore(std::move(box), relaxation, control);
    if (++explored >= budget.nodes || relaxation.effort() >= budget.effort || control.ShouldStop())
      break;
  }
  return relaxation.effort();
}

}  // namespace merit::nonconvex
