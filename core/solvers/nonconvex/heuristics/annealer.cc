#include "core/solvers/nonconvex/heuristics/annealer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/nonconvex/bounds/tree.h"

namespace merit::nonconvex {
namespace {

constexpr int kMostUnits = 12;
constexpr int kMostPeriods = 24;
constexpr int kMostPooledPeriods = 96;
constexpr int kLeastPeriods = 5;
constexpr double kMostMovesPerPair = 60;
constexpr double kLeastPairs = 10;  // Counted on top, so that a few units still cool slowly.
// The first and the last temperature, as shares of the height of the costs' humps.
constexpr double kHotShare = 0.15;
constexpr double kColdShare = 0.01;
constexpr int kSnapshots = 8;
constexpr int kTreeCells = 24;
constexpr int64_t kTreeNodes = 150;
constexpr double kTreeShare = 0.1;

// How far the unit's cost rises above a chord between nearby breakpoints, in $/h.
double HumpHeight(std::span<const Arc> arcs) {
  double height = 0;
  for (size_t index = 0; index < arcs.size(); ++index) {
    const Arc& arc = arcs[index];
    const double middle_cost = arc.At((arc.low.mw + arc.high.mw) / 2).cost;
    height = std::max(height, middle_cost - (arc.low.cost + arc.high.cost) / 2);
    if (index == 0 || JoinsConvexly(arcs[index - 1], arc)) continue;
    const Arc& last = arcs[index - 1];
    const double gap_mw = arc.low.mw - last.high.mw;
    const double span_mw = gap_mw + std::min(arc.high.mw - arc.low.mw, last.high.mw - last.low.mw);
    height = std::max(height, std::abs(arc.low.slope - last.high.slope) * span_mw / 2 +
                                  (gap_mw == 0 ? std::abs(arc.low.cost - last.high.cost) : 0));
  }
  return height;
}

}  // namespace

Annealer::Annealer(const Horizon& horizon, const Control& control, Incumbent& incumbent,
                   uint64_t seed)
    : horizon_(horizon),
      model_(horizon.model()),
      control_(control),
      incumbent_(incumbent),
      random_(seed),
      pair_moves_(horizon, random_) {
  for (int unit = 0; unit < model_.unit_count(); ++unit) {
    if (model_.units[unit].limits.width() > 0) movable_.push_back(unit);
  }
  keeps_pool_ = movable_.size() <= 2 * kMostUnits && model_.period_count() <= kMostPooledPeriods;
  if (keeps_pool_) pool_.emplace(horizon, 0, model_.period_count(), movable_);
}

void Annealer::DrawUnits(int count) {
  count = std::min(count, static_cast<int>(movable_.size()));
  for (int drawn = 0; drawn < count; ++drawn) {
    const int pick = drawn + Below(random_, std::ssize(movable_) - drawn);
    std::swap(movable_[drawn], movable_[pick]);
  }
  units_.assign(movable_.begin(), movable_.begin() + count);
}

Annealer::Neighbourhood Annealer::DrawNeighbourhood(int periods) {
  const int horizon_end = model_.period_count();
  periods = std::min(periods, horizon_end);
  // Drawn as if the horizon went on, so that its ends get their share.
  const int first = std::clamp(Below(random_, horizon_end) - periods / 2, 0, horizon_end - periods);
  const int end = first + periods;
  const int outer_first = std::max(first - 1, 0);
  const Stretch outer = incumbent_.Copy(outer_first, std::min(end + 1, horizon_end) - outer_first);
  Neighbourhood drawn = {{first, Slice(outer.outputs, first - outer_first, periods)},
                         Table<Interval>(periods, model_.unit_count())};
  const Outputs outputs = drawn.stretch.outputs.cells();
  std::transform(outputs.begin(), outputs.end(), drawn.windows.cells().begin(), [](double mw) {
    return Interval{mw, mw};
  });
  for (int period = first; period < end; ++period) {
    for (const int unit : units_) {
      const auto at = [&](int t) { return Interval{outer.row(t)[unit], outer.row(t)[unit]}; };
      Interval window = model_.windows(period, unit);
      if (period == first && first > 0) {
        window = window.Intersect(horizon_.After(period, unit, at(period - 1)));
      }
      if (period + 1 == end && end < horizon_end) {
        window = window.Intersect(horizon_.Before(period, unit, at(end)));
      }
      if (!window.empty()) drawn.windows(period - first, unit) = window;
    }
  }
  return drawn;
}

void Annealer::Begin() {
  DrawUnits(kMostUnits);
  const int periods = kLeastPeriods + Below(random_, kMostPeriods - kLeastPeriods + 1);
  Neighbourhood drawn = DrawNeighbourhood(periods);
  if (!keeps_pool_) {
    pool_.emplace(horizon_, drawn.stretch.first, drawn.windows.rows(), units_);
    pool_->Add(drawn.stretch);
  }
  // Episodes start cold and short, and lengthen as they cover the problem again and again.
  const double passes =
      cells_annealed_ / static_cast<double>(movable_.size()) / model_.period_count();
  const auto units = static_cast<double>(units_.size());
  const double pairs = units * (units - 1) / 2;
  cells_annealed_ += units * drawn.windows.rows();
  double height = 0;
  for (const int unit : units_) height += HumpHeight(horizon_.arcs(unit)) / units;
  first_temperature_ = height * kHotShare * (0.5 + Uniform(random_));
  const double moves_per_pair =
      height > 0 ? std::min(2 * std::floor(passes), kMostMovesPerPair) : 0;
  hot_moves_ = static_cast<int>((pairs + kLeastPairs) * moves_per_pair);
  all_moves_ = hot_moves_ + static_cast<int>(pairs * (1 + moves_per_pair / 15));
  if (pairs == 0) all_moves_ = 0;
  move_ = 0;
  annealing_work_ += 1 + all_moves_ * drawn.windows.rows();
  pair_moves_.Start(std::move(drawn.stretch), std::move(drawn.windows));
}

double Annealer::Temperature() const {
  if (move_ >= hot_moves_) return 0;
  return first_temperature_ * (1 - (1 - kColdShare / kHotShare) * move_ / hot_moves_);
}

// Another thread may have changed other units in these periods meanwhile.
void Annealer::Commit(Stretch stretch) {
  horizon_.Snap(stretch);
  Stretch merged = incumbent_.Copy(stretch.first, stretch.outputs.rows());
  for (int period = stretch.first; period < stretch.end(); ++period) {
    for (const int unit : units_) merged.row(period)[unit] = stretch.row(period)[unit];
  }
  if (!incumbent_.Offer(merged)) incumbent_.Offer(stretch);
}

void Annealer::End() {
  Stretch stretch = pair_moves_.stretch();
  pool_->Add(stretch);
  if (keeps_pool_) {
    stretch = incumbent_.Copy();
    pool_->Add(stretch);
  }
  pool_->Recombine(stretch);
  Commit(std::move(stretch));
}

Effort Annealer::SolveByTree() {
  const int periods = std::min(1 + Below(random_, 8), model_.period_count());
  DrawUnits(std::max(3, kTreeCells / periods));
  Neighbourhood drawn = DrawNeighbourhood(periods);
  Tree tree(Region(horizon_, drawn.stretch.first, std::move(drawn.windows)), {1e-9, 1e-10});
  tree.Offer(drawn.stretch);
  const double cost = tree.cost();
  const Effort effort = tree.Advance(control_, {.nodes = kTreeNodes});
  moves_made_ += tree.nodes();
  tree_work_ += static_cast<double>((1 + tree.nodes()) * 4 * kTreeCells);
  if (tree.cost() < cost) Commit(tree.best());
  return effort + 2 * horizon_.PassEffort(periods);
}

Effort Annealer::Step() {
  if (movable_.empty()) return kMillisecond;
  if (move_ >= all_moves_) {
    if (tree_work_ + 1'000 < kTreeShare * annealing_work_) return SolveByTree();
    Begin();
    // This covers the episode's end too.
    return 3 * horizon_.PassEffort(pair_moves_.stretch().outputs.rows());
  }
  const int64_t moves_before = moves_made_;
  for (int batch = 8; batch > 0 && move_ < all_moves_; --batch) {
    const int first = Below(random_, std::ssize(units_));
    const int second = Below(random_, std::ssize(units_) - 1);
    pair_moves_.Move(units_[first], units_[second + (second >= first ? 1 : 0)], Temperature());
    ++moves_made_;
    const int left = hot_moves_ - ++move_;
    const int spacing = std::max(1, hot_moves_ / (2 * kSnapshots));
    if (left > 0 && left <= hot_moves_ / 2 && left % spacing == 0) {
      pool_->Add(pair_moves_.stretch());
    }
  }
  if (move_ == all_moves_) End();
  const Effort per_period = 600 + (model_.losses ? 2 * model_.unit_count() : 0);
  return (moves_made_ - moves_before) * pair_moves_.stretch().outputs.rows() * per_period;
}

}  // namespace merit::nonconvex
