// Each unit's output with its cost, its reserve awards, and the limits and ramps on both.

#include <algorithm>
#include <memory>
#include <utility>

#include "core/model/convexity.h"
#include "core/problem/compile_commitment.h"
#include "core/problem/features.h"

namespace merit {
namespace {

bool IsLinear(const CostFunction& cost) {
  const Curve& curve = cost.ranges.front().curve;
  return cost.ranges.size() == 1 && cost.zones.empty() && curve.quadratic == 0 &&
         curve.cubic == 0 && !curve.has_ripple();
}

// What the cost rises by from `from_mw`, as a function of the distance from there.
CostFunction Above(double from_mw, CostFunction cost) {
  const double from_cost = cost.Cost(from_mw);
  for (auto& [mw, curve] : cost.ranges) {
    mw = {mw.low - from_mw, mw.high - from_mw};
    curve = {curve.Polynomial(from_mw) - from_cost,
             curve.PolynomialSlope(from_mw),
             curve.PolynomialCurvature(from_mw) / 2,
             curve.cubic,
             curve.amplitude,
             curve.frequency,
             curve.has_ripple() ? curve.origin_mw - from_mw : 0};
  }
  for (Interval& zone : cost.zones) zone = {zone.low - from_mw, zone.high - from_mw};
  return cost;
}

class UnitWriter {
 public:
  UnitWriter(Builder& builder, int index, SwitchedUnit& switched)
      : builder_(builder),
        program_(builder.program()),
        model_(builder.model),
        index_(index),
        source_(builder.problem.units(index)),
        unit_(model_.units[index]),
        rules_(source_, model_.period_hours, model_.period_count(), builder.problem.real_time()),
        switched_(switched),
        states_(AddStates(builder, index, rules_, switched)),
        offers_(builder.OffersOf(index)),
        awards_(offers_.size()),
        cost_{builder.costs.Ranges(index, 0, 0), unit_.zones} {}

  void Write() {
    if (switched_.was_on) switched_.initial_mw = unit_.initial_mw;
    for (const Offer& offer : offers_) {
      switched_.awards.push_back({offer.is_down(), offer.product->shares_ramp(), ReachOf(offer)});
    }
    for (int t = 0; t < model_.period_count(); ++t) {
      if (source_.has_commitment()) builder_.layout.on(t, index_) = states_[t].on.variable;
      switched_.periods[t].may_be_on &= Runs(t);
      if (!Runs(t)) continue;
      if (t > 0 && !source_.period_costs().empty()) {
        cost_.ranges = builder_.costs.Ranges(index_, t, 0);
        curve_ = kNone;
        parts_window_.reset();
      }
      const int output = source_.has_commitment() ? AddSwitchedOutput(t) : AddOutput(t);
      builder_.layout.output(t, index_) = output;
      builder_.Inject(t, output, builder_.topology.bus_of_unit[index_]);
      AddAwards(t);
      AddLimits(t);
      Describe(t);
      AddRamps(t);
      if (!model_.reserve_mw.empty() && model_.reserve_mw[t] > 0) AddHeadroom(t);
    }
  }

 private:
  // A share of a switched unit's output above its minimum.
  struct Part {
    double width_mw = 0;
    double price = 0;
    int curve = kNone;
  };

  bool Runs(int t) const {
    return model_.online(t, index_) != 0 && !model_.windows(t, index_).empty();
  }
  bool IsForced(int t) const {
    return !builder_.compiled.forced.empty() && builder_.compiled.forced(t, index_) != 0;
  }
  int Output(int t) const { return builder_.layout.output(t, index_); }
  double LastMw(int t) const { return IsForced(t) ? kInfinity : rules_.shutdown_limit_mw(); }

  // The cost at the low end of the window, with the added price.
  double LowCost(int t) const {
    const double mw = model_.windows(t, index_).low;
    if (builder_.problem.real_time()) return builder_.costs.CostAt(index_, t, mw);
    return cost_.Cost(mw) + builder_.costs.AddedPrice(index_, t) * mw;
  }

  int AddCurve(CostFunction cost) {
    program_.curves.push_back(std::move(cost));
    return static_cast<int>(program_.curves.size()) - 1;
  }

  int AddOutput(int t) {
    Variable output = {.range = model_.windows(t, index_), .period = t};
    if (output.range.width() == 0) {
      program_.constant += LowCost(t);
      return builder_.AddVariable(output);
    }
    output.price = builder_.costs.AddedPrice(index_, t);
    output.tie_rank = kShares;
    output.tie_range = model_.limits(t, index_);
    if (IsLinear(cost_)) {
      output.price += cost_.ranges[0].curve.linear;
      program_.constant += cost_.ranges[0].curve.constant;
    } else {
      output.curve = curve_ = curve_ == kNone ? AddCurve(cost_) : curve_;
    }
    return builder_.AddVariable(output);
  }

  // A convex cost is cut at its breakpoints. With each part held to its width times `on`, a unit
  // that is partly on then costs that share of a whole one, which is the tightest relaxation.
  void CutIntoParts(Interval window) {
    parts_window_ = window;
    parts_.clear();
    if (window.width() == 0) return;
    if (!IsConvexWithin(cost_, window)) {
      parts_.push_back({window.width(), 0, AddCurve(Above(window.low, cost_))});
      return;
    }
    for (const auto& [mw, curve] : cost_.ranges) {
      const Interval part = mw.Intersect(window);
      if (part.width() <= 0) continue;
      const CostFunction own = {{{part, curve}}};
      parts_.push_back(IsLinear(own) ? Part{part.width(), curve.linear}
                                     : Part{part.width(), 0, AddCurve(Above(part.low, own))});
    }
  }

  int AddSwitchedOutput(int t) {
    const Interval window = model_.windows(t, index_);
    const int on = states_[t].on.variable;
    if (parts_window_ != window) CutIntoParts(window);
    program_.variables[on].price += LowCost(t);
    // Its range only has to hold what the parts allow.
    const int output = builder_.AddVariable(
        {.range = {std::min(window.low, 0.0), std::max(window.high, 0.0)}, .period = t});
    Sum total;
    total.Add(output, -1).Add(on, window.low);
    const double added_price = builder_.costs.AddedPrice(index_, t);
    for (const auto& [width_mw, price, curve] : parts_) {
      const int part = builder_.AddVariable({.range = {0, width_mw},
                                             .price = price + added_price,
                                             .curve = curve,
                                             .period = t,
                                             .tie_rank = kShares});
      builder_.Constrain(sum_.Clear().Add(part).Add(on, -width_mw), {-kInfinity, 0});
      total.Add(part);
    }
    builder_.Constrain(total, {0, 0});
    return output;
  }

  // What the unit can ramp within the offer's response time.
  double ReachOf(const Offer& offer) const {
    if (!offer.product->has_response_minutes()) return kInfinity;
    const double ramp_mw = offer.is_down() ? unit_.ramp_down_mw : unit_.ramp_up_mw;
    return ramp_mw == kInfinity
               ? kInfinity
               : ramp_mw / model_.period_hours * offer.product->response_minutes() / 60;
  }

  void AddAwards(int t) {
    for (size_t k = 0; k < offers_.size(); ++k) {
      awards_[k] = builder_.AddAward(
          t, index_, offers_[k], std::min(model_.limits(t, index_).width(), ReachOf(offers_[k])));
    }
    for (size_t k = 0; k < offers_.size(); ++k) {
      const double reach_mw = ReachOf(offers_[k]);
      if (reach_mw >= model_.limits(t, index_).width()) continue;
      bool is_repeated = false;
      sum_.Clear();
      for (size_t other = 0; other < offers_.size(); ++other) {
        if (offers_[other].is_down() != offers_[k].is_down() || ReachOf(offers_[other]) > reach_mw)
          continue;
        is_repeated = is_repeated || (other < k && ReachOf(offers_[other]) == reach_mw);
        sum_.Add(awards_[other]);
      }
      states_[t].on.AddTo(sum_, -reach_mw);
      if (!is_repeated) builder_.Constrain(sum_, {-kInfinity, 0});
    }
  }

  // Starts `sum_` as the output moved by the awards of one direction. Returns how many there are.
  int StartWithAwards(int t, bool is_down, bool only_sharing_ramp) {
    sum_.Clear().Add(Output(t));
    for (size_t k = 0; k < offers_.size(); ++k) {
      if (offers_[k].is_down() == is_down &&
          (!only_sharing_ramp || offers_[k].product->shares_ramp())) {
        sum_.Add(awards_[k], is_down ? -1 : 1);
      }
    }
    return static_cast<int>(sum_.terms.size()) - 1;
  }

  void AddLimits(int t) {
    const double low_mw = model_.limits(t, index_).low;
    const double high_mw = model_.limits(t, index_).high;
    const Switch on = states_[t].on;
    const Switch stop = t + 1 < model_.period_count() ? states_[t + 1].stop : Switch();
    const double start_cut =
        states_[t].start.can_be_set() ? std::max(0.0, high_mw - rules_.startup_limit_mw()) : 0;
    const double stop_cut = stop.can_be_set() ? std::max(0.0, high_mw - LastMw(t)) : 0;
    // A run of one period is both a start and a stop, and must not be cut twice.
    const bool may_run_once =
        WholePeriods(source_.commitment().min_up_hours(), model_.period_hours, 2) < 2;
    const auto add_top = [&](double at_start, double at_stop) {
      const int count = StartWithAwards(t, false, true);
      on.AddTo(sum_, -high_mw);
      states_[t].start.AddTo(sum_, at_start);
      stop.AddTo(sum_, at_stop);
      builder_.Constrain(sum_, {-kInfinity, 0});
      return count;
    };
    int limited = 0;
    if (may_run_once && start_cut > 0 && stop_cut > 0) {
      add_top(start_cut, std::max(0.0, stop_cut - start_cut));
      limited = add_top(std::max(0.0, start_cut - stop_cut), stop_cut);
    } else if (start_cut > 0 || stop_cut > 0) {
      limited = add_top(start_cut, stop_cut);
    }
    if (StartWithAwards(t, false, false) > limited) {
      on.AddTo(sum_, -high_mw);
      builder_.Constrain(sum_, {-kInfinity, 0});
    }
    if (StartWithAwards(t, true, false) > 0) {
      on.AddTo(sum_, -low_mw);
      builder_.Constrain(sum_, {0, kInfinity});
    }
  }

  void Describe(int t) {
    SwitchedUnit::Period& period = switched_.periods[t];
    const double low_mw = model_.windows(t, index_).low;
    period.output = Output(t);
    period.parts = {Output(t), Output(t) + 1};
    if (source_.has_commitment()) {
      period.base_mw = low_mw;
      period.parts = {Output(t) + 1, Output(t) + 1 + static_cast<int>(parts_.size())};
    }
    period.mw = model_.limits(t, index_);
    // A limit may lie under the window by what the audit forgives.
    period.first_mw = std::max(rules_.startup_limit_mw(), low_mw);
    period.last_mw = std::max(LastMw(t), low_mw);
    period.awards = awards_;
    if (t == 0 && !source_.has_commitment() && offers_.empty()) return;
    period.rise_mw = unit_.ramp_up_mw;
    period.fall_mw = unit_.ramp_down_mw;
  }

  // The terms on starts and stops lift each ramp just enough where the unit is not on in both
  // periods.
  void AddRamps(int t) {
    if (t == 0 ? !unit_.initial_mw : !Runs(t - 1)) return;
    const Interval now = model_.limits(t, index_);
    const Interval was =
        t == 0 ? Interval{*unit_.initial_mw, *unit_.initial_mw} : model_.limits(t - 1, index_);
    const auto subtract_before = [&] {
      t == 0 ? sum_.AddConstant(-was.low) : sum_.Add(Output(t - 1), -1);
    };
    const auto& [on, start, stop] = states_[t];
    const double rise_mw = unit_.ramp_up_mw;
    const double fall_mw = unit_.ramp_down_mw;
    if (on.variable == kNone &&
        StartWithAwards(t, false, true) + StartWithAwards(t, true, true) == 0) {
      // The windows see to the ramp from the initial output.
      subtract_before();
      if (t > 0) builder_.Constrain(sum_, {-fall_mw, rise_mw});
      return;
    }
    if (rise_mw < now.high - was.low) {
      StartWithAwards(t, false, true);
      subtract_before();
      on.AddTo(sum_, -rise_mw);
      start.AddTo(sum_, rise_mw - std::min(now.high, rules_.startup_limit_mw()));
      stop.AddTo(sum_, was.low);
      builder_.Constrain(sum_, {-kInfinity, 0});
    }
    if (fall_mw < was.high - now.low) {
      StartWithAwards(t, true, true);
      subtract_before();
      on.AddTo(sum_, fall_mw);
      start.AddTo(sum_, -fall_mw - now.low);
      stop.AddTo(sum_, t == 0 ? was.high : std::min(was.high, LastMw(t - 1)));
      builder_.Constrain(sum_, {0, kInfinity});
    }
  }

  // Spinning reserve is the headroom, up to a cap.
  void AddHeadroom(int t) {
    const Interval limits = model_.limits(t, index_);
    Sum& held = builder_.spinning_reserve[t];
    sum_.Clear().Add(Output(t), -1);
    states_[t].on.AddTo(sum_, limits.high);
    if (unit_.max_reserve_mw >= limits.width()) {
      held.Add(sum_);
    } else if (unit_.max_reserve_mw > 0) {
      const int reserve = builder_.AddVariable({.range = {0, unit_.max_reserve_mw}, .period = t});
      builder_.Constrain(sum_.Add(reserve, -1), {0, kInfinity});
      held.Add(reserve);
      switched_.awards.resize(1);
      switched_.periods[t].awards = {reserve};
    }
  }

  Builder& builder_;
  Program& program_;
  const Model& model_;
  const int index_;
  const v1::Unit& source_;
  const UnitModel& unit_;
  const StartStopRules rules_;
  SwitchedUnit& switched_;  // Says again, for the commitment solver, what the constraints say.
  const std::vector<UnitState> states_;
  const std::span<const Offer> offers_;
  std::vector<int> awards_;  // The present period's, beside the offers.
  CostFunction cost_;        // The present period's, without the added price.
  int curve_ = kNone;
  std::optional<Interval> parts_window_;
  std::vector<Part> parts_;
  Sum sum_;
};

}  // namespace

void AddUnits(Builder& builder) {
  const Model& model = builder.model;
  const Program& program = builder.program();
  builder.layout.output = Table<int>(model.period_count(), model.generator_count, kNone);
  if (HasCommitment(builder.problem)) builder.layout.on = builder.layout.output;
  auto switched = std::make_shared<SwitchedUnits>();
  for (int i = 0; i < model.generator_count && builder.GoesOn(); ++i) {
    SwitchedUnit unit = {.variables = {program.variable_count()},
                         .constraints = {program.constraints.size()}};
    UnitWriter(builder, i, unit).Write();
    unit.variables.end = program.variable_count();
    unit.constraints.end = program.constraints.size();
    // Nothing joins the variables of a unit without constraints.
    if (!builder.layout.on.empty() && unit.constraints.size() > 0) {
      switched->units.push_back(std::move(unit));
    }
  }
  if (!switched->units.empty()) builder.program().switched = std::move(switched);
}

}  // namespace merit
