#include "core/solvers/nonconvex/heuristics/pair_moves.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace merit::nonconvex {
namespace {

constexpr int kNoiseDraws = 4096;
constexpr int kMostMarks = 18;
// Times the MW by which a step breaks a ramp, this outweighs any cost.
constexpr double kBrokenRampCost = 1e200;
constexpr double kUnreachable = 1e100;

// |sin(π·turns)| to 1e-11, in a form that the compiler vectorizes.
double AbsSine(double turns) {
  const double x = std::numbers::pi * (turns - ((turns + 0x1.8p52) - 0x1.8p52));
  const double square = x * x;
  double sum = 1;
  for (const double step : {1 / 210.0, 1 / 156.0, 1 / 110.0, 1 / 72.0, 1 / 42.0, 0.05, 1 / 6.0}) {
    sum = 1 - square * step * sum;
  }
  return std::abs(x * sum);
}

void AddUnitCosts(const UnitModel& unit, const double* mw, int count, double* value) {
  if (unit.ranges.size() > 1) {
    for (int i = 0; i < count; ++i) value[i] += unit.Cost(mw[i]);
    return;
  }
  const Curve curve = unit.ranges[0].curve;
  const double turns_per_mw = curve.frequency / std::numbers::pi;
  for (int i = 0; i < count; ++i) {
    value[i] += curve.Polynomial(mw[i]) +
                curve.amplitude * AbsSine(turns_per_mw * (mw[i] - curve.origin_mw));
  }
}

bool IsAllowed(const UnitModel& unit, Interval window, double mw) {
  constexpr double kMarginMw = kRoundingMw / 100;
  if (!(mw >= window.low - kMarginMw && mw <= window.high + kMarginMw)) return false;
  return std::none_of(unit.zones.begin(), unit.zones.end(), [mw](Interval zone) {
    return mw > zone.low + kMarginMw && mw < zone.high - kMarginMw;
  });
}

}  // namespace

PairMoves::PairMoves(const Horizon& horizon, Random& random)
    : horizon_(horizon),
      model_(horizon.model()),
      random_(random),
      noise_(kNoiseDraws + kMostCandidates),
      marks_(model_.units.size()) {
  // Gumbel's distribution: the least of costs with such noise is a draw from Boltzmann's.
  for (double& draw : noise_) draw = std::log(-std::log(Uniform(random) * (1 - 2e-9) + 1e-9));
}

void PairMoves::Start(Stretch stretch, Table<Interval> windows) {
  stretch_ = std::move(stretch);
  windows_ = std::move(windows);
  stages_.resize(windows_.rows());
  spare_reserve_mw_.clear();
  for (int period = stretch_.first; period < stretch_.end(); ++period) {
    spare_reserve_mw_.push_back(horizon_.SpareReserve(period, stretch_.row(period)));
  }
}

// The unit's breakpoints, and the outputs one ramp away from them, in rising order.
const std::vector<double>& PairMoves::Marks(int unit) {
  std::vector<double>& marks = marks_[unit];
  if (!marks.empty()) return marks;
  const UnitModel& own = model_.units[unit];
  const auto mark = [&](double mw) {
    for (const double step :
         {0.0, own.ramp_up_mw, -own.ramp_up_mw, own.ramp_down_mw, -own.ramp_down_mw}) {
      if (own.limits.Contains(mw + step)) marks.push_back(mw + step);
    }
  };
  const std::span<const Arc> arcs = horizon_.arcs(unit);
  for (size_t index = 0; index < arcs.size(); ++index) {
    if (index == 0 || !JoinsSmoothly(arcs[index - 1], arcs[index])) mark(arcs[index].low.mw);
    if (index + 1 == arcs.size() || arcs[index + 1].low.mw > arcs[index].high.mw) {
      mark(arcs[index].high.mw);
    }
  }
  std::sort(marks.begin(), marks.end());
  marks.erase(std::unique(marks.begin(), marks.end()), marks.end());
  return marks;
}

void PairMoves::Enter(int period) {
  const int offset = period - stretch_.first;
  const Outputs row = stretch_.row(period);
  stage_ = &stages_[offset];
  stage_->count = 1;
  for (int index = 0; index < 2; ++index) {
    Side& side = sides_[index];
    stage_->mw[index][0] = side.mw = row[side.unit];
    side.window = windows_(offset, side.unit);
    if (model_.losses) side.delivery = horizon_.Delivery(side.unit, row);
  }
}

void PairMoves::Propose(int side, double mw) {
  const Side& own = sides_[side];
  const Side& other = sides_[1 - side];
  const double change = mw - own.mw;
  if (change == 0 || !IsAllowed(model_.units[own.unit], own.window, mw)) return;
  double other_mw = other.mw - change;
  if (model_.losses) {
    other_mw =
        other.mw + StepForDelivery(other.delivery - 2 * cross_bend_ * change, other.loss_bend,
                                   change * (own.loss_bend * change - own.delivery));
  }
  if (stage_->count == kMostCandidates ||
      !IsAllowed(model_.units[other.unit], other.window, other_mw)) {
    return;
  }
  stage_->mw[side][stage_->count] = mw;
  stage_->mw[1 - side][stage_->count++] = other_mw;
}

void PairMoves::ProposeFor(int side, int period, double shift_mw) {
  const Side& own = sides_[side];
  const UnitModel& unit = model_.units[own.unit];
  if (own.window.width() <= 0) return;
  if (own.window.low > unit.limits.low) Propose(side, own.window.low);
  if (own.window.high < unit.limits.high) Propose(side, own.window.high);
  if (shift_mw != 0) {
    Propose(side, own.mw + shift_mw);
    Propose(side, own.mw - shift_mw);
  }
  if (period > stretch_.first) {
    // From the present schedule, and from the best path so far.
    const Stage& last = *(stage_ - 1);
    const auto best = std::min_element(last.value.begin(), last.value.begin() + last.count);
    const double present_mw = stretch_.row(period - 1)[own.unit];
    const double best_mw = last.mw[side][best - last.value.begin()];
    Propose(side, present_mw + unit.ramp_up_mw);
    Propose(side, present_mw - unit.ramp_down_mw);
    if (best_mw != present_mw) {
      Propose(side, best_mw + unit.ramp_up_mw);
      Propose(side, best_mw - unit.ramp_down_mw);
    }
  }
  if (period + 1 < stretch_.end()) {
    Propose(side, stretch_.row(period + 1)[own.unit] - unit.ramp_up_mw);
    Propose(side, stretch_.row(period + 1)[own.unit] + unit.ramp_down_mw);
  }
  if (horizon_.NeedsReserve(period)) {
    const double knee = horizon_.Knee(period, own.unit);
    Propose(side, knee);
    Propose(side, std::max(own.mw, knee) + spare_reserve_mw_[period - stretch_.first]);
  }
  std::span<const double> marks = Marks(own.unit);
  if (marks.size() > kMostMarks) {
    const int64_t nearest = std::lower_bound(marks.begin(), marks.end(), own.mw) - marks.begin();
    const int64_t first = nearest - Below(random_, kMostMarks + 1);
    marks =
        marks.subspan(std::clamp<int64_t>(first, 0, std::ssize(marks) - kMostMarks), kMostMarks);
  }
  for (const double mw : marks) Propose(side, mw);
}

// One step of Newton's method toward equal incremental costs.
void PairMoves::ProposeEqualSlopes(int period) {
  std::array<double, 2> price;
  double curvature = 0;
  for (int index = 0; index < 2; ++index) {
    const Side& side = sides_[index];
    const std::span<const Arc> arcs = horizon_.arcs(side.unit);
    const auto arc = std::partition_point(arcs.begin(), arcs.end(),
                                          [&](const Arc& a) { return a.high.mw < side.mw; });
    if (arc == arcs.end() || model_.online(period, side.unit) == 0) return;
    price[index] = arc->At(side.mw).slope / side.delivery;
    curvature += arc->CurvatureAt(side.mw) + 2 * price[index] * (side.loss_bend - cross_bend_);
  }
  if (curvature > 0) Propose(0, sides_[0].mw + (price[1] - price[0]) / curvature);
}

// Gives each candidate the value of the best one before it, and drops those that have none.
void PairMoves::Link(int period) {
  Stage& stage = *stage_;
  const Stage& last = *(stage_ - 1);
  for (int index = 0; index < 2; ++index) {
    const int unit = sides_[index].unit;
    const double present_mw = sides_[index].mw - stretch_.row(period - 1)[unit];
    const Interval before = model_.windows(period - 1, unit);
    const Interval now = model_.windows(period, unit);
    Interval step = horizon_.After(period, unit, {0, 0})
                        .Intersect({now.low - before.high - 1, now.high - before.low + 1});
    step = {std::min(step.low, present_mw), std::max(step.high, present_mw)};
    stage.step_mw[index] = (step.low + step.high) / 2;
    stage.reach_mw[index] = step.width() / 2 + kRoundingMw / 100;
  }
  const int count = stage.count;
  Column best;
  std::fill_n(best.begin(), count, kInfinity);
  for (int from = 0; from < last.count; ++from) {
    const double value = last.value[from];
    const double first_mw = last.mw[0][from] + stage.step_mw[0];
    const double second_mw = last.mw[1][from] + stage.step_mw[1];
    for (int to = 0; to < count; ++to) {
      const double excess_mw = std::max(std::abs(stage.mw[0][to] - first_mw) - stage.reach_mw[0],
                                        std::abs(stage.mw[1][to] - second_mw) - stage.reach_mw[1]);
      best[to] = std::min(best[to], value + kBrokenRampCost * std::max(excess_mw, 0.0));
    }
  }
  stage.count = 0;
  for (int to = 0; to < count; ++to) {
    stage.mw[0][stage.count] = stage.mw[0][to];
    stage.mw[1][stage.count] = stage.mw[1][to];
    stage.value[stage.count] = best[to];
    stage.count += best[to] < kUnreachable ? 1 : 0;
  }
}

void PairMoves::AddCosts(int period, double temperature) {
  Stage& stage = *stage_;
  for (int index = 0; index < 2; ++index) {
    if (model_.online(period, sides_[index].unit) == 0) continue;
    AddUnitCosts(model_.units[sides_[index].unit], stage.mw[index].data(), stage.count,
                 stage.value.data());
  }
  const double* noise = &noise_[Below(random_, kNoiseDraws)];
  for (int i = 0; i < stage.count; ++i) stage.value[i] += temperature * noise[i];
  if (!horizon_.NeedsReserve(period)) return;
  const double spare_mw = spare_reserve_mw_[period - stretch_.first];
  for (int i = 0; i < stage.count; ++i) {
    double missing_mw = -spare_mw;
    for (int index = 0; index < 2; ++index) {
      const Side& side = sides_[index];
      if (side.unit >= model_.generator_count) continue;
      missing_mw += model_.Reserve(period, side.unit, side.mw) -
                    model_.Reserve(period, side.unit, stage.mw[index][i]);
    }
    if (model_.missing_reserve_price) {
      stage.value[i] += *model_.missing_reserve_price * std::max(missing_mw, 0.0);
    } else if (missing_mw > std::max(-spare_mw, 0.0) + kRoundingMw / 100) {
      stage.value[i] = kUnreachable;
    }
  }
}

// Follows the best path back, and writes it into the schedule.
void PairMoves::Apply() {
  const Stage* next = nullptr;
  int chosen = 0;
  for (int offset = windows_.rows() - 1; offset >= 0; --offset) {
    const Stage& stage = stages_[offset];
    const int successor = chosen;
    const auto leads_on = [&](int index, int from) {
      return std::abs(next->mw[index][successor] -
                      (stage.mw[index][from] + next->step_mw[index])) <= next->reach_mw[index];
    };
    double least = kUnreachable / 2;
    chosen = -1;
    for (int from = 0; from < stage.count; ++from) {
      if (stage.value[from] >= least) continue;
      if (next != nullptr && !(leads_on(0, from) && leads_on(1, from))) continue;
      least = stage.value[from];
      chosen = from;
    }
    // Only rounding on huge outputs loses the path. The incumbent checks what is left.
    if (chosen < 0) return;
    next = &stage;
    const int period = stretch_.first + offset;
    const std::span<double> row = stretch_.row(period);
    for (int index = 0; index < 2; ++index) {
      const int unit = sides_[index].unit;
      const double before_mw = std::exchange(row[unit], stage.mw[index][chosen]);
      if (unit >= model_.generator_count) continue;
      spare_reserve_mw_[offset] +=
          model_.Reserve(period, unit, row[unit]) - model_.Reserve(period, unit, before_mw);
    }
  }
}

void PairMoves::Move(int first_unit, int second_unit, double temperature) {
  sides_ = {Side{first_unit}, Side{second_unit}};
  if (model_.losses) {
    for (Side& side : sides_) side.loss_bend = model_.losses->b(side.unit, side.unit);
    cross_bend_ = model_.losses->b(first_unit, second_unit);
  }
  // Without noise, a shift common to all periods moves a run of outputs that ramps tie together.
  const double width_mw = model_.units[first_unit].limits.width();
  const double shift_mw = temperature > 0 ? 0 : width_mw * std::exp(-3 - 9 * Uniform(random_));
  for (int period = stretch_.first; period < stretch_.end(); ++period) {
    Enter(period);
    if (temperature == 0) ProposeEqualSlopes(period);
    ProposeFor(0, period, shift_mw);
    ProposeFor(1, period, 0);
    if (period == stretch_.first) {
      stage_->value.fill(0);
    } else {
      Link(period);
    }
    if (stage_->count == 0) return;
    AddCosts(period, temperature);
  }
  Apply();
}

}  // namespace merit::nonconvex
