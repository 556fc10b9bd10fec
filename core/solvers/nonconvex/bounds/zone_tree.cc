#include "core/solvers/nonconvex/bounds/zone_tree.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/solvers/interior_point/convex.h"
#include "core/solvers/interior_point/price_bands.h"

namespace merit::nonconvex {
namespace {

constexpr int64_t kMostBytes = int64_t{32} << 20;
constexpr size_t kMostCells = 500'000;
// With more outputs than this in zones at the root, the tree could never be finished.
constexpr int kMostInZones = 100;

// Changes no allowed output's cost.
void BridgeZones(UnitModel& unit) {
  std::vector<CostRange> ranges;
  double from_mw = unit.limits.low;
  const auto copy_up_to = [&](double to_mw) {
    for (const CostRange& range : unit.ranges) {
      const Interval part = range.mw.Intersect({from_mw, to_mw});
      if (part.width() > 0) ranges.push_back({part, range.curve});
    }
  };
  for (const Interval whole : unit.zones) {
    const Interval zone = whole.Intersect(unit.limits);
    if (zone.width() <= 0) continue;
    copy_up_to(zone.low);
    const double slope = (unit.Cost(zone.high) - unit.Cost(zone.low)) / zone.width();
    ranges.push_back({zone, {.constant = unit.Cost(zone.low) - slope * zone.low, .linear = slope}});
    from_mw = zone.high;
  }
  copy_up_to(unit.limits.high);
  if (!ranges.empty()) unit.ranges = std::move(ranges);
  unit.zones.clear();
}

}  // namespace

ZoneTree::ZoneTree(const Horizon& horizon, const Control& control, Incumbent& incumbent)
    : horizon_(horizon),
      control_{.deadline = control.deadline,
               .stop = control.stop,
               .relative_gap = control.relative_gap / 4,
               .max_bytes = control.max_bytes},
      incumbent_(incumbent),
      queue_(std::min(kMostBytes, control.max_bytes / 8)) {
  const Model& model = horizon.model();
  const auto has_zones = [](const UnitModel& unit) { return !unit.zones.empty(); };
  if (!model.losses && model.windows.cells().size() <= kMostCells &&
      std::any_of(model.units.begin(), model.units.end(), has_zones)) {
    bridged_ = model;
    for (UnitModel& unit : bridged_.units) {
      if (has_zones(unit)) BridgeZones(unit);
    }
    if (IsConvex(bridged_)) queue_.Push({}, 0);
  }
  if (done()) queue_.Close(-kInfinity);
}

// Narrows the cell's window, and through the ramps its neighbours'. False if one becomes empty.
bool ZoneTree::Apply(const Cut& cut) {
  Interval& window = bridged_.windows(cut.period, cut.unit);
  const Interval narrowed = horizon_.Allowed(cut.period, cut.unit, window.Intersect(cut.mw));
  if (narrowed.empty()) return false;
  window = narrowed;
  for (const int step : {-1, 1}) {
    for (int t = cut.period + step; t >= 0 && t < bridged_.period_count(); t += step) {
      const Interval last = bridged_.windows(t - step, cut.unit);
      Interval& own = bridged_.windows(t, cut.unit);
      const Interval reach = own.Intersect(step > 0 ? horizon_.After(t, cut.unit, last)
                                                    : horizon_.Before(t, cut.unit, last));
      if (reach == own) break;
      own = horizon_.Allowed(t, cut.unit, reach);
      if (own.empty()) return false;
    }
  }
  return true;
}

// A cut that has not been tried counts as a good one, so that it soon is.
double ZoneTree::Gain(const Cut& cut, double moved_mw) const {
  const auto known = rates_.find(cut.Key());
  const double rate = known == rates_.end() ? steepest_rate_ / 4 : known->second;
  return moved_mw * (rate + 1e-6 * horizon_.price_scale());
}

// Splits the output in a zone that promises most on both sides, or offers the schedule if there is
// none.
void ZoneTree::Branch(const Node& node, Stretch schedule) {
  std::array<Node, 2> sides;
  double best_score = 0;
  int in_zones = 0;
  for (int unit = 0; unit < bridged_.unit_count(); ++unit) {
    for (const Interval zone : horizon_.model().units[unit].zones) {
      for (int period = 0; period < bridged_.period_count(); ++period) {
        const double mw = schedule.outputs(period, unit);
        const double depth_mw = std::min(mw - zone.low, zone.high - mw);
        if (depth_mw <= 10 * kRoundingMw || bridged_.online(period, unit) == 0) continue;
        ++in_zones;
        const Cut below = {period, unit, {-kInfinity, zone.low}};
        const Cut above = {period, unit, {zone.high, kInfinity}};
        const double score = Gain(below, mw - zone.low) * Gain(above, zone.high - mw);
        if (score <= best_score) continue;
        best_score = score;
        sides = {Node{node.bound, {below}, mw - zone.low},
                 Node{node.bound, {above}, zone.high - mw}};
      }
    }
  }
  if (in_zones == 0) {
    horizon_.Snap(schedule);
    incumbent_.Offer(schedule);
    has_reached_leaf_ = true;
    queue_.EndDive();
  }
  if (in_zones == 0 || (nodes_ == 1 && in_zones > kMostInZones) || std::isinf(node.bound))
    return queue_.Close(node.bound);
  // The search starts with a dive through the nearer sides.
  if (sides[0].moved_mw < sides[1].moved_mw) std::swap(sides[0], sides[1]);
  for (Node& child : sides) {
    child.cuts.insert(child.cuts.begin(), node.cuts.begin(), node.cuts.end());
    const auto bytes = static_cast<int64_t>(child.cuts.capacity() * sizeof(Cut));
    queue_.Push(std::move(child), bytes, !has_reached_leaf_);
  }
}

Effort ZoneTree::Step(double gap) {
  Node node = queue_.Pop();
  const double cutoff = incumbent_.cost() - gap;
  if (node.bound >= cutoff) {
    queue_.Close(node.bound);
    return 0;
  }
  ++nodes_;
  const Effort pass = horizon_.PassEffort(bridged_.period_count());
  bridged_.windows = horizon_.model().windows;
  for (const Cut& cut : node.cuts) {
    if (!Apply(cut)) return pass;
  }
  Outcome outcome = SolveConvex(bridged_, control_);
  if (outcome.infeasibility.empty()) {
    const double bound = std::max(node.bound, outcome.lower_bound / bridged_.period_hours);
    if (node.cuts.empty()) {
      queue_.set_root_bound(bound);
    } else {
      const double rate = rates_[node.cuts.back().Key()] = (bound - node.bound) / node.moved_mw;
      steepest_rate_ = std::max(steepest_rate_, rate);
    }
    node.bound = bound;
    if (node.bound >= cutoff || outcome.dispatch.empty()) {
      queue_.Close(node.bound);
    } else {
      Branch(node, {0, std::move(outcome.dispatch)});
    }
  }
  return pass * (1 + outcome.evaluations) * (convex::PriceBands::Suit(bridged_) ? 1 : 6) / 2;
}

}  // namespace merit::nonconvex
