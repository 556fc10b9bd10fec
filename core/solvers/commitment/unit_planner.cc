#include "core/solvers/commitment/unit_planner.h"

#include <algorithm>

namespace merit::commitment {
namespace {

constexpr int kCarriedIn = -1;

}  // namespace

int BestWarmStart(const Unit::Period& period, int stop) {
  int best = -1;
  double most = 0;
  for (size_t k = 0; k < period.warm_starts.size(); ++k) {
    const Unit::WarmStart& warm = period.warm_starts[k];
    if (stop < warm.first_stop || stop > warm.last_stop || warm.saving <= most) continue;
    best = static_cast<int>(k);
    most = warm.saving;
  }
  return best;
}

std::vector<uint8_t> PlanOf(const Unit& unit, std::span<const double> trajectory) {
  std::vector<uint8_t> plan;
  for (size_t k = kIsOn; k < trajectory.size(); k += unit.stride()) {
    plan.push_back(trajectory[k] > 0.5 ? kOn : kOff);
  }
  return plan;
}

double CostOf(const Unit& unit, std::span<const double> trajectory) {
  double cost = 0;
  int stop = kCarriedIn;
  for (int t = 0; t < unit.period_count(); ++t) {
    const Unit::Period& period = unit.periods[t];
    const double* quantities = &trajectory[static_cast<size_t>(t) * unit.stride()];
    if (quantities[kStops] != 0) {
      cost += period.stop_cost;
      stop = t;
    }
    if (quantities[kIsOn] == 0) continue;
    if (quantities[kStarts] != 0) {
      const int warm = BestWarmStart(period, stop);
      cost += period.start_cost - (warm < 0 ? 0 : period.warm_starts[warm].saving);
    }
    cost += period.cost.At(quantities[kOutput]);
    for (size_t k = 0; k < period.offers.size(); ++k) {
      cost += period.offers[k].price * quantities[kFirstAward + k];
    }
  }
  return cost;
}

double UnitPlanner::TopOf(int t, bool is_first, bool is_last) const {
  const Unit::Period& period = unit_->periods[t];
  double top = period.room_mw.high;
  if (is_first) top = std::min(top, period.first_mw);
  return is_last ? std::min(top, period.last_mw) : top;
}

// The limits on awards are nested, so taking the most profitable first is optimal.
void UnitPlanner::OrderAwards(int t, bool is_down, std::vector<AwardStep>& steps) {
  const std::vector<Unit::Award>& awards = unit_->awards;
  const std::vector<Unit::Offer>& offers = unit_->periods[t].offers;
  steps.clear();
  for (int k = 0; k < static_cast<int>(awards.size()); ++k) {
    const double profit = Price(t, kFirstAward + k) - offers[k].price;
    if (awards[k].is_down == is_down && profit >= 0) steps.push_back({k, profit, 0});
  }
  if (steps.size() > 1) {
    std::ranges::sort(steps, [](const AwardStep& a, const AwardStep& b) {
      return a.profit != b.profit ? a.profit > b.profit : a.award < b.award;
    });
  }
  reach_left_.clear();
  for (const AwardStep& step : steps) reach_left_.push_back(awards[step.award].reach_mw);
  double total = 0;
  for (AwardStep& step : steps) {
    const auto is_within = [&](size_t k) {
      return awards[steps[k].award].reach_mw >= awards[step.award].reach_mw;
    };
    double mw = offers[step.award].most_mw;
    for (size_t k = 0; k < steps.size(); ++k) {
      if (is_within(k)) mw = std::min(mw, reach_left_[k]);
    }
    for (size_t k = 0; k < steps.size(); ++k) {
      if (is_within(k)) reach_left_[k] -= mw;
    }
    total += mw;
    step.mw = total;
  }
}

// Awards earn Σ (profit − the next one's profit) · min(room, total so far): a hinge for each.
bool UnitPlanner::BuildNet(int t, double top_mw, ConvexFunction& net) const {
  const ConvexFunction& cost = unit_->periods[t].cost;
  net = cost;
  if (top_mw < cost.high() && !net.CutAt(top_mw)) return false;
  const Interval room = unit_->periods[t].room_mw;
  const double ceiling = unit_->up_shares_ramp ? top_mw : room.high;
  double constant = -Price(t, kIsOn);
  const auto add = [&](const std::vector<AwardStep>& steps, double limit, double sign) {
    for (size_t k = 0; k < steps.size(); ++k) {
      const double drop = steps[k].profit - (k + 1 < steps.size() ? steps[k + 1].profit : 0);
      if (drop == 0) continue;
      constant -= drop * steps[k].mw;
      net.AddHinge(limit - sign * steps[k].mw, sign * drop);
    }
  };
  add(periods_[t].up, ceiling, 1);
  add(periods_[t].down, room.low, -1);
  net.AddLine(constant, -Price(t, kOutput));
  return true;
}

double UnitPlanner::LeastNet(int t, double top_mw) {
  const Period& period = periods_[t];
  if (top_mw >= unit_->periods[t].room_mw.high) return period.within;
  if (!unit_->up_shares_ramp || period.up.empty() || period.up[0].profit == 0) {
    return period.net.MinimumUpTo(top_mw).value;
  }
  return BuildNet(t, top_mw, net_) ? net_.Minimum().value : kInfinity;
}

void UnitPlanner::PreparePeriods() {
  if (static_cast<int>(periods_.size()) < count_) periods_.resize(count_);
  has_ramps_ = false;
  for (int t = 0; t < count_; ++t) {
    if (!(states_[t] & kOn)) continue;
    Period& period = periods_[t];
    OrderAwards(t, false, period.up);
    OrderAwards(t, true, period.down);
    BuildNet(t, TopOf(t, false, false), period.net);
    period.is_ramped = unit_->RiseBinds(t) || unit_->FallBinds(t);
    has_ramps_ |= period.is_ramped;
    const double first_mw = TopOf(t, true, false);
    const double last_mw = TopOf(t, false, true);
    const bool may_start = t == 0 || (states_[t - 1] & kOff);
    const bool may_stop = t + 1 < count_ && (states_[t + 1] & kOff);
    period.within = period.net.Minimum().value;
    period.first = may_start ? LeastNet(t, first_mw) : kInfinity;
    period.last = !may_stop                          ? kInfinity
                  : may_start && last_mw == first_mw ? period.first
                                                     : LeastNet(t, last_mw);
    period.only = std::max(period.first, period.last);
  }
}

// Takes the value function from period t − 1 to t. An award that shares the ramp earns its profit
// on min(top, output before + rise) − output, so what the ramp takes from it depends on the output
// before alone.
bool UnitPlanner::Advance(int t, double top_mw, ConvexFunction& value, double& best_before) {
  const Unit::Period& own = unit_->periods[t];
  const Period& period = periods_[t];
  const ConvexFunction* net = &period.net;
  if (top_mw < own.room_mw.high) {
    if (!BuildNet(t, top_mw, net_)) return false;
    net = &net_;
  }
  if (unit_->up_shares_ramp && !period.up.empty() && period.up[0].profit > 0 &&
      unit_->RiseBinds(t)) {
    value.AddHinge(top_mw - own.rise_mw, -period.up[0].profit);
  }
  if (unit_->down_shares_ramp && !period.down.empty() && period.down[0].profit > 0 &&
      unit_->FallBinds(t)) {
    value.AddHinge(own.room_mw.low + own.fall_mw, period.down[0].profit);
  }
  best_before = reach_.SetToReach(value, own.rise_mw, own.fall_mw, {net->low(), net->high()});
  return value.SetToSum(reach_, *net);
}

// The value function in a run's first period.
bool UnitPlanner::Begin(int start, bool is_last, ConvexFunction& value) {
  const int t = std::max(start, 0);
  const double top_mw = TopOf(t, start != kCarriedIn, is_last);
  if (start != kCarriedIn || unit_->initial_mw.width() != 0) return BuildNet(t, top_mw, value);
  value.Reset(unit_->initial_mw.low, 0);
  double unused = 0;
  return Advance(0, top_mw, value, unused);
}

void UnitPlanner::ValueRuns(int start) {
  const int first = std::max(start, 0);
  const int offset = static_cast<int>(run_values_.size());
  run_offsets_[start + 1] = offset;
  run_values_.resize(offset + count_ - first, kInfinity);
  const int least_stop = start == kCarriedIn ? 1 : start + unit_->min_up;
  double unused = 0;
  for (int t = first; t < count_ && (states_[t] & kOn); ++t) {
    const bool may_stop = t + 1 < count_ && t + 1 >= least_stop && (states_[t + 1] & kOff);
    const double last_mw = TopOf(t, false, true);
    const std::vector<AwardStep>& up = periods_[t].up;
    const bool is_ending_apart = may_stop && unit_->up_shares_ramp && !up.empty() &&
                                 up[0].profit > 0 && last_mw < TopOf(t, false, false);
    double& run_value = run_values_[offset + t - first];
    if (is_ending_apart) {
      if (t > first) ending_ = value_;
      if (t > first ? Advance(t, last_mw, ending_, unused) : Begin(start, true, ending_)) {
        run_value = ending_.Minimum().value;
      }
    }
    if (!(t > first ? Advance(t, TopOf(t, false, false), value_, unused)
                    : Begin(start, false, value_))) {
      return;
    }
    if (t + 1 == count_) run_value = value_.Minimum().value;
    if (may_stop && !is_ending_apart) run_value = value_.MinimumUpTo(last_mw).value;
  }
}

void UnitPlanner::LabelStart(int t) {
  if (t > 0 && !(states_[t - 1] & kOff)) {
    earliest_stop_ = t;
    resting_ = {};
  }
  const int latest_stop = t - unit_->min_down;
  if (latest_stop >= std::max(earliest_stop_, 0) && stops_[latest_stop].value < resting_.value) {
    resting_ = {stops_[latest_stop].value, latest_stop};
  }
  Label best = resting_;
  if (!(states_[t] & kOn) || best.value == kInfinity) return;
  const Unit::Period& period = unit_->periods[t];
  for (const Unit::WarmStart& warm : period.warm_starts) {
    int stop = std::max(warm.first_stop, earliest_stop_);
    if (stop == kCarriedIn && stop <= warm.last_stop) {
      if (!unit_->was_on && -warm.saving < best.value) best = {-warm.saving, kCarriedIn};
      ++stop;
    }
    for (; stop <= std::min(warm.last_stop, latest_stop); ++stop) {
      const double value = stops_[stop].value - warm.saving;
      if (value < best.value) best = {value, stop};
    }
  }
  starts_[t] = {best.value + period.start_cost - Price(t, kStarts), best.from};
}

// Leaves out the stop's own cost, which `FindPath` adds once the label is final.
void UnitPlanner::LabelStops(int start) {
  const int first = std::max(start, 0);
  const double before = start == kCarriedIn ? 0 : starts_[start].value;
  if (before == kInfinity) return;
  const int least_stop = start == kCarriedIn ? 1 : start + unit_->min_up;
  const int offset = run_offsets_[start + 1];
  double so_far = before;
  for (int t = first; t < count_ && (states_[t] & kOn); ++t) {
    const Period& period = periods_[t];
    const double going_on = so_far + (t == start ? period.first : period.within);
    double value = kInfinity;
    if (offset >= 0) {
      value = before + run_values_[offset + t - first];
    } else if (t + 1 == count_) {
      value = going_on;
    } else if (t + 1 >= least_stop) {
      value = so_far + (t == start ? period.only : period.last);
    }
    if (value < stops_[t + 1].value) stops_[t + 1] = {value, start};
    so_far = going_on;
  }
}

// Returns the best path's value and its last stop.
UnitPlanner::Label UnitPlanner::FindPath() {
  starts_.assign(count_, {});
  stops_.assign(count_ + 1, {});
  earliest_stop_ = kCarriedIn;
  resting_ = {unit_->was_on ? kInfinity : 0, kCarriedIn};
  if (unit_->was_on) {
    if (states_[0] & kOff) stops_[0] = {0, kCarriedIn};
    LabelStops(kCarriedIn);
  }
  Label best = resting_;
  for (int t = 0; t < count_; ++t) {
    stops_[t].value += unit_->periods[t].stop_cost - Price(t, kStops);
    if (stops_[t].value < best.value) best = {stops_[t].value, t};
    if (!(states_[t] & kOff)) best = {};
    LabelStart(t);
    LabelStops(t);
  }
  return stops_[count_].value < best.value ? Label{stops_[count_].value, count_} : best;
}

void UnitPlanner::WriteAwards(std::span<const AwardStep> steps, double room_mw,
                              double* quantities) const {
  double taken = 0;
  for (const AwardStep& step : steps) {
    const double total = std::max(taken, std::min(step.mw, room_mw));
    quantities[kFirstAward + step.award] = total - taken;
    taken = total;
  }
}

void UnitPlanner::WriteRun(int start, int stop, std::span<double> trajectory) {
  const int first = std::max(start, 0);
  const auto at = [&](int t) { return &trajectory[static_cast<size_t>(t) * unit_->stride()]; };
  const auto top_of = [&](int t) { return TopOf(t, t == start, t + 1 == stop && stop < count_); };
  if (start != kCarriedIn) at(start)[kStarts] = 1;
  if (stop < count_) at(stop)[kStops] = 1;
  if (stop == first) return;

  best_before_.resize(count_);
  Begin(start, first + 1 == stop && stop < count_, value_);
  for (int t = first + 1; t < stop; ++t) Advance(t, top_of(t), value_, best_before_[t]);
  double mw = value_.Minimum().mw;
  for (int t = stop - 1; t >= first; --t) {
    const Unit::Period& own = unit_->periods[t];
    Interval room = {own.room_mw.low, unit_->up_shares_ramp ? top_of(t) : own.room_mw.high};
    mw = std::clamp(mw, own.cost.low(), own.cost.high());
    at(t)[kIsOn] = 1;
    at(t)[kOutput] = mw;
    double before = unit_->initial_mw.low;
    if (t > first) before = Interval{mw - own.rise_mw, mw + own.fall_mw}.Clamp(best_before_[t]);
    if (t > first || (start == kCarriedIn && unit_->initial_mw.width() == 0)) {
      if (unit_->up_shares_ramp) room.high = std::min(room.high, before + own.rise_mw);
      if (unit_->down_shares_ramp) room.low = std::max(room.low, before - own.fall_mw);
    }
    WriteAwards(periods_[t].up, room.high - mw, at(t));
    WriteAwards(periods_[t].down, mw - room.low, at(t));
    mw = before;
  }
}

double UnitPlanner::Plan(const Unit& unit, std::span<const uint8_t> states,
                         std::span<const double> prices, std::span<double> trajectory) {
  unit_ = &unit;
  states_ = states;
  prices_ = prices;
  count_ = unit.period_count();
  PreparePeriods();
  run_offsets_.assign(count_ + 1, -1);
  run_values_.clear();
  // Calls `visit` with each run's start and stop, the last run first.
  const auto for_each_run = [&](int stop, const auto& visit) {
    while (stop != kCarriedIn) {
      const int start = stops_[stop].from;
      visit(start, stop);
      stop = start == kCarriedIn ? kCarriedIn : starts_[start].from;
    }
  };

  // Finding the path costs about as much as valuing a few starts, so many rounds are not worth it.
  constexpr int kLazyRounds = 16;
  Label end = FindPath();
  for (int round = 1; has_ramps_ && end.value < kInfinity; ++round) {
    const size_t known = run_values_.size();
    const auto value_once = [&](int start, int /*stop*/) {
      if (run_offsets_[start + 1] < 0) ValueRuns(start);
    };
    for_each_run(end.from, value_once);
    if (run_values_.size() == known) break;
    for (int start = 0; round == kLazyRounds && start < count_; ++start) {
      if (starts_[start].value < kInfinity) value_once(start, 0);
    }
    end = FindPath();
  }
  if (end.value < kInfinity && !trajectory.empty()) {
    std::ranges::fill(trajectory, 0.0);
    for_each_run(end.from, [&](int start, int stop) { WriteRun(start, stop, trajectory); });
  }
  return end.value;
}

}  // namespace merit::commitment
