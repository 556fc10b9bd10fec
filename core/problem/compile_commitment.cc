#include "core/problem/compile_commitment.h"

#include <algorithm>

namespace merit {
namespace {

// The entry of `start_costs` that a start pays after so long off.
int CategoryAfter(const v1::Commitment& commitment, double hours_off) {
  constexpr double kRoundingHours = 1e-9;
  int category = 0;
  for (int k = 0; k < commitment.start_costs_size(); ++k) {
    if (commitment.start_costs(k).after_hours_off() <= hours_off + kRoundingHours) category = k;
  }
  return category;
}

class CommitmentWriter {
 public:
  CommitmentWriter(Builder& builder, int unit, const StartStopRules& rules, SwitchedUnit& switched)
      : builder_(builder),
        model_(builder.model),
        unit_(unit),
        source_(builder.problem.units(unit)),
        commitment_(source_.commitment()),
        rules_(rules),
        switched_(switched),
        was_on_(IsInitiallyOnline(source_)),
        min_up_(Periods(commitment_.min_up_hours())),
        min_down_(Periods(commitment_.min_down_hours())) {}

  std::vector<UnitState> Write() && {
    switched_.min_up = min_up_;
    switched_.min_down = min_down_;
    for (int t = 0; t < model_.period_count(); ++t) AddBinaries(t);
    for (int t = 0; t < model_.period_count() && builder_.GoesOn(); ++t) {
      AddMinimumTimes(t);
      AddWarmStarts(t);
    }
    return std::move(states_);
  }

 private:
  int Periods(double hours) const {
    return std::max(1, WholePeriods(hours, model_.period_hours, model_.period_count()));
  }

  Switch AddBinary(int t, bool may_be_clear, bool may_be_set, double cost) {
    // A contradiction stays a constraint, so that it is proven like any other.
    const int variable = builder_.AddVariable(
        {.range = {!may_be_clear && may_be_set ? 1.0 : 0, may_be_set ? 1.0 : 0},
         .price = cost / model_.period_hours,
         .period = t,
         .is_binary = true});
    if (!may_be_clear && !may_be_set) builder_.Constrain(sum_.Clear().Add(variable), {1, 1});
    return {variable};
  }

  bool MayStop(int t) const {
    if (t > 0) {
      const bool is_forced =
          !builder_.compiled.forced.empty() && builder_.compiled.forced(t - 1, unit_) != 0;
      return is_forced ||
             rules_.shutdown_limit_mw() >= model_.windows(t - 1, unit_).low - kForgivenMw;
    }
    return was_on_ &&
           (!IsAvailable(source_, 0) || model_.units[unit_].initial_mw.value_or(-kInfinity) <=
                                            rules_.shutdown_limit_mw() + kToleranceMw);
  }

  void AddBinaries(int t) {
    const Interval window = model_.windows(t, unit_);
    const bool may_be_on = !rules_.MustBeOff(t) && !window.empty();
    const bool may_start =
        may_be_on && (t > 0 || !was_on_) && rules_.startup_limit_mw() >= window.low - kForgivenMw;
    const auto& start_costs = commitment_.start_costs();
    states_.push_back(
        {AddBinary(t, !rules_.MustBeOn(t), may_be_on, 0),
         AddBinary(t, true, may_start, start_costs.empty() ? 0 : start_costs.rbegin()->cost()),
         AddBinary(t, true, MayStop(t), commitment_.stop_cost())});
    const auto& [on, start, stop] = states_.back();
    switched_.periods.push_back({.may_be_off = !rules_.MustBeOn(t),
                                 .may_be_on = may_be_on,
                                 .on = on.variable,
                                 .start = start.variable,
                                 .stop = stop.variable});
    sum_.Clear().Add(on.variable).Add(start.variable, -1).Add(stop.variable);
    (t > 0 ? states_[t - 1].on : Switch{.is_set = was_on_}).AddTo(sum_, -1);
    builder_.Constrain(sum_, {0, 0});
  }

  // Rajan and Takriti's inequalities, which are the convex hull of these rules.
  void AddMinimumTimes(int t) {
    sum_.Clear().Add(states_[t].on.variable, -1);
    for (int k = std::max(0, t - min_up_ + 1); k <= t; ++k) sum_.Add(states_[k].start.variable);
    builder_.Constrain(sum_, {-kInfinity, 0});
    sum_.Clear().Add(states_[t].on.variable);
    for (int k = std::max(0, t - min_down_ + 1); k <= t; ++k) sum_.Add(states_[k].stop.variable);
    builder_.Constrain(sum_, {-kInfinity, 1});
  }

  // A start pays the coldest cost, less a rebate for which it needs a recent enough stop.
  void AddWarmStarts(int t) {
    const auto& costs = commitment_.start_costs();
    const double hours = model_.period_hours;
    const double held =
        commitment_.has_hours_in_initial_state() ? commitment_.hours_in_initial_state() : kInfinity;
    Sum rebates;
    int stop = t - min_down_;
    for (int category = 0; category + 1 < costs.size(); ++category) {
      sum_.Clear();
      const int last_stop = stop;
      for (; stop >= 0 && CategoryAfter(commitment_, (t - stop) * hours) == category; --stop) {
        sum_.Add(states_[stop].stop.variable, -1);
      }
      const bool rested_so_long =
          !was_on_ && CategoryAfter(commitment_, held + t * hours) == category;
      const double rebate = costs.rbegin()->cost() - costs[category].cost();
      if (rebate == 0 || (sum_.terms.empty() && !rested_so_long)) continue;
      const int warm =
          builder_.AddVariable({.range = {0, 1}, .price = -rebate / hours, .period = t});
      builder_.Constrain(sum_.Add(warm), {-kInfinity, rested_so_long ? 1.0 : 0});
      rebates.Add(warm);
      std::vector<SwitchedUnit::WarmStart>& warm_starts = switched_.periods[t].warm_starts;
      if (last_stop > stop) warm_starts.push_back({warm, stop + 1, last_stop});
      if (rested_so_long) warm_starts.push_back({warm, -1, -1});
    }
    if (!rebates.terms.empty())
      builder_.Constrain(rebates.Add(states_[t].start.variable, -1), {-kInfinity, 0});
  }

  Builder& builder_;
  const Model& model_;
  const int unit_;
  const v1::Unit& source_;
  const v1::Commitment& commitment_;
  const StartStopRules& rules_;
  SwitchedUnit& switched_;
  const bool was_on_;
  const int min_up_;
  const int min_down_;
  std::vector<UnitState> states_;
  Sum sum_;
};

}  // namespace

std::vector<UnitState> AddStates(Builder& builder, int unit, const StartStopRules& rules,
                                 SwitchedUnit& switched) {
  const v1::Unit& source = builder.problem.units(unit);
  switched.was_on = IsInitiallyOnline(source);
  if (source.has_commitment()) return CommitmentWriter(builder, unit, rules, switched).Write();
  std::vector<UnitState> states(builder.model.period_count());
  bool was_on = switched.was_on;
  for (int t = 0; t < std::ssize(states); ++t) {
    const bool is_on = IsAvailable(source, t);
    states[t] = {{.is_set = is_on}, {.is_set = is_on && !was_on}, {.is_set = was_on && !is_on}};
    switched.periods.push_back({.may_be_off = !is_on, .may_be_on = is_on});
    was_on = is_on;
  }
  return states;
}

}  // namespace merit
