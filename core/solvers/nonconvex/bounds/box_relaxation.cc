#include "core/solvers/nonconvex/bounds/box_relaxation.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace merit::nonconvex {
namespace {

constexpr int kMostRounds = 150;
// What a MW into a zone, and one out of balance, is taken to cost, as a share of the typical price.
// They only rank the splits.
constexpr double kZoneShare = 1;
constexpr double kImbalanceShare = 0.02;

// The distance from `mw` to the nearest arc.
double DepthInZone(std::span<const Arc> arcs, double mw) {
  double depth_mw = kInfinity;
  for (const Arc& arc : arcs) {
    depth_mw = std::min(depth_mw, std::max({arc.low.mw - mw, mw - arc.high.mw, 0.0}));
  }
  return depth_mw;
}

// Where the cost jumps, only the cheaper side keeps the shared output.
Split SplitBetween(int cell, const Arc& left, const Arc& right) {
  Split split = {cell, left.high.mw, right.low.mw};
  const double jump = right.low.cost - left.high.cost;
  if (split.below_mw == split.above_mw && std::abs(jump) > 1e-11 * (1 + std::abs(left.high.cost))) {
    (jump > 0 ? split.above_mw : split.below_mw) += std::copysign(4 * kRoundingMw, jump);
  }
  return split;
}

}  // namespace

BoxRelaxation::BoxRelaxation(const Region& region, std::span<const BlockBound> block_bounds)
    : region_(region),
      horizon_(region.horizon()),
      coupling_(region, master_),
      bound_(region, block_bounds),
      has_block_bounds_(!block_bounds.empty()),
      solution_{region.first(),
                Dispatch(region.end() - region.first(), horizon_.model().unit_count())},
      distortion_(region.cells().size()),
      breach_mw_(region.cells().size()) {
  for (int period = region.first(); period < region.end(); ++period) {
    for (int unit = 0; unit < horizon_.model().unit_count(); ++unit) {
      solution_.row(period)[unit] = region.Window(period, unit).low;
    }
  }
}

void BoxRelaxation::AddPoint(int cell, double mw, double cost) {
  master_.AddPoint(cell, {mw, cost, bound_.CellHeadroom(cell).At(mw)});
}

// The first points include the ends of every stretch on which a cell's weight in any row is convex,
// so that a proof of infeasibility over the points holds for all outputs.
void BoxRelaxation::Start(const Box& box) {
  const Model& model = horizon_.model();
  bound_.Start(box);
  for (size_t cell = 0; cell < box.windows.size(); ++cell) {
    const auto [period, unit] = region_.cells()[cell];
    solution_.row(period)[unit] = box.windows[cell].Clamp(box.outputs_mw[cell]);
  }
  master_.Reset(coupling_.cell_count());
  coupling_.Start(box.prices, solution_);
  for (int cell = 0; cell < std::ssize(box.windows); ++cell) {
    const auto [period, unit] = region_.cells()[cell];
    const double mw = solution_.row(period)[unit];
    const std::span<const Arc> arcs = bound_.Arcs(cell);
    AddPoint(cell, arcs[0].low.mw, arcs[0].low.cost);
    for (size_t index = 0; index < arcs.size(); ++index) {
      const Arc& arc = arcs[index];
      if (arc.convex && arc.low.mw < mw && mw < arc.high.mw) AddPoint(cell, mw, arc.At(mw).cost);
      if (index + 1 == arcs.size()) {
        AddPoint(cell, arc.high.mw, arc.high.cost);
        break;
      }
      const CurvePoint& next = arcs[index + 1].low;
      if (next.mw > arc.high.mw) {
        AddPoint(cell, arc.high.mw, arc.high.cost);
        AddPoint(cell, next.mw, next.cost);
      } else if (!JoinsSmoothly(arc, arcs[index + 1]) || next.mw == horizon_.Knee(period, unit)) {
        AddPoint(cell, next.mw, std::min(next.cost, arc.high.cost));
      }
    }
  }
  for (int period = region_.first(); coupling_.MissingReserveCell(period) < coupling_.cell_count();
       ++period) {
    const double required_mw = model.reserve_mw[period];
    master_.AddPoint(coupling_.MissingReserveCell(period), {0, 0});
    master_.AddPoint(coupling_.MissingReserveCell(period),
                     {required_mw, required_mw * *model.missing_reserve_price});
  }
}

void BoxRelaxation::ReadSolution() {
  master_.ReadCombinations(combinations_);
  master_cost_ = bound_.constant_cost();
  for (const RestrictedMaster::Combination& combination : combinations_)
    master_cost_ += combination.cost;
  for (size_t cell = 0; cell < region_.cells().size(); ++cell) {
    solution_.row(region_.cells()[cell].period)[region_.cells()[cell].unit] =
        combinations_[cell].mw;
  }
}

// Where costs cancel or prices are steep, even a miss near rounding can be worth more than the gap.
double BoxRelaxation::IgnoredMiss(Gap gap) const {
  double worth_per_mw = horizon_.price_scale();
  for (const RestrictedMaster::Constraint& row : master_.rows())
    worth_per_mw += std::abs(row.name.price);
  return std::clamp(gap.At(master_cost_) / (4 * worth_per_mw), kRoundingMw, 20 * kRoundingMw);
}

// A cell's best output at the prices joins its points, if it beats them all.
void BoxRelaxation::AddBestPoints() {
  for (int cell = 0; cell < std::ssize(region_.cells()); ++cell) {
    const Minimum& minimum = bound_.minimum(cell);
    const double net = minimum.cost - master_.revenue(cell).At(
                                          minimum.mw, bound_.CellHeadroom(cell).At(minimum.mw));
    if (net < master_.KeyNet(cell) - 1e-14 * (std::abs(minimum.cost) + std::abs(net))) {
      AddPoint(cell, minimum.mw, minimum.cost);
    }
  }
}

double BoxRelaxation::Distortion() {
  const Model& model = horizon_.model();
  solution_cost_ = master_cost_;
  int period_seen = -1;
  double surplus_mw = 0;
  for (int cell = 0; cell < std::ssize(distortion_); ++cell) {
    const RestrictedMaster::Combination& combination = combinations_[cell];
    distortion_[cell] = breach_mw_[cell] = 0;
    if (combination.support.width() <= 8 * kRoundingMw && combination.mw == combination.support.low)
      continue;
    const auto [period, unit] = region_.cells()[cell];
    const double depth_mw = DepthInZone(bound_.Arcs(cell), combination.mw);
    const double rise = model.units[unit].Cost(combination.mw) - combination.cost;
    solution_cost_ += depth_mw > 2 * kRoundingMw ? kInfinity : rise;
    breach_mw_[cell] = depth_mw;
    distortion_[cell] = std::max(rise, 0.0) + kZoneShare * horizon_.price_scale() * depth_mw;
    if (!model.losses) continue;
    if (std::exchange(period_seen, period) != period) {
      surplus_mw = horizon_.Surplus(period, solution_.row(period));
    }
    const double hidden_mw =
        horizon_.LossConvexifier(surplus_mw < 0 ? 1 : -1)[unit] * combination.variance;
    breach_mw_[cell] += std::min(hidden_mw, std::abs(surplus_mw));
    distortion_[cell] += master_.revenue(cell).square * combination.variance +
                         kImbalanceShare * horizon_.price_scale() * hidden_mw;
  }
  return std::accumulate(distortion_.begin(), distortion_.end(), 0.0);
}

bool BoxRelaxation::Solve(Box& box, double cutoff, Gap gap, const Control& control) {
  Start(box);
  effort_ += 1000 + 50 * bound_.arc_count();
  double last_error = kInfinity;
  for (int round = 1;; ++round) {
    if (master_.full() || round > 2 * kMostRounds) return false;
    const RestrictedMaster::Status status = master_.Solve(control);
    if (status == RestrictedMaster::Status::kInfeasible) box.bound = kInfinity;
    if (status != RestrictedMaster::Status::kOptimal)
      return status == RestrictedMaster::Status::kInfeasible;
    ReadSolution();
    ignored_mw_ = IgnoredMiss(gap);
    if (round % 8 == 0) master_.DropLooseRows();
    if (master_cost_ < cutoff && coupling_.AddBrokenRamps(solution_, ignored_mw_)) continue;
    bound_.Raise(master_, box);
    effort_ += 20 * bound_.arc_count() + horizon_.PassEffort(region_.end() - region_.first());
    if (box.bound >= cutoff) return true;
    AddBestPoints();
    if (master_cost_ >= cutoff && coupling_.AddBrokenRamps(solution_, ignored_mw_)) continue;
    double broken_mw = 0;
    const bool cut = coupling_.AddBrokenLossCuts(solution_, combinations_, ignored_mw_, broken_mw);
    const double error = master_cost_ - bound_.plain_bound() + broken_mw * horizon_.price_scale();
    const double distortion = Distortion();
    const double precision = gap.At(master_cost_) / 8;
    // Refining goes on only while it could close the box or change the split.
    const bool splits = distortion > precision && error <= distortion / 4 && master_cost_ < cutoff;
    const bool stuck = error == std::exchange(last_error, error);
    if (splits || (error <= precision && !cut) || stuck || round >= kMostRounds) break;
    if (control.ShouldStop()) return false;
  }
  for (size_t cell = 0; cell < box.outputs_mw.size(); ++cell) {
    box.outputs_mw[cell] = combinations_[cell].mw;
  }
  box.prices = coupling_.Prices();
  return true;
}

int BoxRelaxation::CellToSplit(double room, const PseudoCosts& pseudo_costs) const {
  // Until there is a schedule, splits for the cost's sake would only multiply the boxes.
  const auto furthest = std::max_element(breach_mw_.begin(), breach_mw_.end());
  if (std::isinf(room) && *furthest > kToleranceMw) {
    return static_cast<int>(furthest - breach_mw_.begin());
  }
  // Block bounds cover the later periods, so an early split that could close the box comes first.
  const std::vector<Region::Cell>& cells = region_.cells();
  const auto score = [&](int cell) { return distortion_[cell] * pseudo_costs.Share(cell); };
  int worst = 0;
  for (int cell = 1; cell < std::ssize(cells); ++cell) {
    if (has_block_bounds_ && cells[cell].period != cells[cell - 1].period &&
        distortion_[worst] > room) {
      break;
    }
    if (distortion_[cell] > 0 && score(cell) > score(worst)) worst = cell;
  }
  return worst;
}

std::optional<Split> BoxRelaxation::ChooseSplit(double room,
                                                const PseudoCosts& pseudo_costs) const {
  if (distortion_.empty()) return {};
  const double rounding = 1e-15 * std::abs(master_cost_);
  const int cell = CellToSplit(std::max(room, 1e3 * rounding), pseudo_costs);
  if (!(distortion_[cell] > rounding)) return {};
  const RestrictedMaster::Combination& combination = combinations_[cell];
  const Interval support = combination.support;
  const double margin_mw = support.width() / 10;
  const double mw =
      Interval{support.low + margin_mw, support.high - margin_mw}.Clamp(combination.mw);
  std::optional<Split> split;
  if (margin_mw > kRoundingMw) split = {cell, mw, mw};
  // A break in the curve is a better place, since each is needed only once.
  const std::span<const Arc> arcs = bound_.Arcs(cell);
  double nearest_mw = kInfinity;
  for (size_t index = 1; index < arcs.size(); ++index) {
    if (JoinsConvexly(arcs[index - 1], arcs[index])) continue;
    const Split at_break = SplitBetween(cell, arcs[index - 1], arcs[index]);
    if (at_break.below_mw >= support.high || at_break.above_mw <= support.low) continue;
    const double distance_mw =
        std::max(at_break.below_mw - combination.mw, combination.mw - at_break.above_mw);
    if (distance_mw >= nearest_mw) continue;
    nearest_mw = distance_mw;
    split = at_break;
  }
  return split;
}

}  // namespace merit::nonconvex
