#include "core/solvers/nonconvex/bounds/blocks.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/solvers/single_period/period.h"

namespace merit::nonconvex {
namespace {

constexpr int64_t kFirstPeriodNodes = 500;
constexpr int64_t kTreeBytes = int64_t{128} << 20;
constexpr Effort kTurn = 10 * kMillisecond;

// Whether one box of the block can be solved promptly.
bool SuitsTree(const Horizon& horizon, int count) {
  constexpr int64_t kMostCells = 5'000;
  constexpr int64_t kMostArcs = 500'000;
  const Model& model = horizon.model();
  int64_t arcs = 0;
  for (int unit = 0; unit < model.unit_count(); ++unit) arcs += std::ssize(horizon.arcs(unit));
  return count == 1 ||
         (int64_t{count} * model.generator_count <= kMostCells && count * arcs <= kMostArcs);
}

}  // namespace

Blocks::Blocks(const Horizon& horizon, const Control& control, Incumbent& incumbent, Gap gap,
               double slack_mw)
    : horizon_(horizon),
      control_(control),
      period_control_{.deadline = control.deadline,
                      .stop = control.stop,
                      .relative_gap = std::isinf(gap.absolute) ? 1 : gap.relative,
                      .max_bytes = control.max_bytes / 2 / std::max(1, control.threads)},
      incumbent_(incumbent),
      gap_(gap),
      slack_mw_(slack_mw),
      unsolved_(horizon.model().period_count()),
      max_bytes_(std::min(kTreeBytes, control.max_bytes / 4)) {
  for (int period = 0; period < unsolved_; ++period) {
    blocks_[period] = {.first = period, .period_nodes = kFirstPeriodNodes};
    waiting_.emplace(0, 1, period);
  }
}

bool Blocks::IsClosed(const Block& block) const {
  return block.cost < kInfinity && block.bound >= block.cost - GapOf(block).At(block.cost);
}

void Blocks::Adopt(Block& block, const Stretch& stretch) const {
  const double cost = horizon_.Cost(stretch);
  if (cost >= block.cost) return;
  block.cost = cost;
  block.best = stretch;
}

// That solver leaves out reserve, so its bound holds, and its schedule may.
Blocks::Turn Blocks::SolveAsPeriod(Block& block) const {
  const Model& model = horizon_.model();
  Outcome outcome = SolvePeriod(model, block.first, model.windows.row(block.first), period_control_,
                                block.period_nodes);
  // Without losses, most of a large fleet is fixed after the root.
  const int active = model.losses ? model.unit_count() : std::min(model.unit_count(), 40);
  const Effort effort =
      10 * horizon_.PassEffort(1) + outcome.nodes * active * (model.losses ? 400 : 200);
  if (!outcome.infeasibility.empty()) {
    block.bound = kInfinity;
    return {true, outcome.nodes, effort, std::move(outcome.infeasibility)};
  }
  block.bound = std::max(block.bound, outcome.lower_bound / model.period_hours);
  const Stretch found = {block.first, std::move(outcome.dispatch)};
  const bool holds = !found.outputs.empty() && horizon_.Holds(found, kForgivenMw);
  if (holds) Adopt(block, found);
  const bool suffices = !horizon_.NeedsReserve(block.first) ||
                        (holds && horizon_.SpareReserve(block.first, found.outputs.row(0)) >= 0);
  const bool ran_out = 2 * outcome.nodes >= block.period_nodes;
  block.period_nodes = suffices && ran_out ? 4 * block.period_nodes : 0;
  return {IsClosed(block), outcome.nodes, effort};
}

Blocks::Turn Blocks::SolveAsTree(Block& block, const Tree::Budget& budget) const {
  if (!block.tree) {
    if (!SuitsTree(horizon_, block.count)) return {true};
    block.tree = std::make_unique<Tree>(
        Region(horizon_, block.first, Slice(horizon_.model().windows, block.first, block.count),
               slack_mw_),
        GapOf(block), block.block_bounds);
  }
  Tree& tree = *block.tree;
  const int64_t nodes_before = tree.nodes();
  if (block.cost < tree.cost()) tree.Offer(block.best);
  const Effort effort = tree.Advance(control_, budget);
  if (tree.cost() < block.cost) Adopt(block, tree.best());
  // An empty tree is not yet a proof, so its bound is not kept.
  if (tree.bound() < kInfinity) block.bound = std::max(block.bound, tree.bound());
  return {tree.done() || IsClosed(block), tree.nodes() - nodes_before, effort};
}

Effort Blocks::Work(Effort effort) {
  Effort spent = 0;
  std::unique_lock lock(mutex_);
  while (!waiting_.empty() && !infeasible_ && spent < effort && !control_.ShouldStop()) {
    Block& block = blocks_[std::get<2>(waiting_.extract(waiting_.begin()).value())];
    const Tree::Budget budget = {
        .effort = std::min(effort - spent, kTurn),
        .bytes = std::max(max_bytes_ - bytes_ + block.bytes, max_bytes_ / std::ssize(blocks_))};
    ++at_work_;
    lock.unlock();
    if (incumbent_.exists()) Adopt(block, incumbent_.Copy(block.first, block.count));
    const double cost_before = block.cost;
    Turn turn = IsClosed(block)          ? Turn{true}
                : block.period_nodes > 0 ? SolveAsPeriod(block)
                                         : SolveAsTree(block, budget);
    if (block.cost < cost_before && incumbent_.exists()) incumbent_.Offer(block.best);
    lock.lock();
    --at_work_;
    spent += turn.effort + horizon_.PassEffort(block.count);
    Finish(block, std::move(turn));
  }
  return spent;
}

void Blocks::Finish(Block& block, Turn turn) {
  nodes_ += turn.nodes;
  const bool infeasible = !turn.causes.empty() || (block.tree && block.tree->bound() == kInfinity);
  out_of_memory_ |= block.tree && block.tree->has_overflowed() && max_bytes_ < kTreeBytes;
  if (turn.finished) block.tree.reset();
  bytes_ -= std::exchange(block.bytes, block.tree ? block.tree->bytes() : 0);
  bytes_ += block.bytes;
  if (infeasible) {
    if (!infeasible_) infeasible_ = Infeasible{block.first, block.count, std::move(turn.causes)};
  } else if (!turn.finished) {
    waiting_.emplace(++block.turns, block.count, block.first);
  } else if (block.cost < kInfinity) {
    block.solved = true;
    --unsolved_;
    MergeWithNeighbour(block);
    if (unsolved_ == 0) OfferSchedule();
  }
}

// With the shorter of the solved neighbours that it clashes with. The other meets it again later.
void Blocks::MergeWithNeighbour(Block& block) {
  const auto clash = [&](const Block& left, const Block& right) {
    return left.solved && right.solved &&
           !horizon_.RampsHold(right.first, left.best.row(right.first - 1),
                               right.best.row(right.first), slack_mw_ + kToleranceMw / 20);
  };
  const auto own = blocks_.find(block.first);
  const auto next = std::next(own);
  const bool clashes_before = own != blocks_.begin() && clash(std::prev(own)->second, block);
  const bool clashes_after = next != blocks_.end() && clash(block, next->second);
  if (!clashes_before && !clashes_after) return;
  const bool with_next =
      clashes_after && (!clashes_before || next->second.count < std::prev(own)->second.count);
  const auto right = with_next ? next : own;
  Block& left = std::prev(right)->second;
  std::vector<BlockBound> block_bounds;
  for (const Block* part : {&left, &right->second}) {
    block_bounds.push_back({part->first, part->first + part->count, part->bound});
    block_bounds.insert(block_bounds.end(), part->block_bounds.begin(), part->block_bounds.end());
  }
  left = {.first = left.first,
          .count = left.count + right->second.count,
          .bound = left.bound + right->second.bound,
          .block_bounds = std::move(block_bounds)};
  blocks_.erase(right);
  ++unsolved_;
  waiting_.emplace(0, left.count, left.first);
}

void Blocks::OfferSchedule() {
  Stretch whole = {0, Dispatch(horizon_.model().period_count(), horizon_.model().unit_count())};
  for (const auto& [first, block] : blocks_) {
    const Outputs cells = block.best.outputs.cells();
    std::copy(cells.begin(), cells.end(), whole.row(first).data());
  }
  incumbent_.Offer(whole);
}

bool Blocks::idle() const {
  const std::lock_guard lock(mutex_);
  return infeasible_ || (waiting_.empty() && at_work_ == 0);
}

bool Blocks::solved() const {
  const std::lock_guard lock(mutex_);
  return unsolved_ == 0;
}

double Blocks::bound() const {
  if (infeasible_) return -kInfinity;
  double sum = 0;
  for (const auto& [first, block] : blocks_) sum += block.bound;
  return sum;
}

}  // namespace merit::nonconvex
