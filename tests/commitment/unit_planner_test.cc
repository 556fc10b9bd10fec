// The dynamic program against trying every plan, whole output and whole award. With whole numbers
// for limits, some best trajectory is whole too.

#include "core/solvers/commitment/unit_planner.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "tests/commitment/draw.h"
#include "tests/support/seeds.h"

namespace merit::commitment {
namespace {

struct Case {
  Unit unit;
  std::vector<double> prices;
};

double Limit(Draw& draw, int low, int high) {
  return draw.Chance(0.3) ? kInfinity : draw.Whole(low, high);
}

Unit::Period RandomPeriod(Draw& draw, const Unit& unit, int t, bool is_curved) {
  const double low = draw.Whole(1, 3);
  Unit::Period period{.room_mw = {low, low + draw.Whole(0, 5)},
                      .first_mw = Limit(draw, 2, 6),
                      .last_mw = Limit(draw, 2, 6),
                      .rise_mw = Limit(draw, 0, 3),
                      .fall_mw = Limit(draw, 0, 3),
                      .start_cost = draw.Real(0, 30),
                      .stop_cost = draw.Real(0, 5)};
  period.cost.Reset(low, draw.Real(5, 40));
  for (double slope = draw.Real(0, 10); period.cost.high() < period.room_mw.high;) {
    const double width =
        std::min<double>(draw.Whole(1, 3), period.room_mw.high - period.cost.high());
    const double curvature = is_curved ? draw.Real(0, 4) : 0;
    period.cost.Append({period.cost.high() + width, slope, curvature});
    slope += curvature * width + draw.Real(0, 5);
  }
  if (draw.Chance(0.5)) period.warm_starts = {{t - 2, t - 1, 12}, {-1, t - 3, 4}};
  for (const Unit::Award& award : unit.awards) {
    const bool shares = award.is_down ? unit.down_shares_ramp : unit.up_shares_ramp;
    const double most_mw = shares ? kInfinity : Limit(draw, 0, 3);
    period.offers.push_back({draw.Real(0, 2), std::min(most_mw, period.room_mw.width())});
  }
  return period;
}

Case RandomCase(int seed, bool is_curved) {
  Draw draw(seed);
  Unit unit{.up_shares_ramp = draw.Chance(0.5),
            .down_shares_ramp = draw.Chance(0.5),
            .min_up = draw.Whole(1, 3),
            .min_down = draw.Whole(1, 3),
            .was_on = draw.Chance(0.5)};
  if (const double mw = draw.Whole(1, 7); unit.was_on && draw.Chance(0.7))
    unit.initial_mw = {mw, mw};
  for (int k = draw.Whole(0, 3); k > 0; --k) {
    const bool is_down = draw.Chance(0.4);
    const bool shares = is_down ? unit.down_shares_ramp : unit.up_shares_ramp;
    unit.awards.push_back({is_down, shares ? kInfinity : Limit(draw, 1, 3)});
  }
  std::vector<double> prices;
  for (int t = 0, count = draw.Whole(1, 6); t < count; ++t) {
    unit.periods.push_back(RandomPeriod(draw, unit, t, is_curved));
    unit.states.push_back(draw.Chance(0.8) ? kEither : draw.Whole(kOff, kOn));
    prices.insert(prices.end(), {draw.Real(-3, 3), draw.Real(-3, 3), draw.Real(-3, 3)});
    prices.push_back(draw.Real(-5, 30));
    for (size_t k = 0; k < unit.awards.size(); ++k) prices.push_back(draw.Real(-2, 12));
  }
  return {std::move(unit), std::move(prices)};
}

// The rules, written apart from the planner.
class Judge {
 public:
  Judge(const Case& given, std::vector<bool> plan)
      : unit_(given.unit), prices_(given.prices), plan_(std::move(plan)) {}

  // What the plan's states, starts and stops cost.
  double PlanNet() const {
    double net = 0;
    std::optional<int> changed;
    for (int t = 0; t < unit_.period_count(); ++t) {
      if (!(unit_.states[t] & (plan_[t] ? kOn : kOff))) return kInfinity;
      net -= plan_[t] * Price(t, kIsOn);
      if (plan_[t] == WasOn(t)) continue;
      if (changed && t - *changed < (plan_[t] ? unit_.min_down : unit_.min_up)) return kInfinity;
      const Unit::Period& period = unit_.periods[t];
      double saving = 0;
      for (const auto& [first, last, own] : period.warm_starts) {
        const int stop = changed.value_or(-1);
        if (first <= stop && stop <= last) saving = std::max(saving, own);
      }
      net += plan_[t] ? period.start_cost - saving - Price(t, kStarts)
                      : period.stop_cost - Price(t, kStops);
      changed = t;
    }
    return net;
  }

  // Of one period in which it is on. `before` is NaN if no ramp applies.
  double PeriodNet(int t, double before, double mw, std::span<const double> awards) const {
    const Unit::Period& period = unit_.periods[t];
    const auto exceeds = [](double value, double limit) { return value > limit + 1e-9; };
    double net = period.cost.At(mw) - Price(t, kOutput) * mw;
    Interval span = {mw, mw};
    for (size_t k = 0; k < awards.size(); ++k) {
      const Unit::Award& award = unit_.awards[k];
      double as_fast = 0;
      for (size_t j = 0; j < awards.size(); ++j) {
        const Unit::Award& other = unit_.awards[j];
        if (other.is_down == award.is_down && other.reach_mw <= award.reach_mw)
          as_fast += awards[j];
      }
      if (awards[k] < 0 || exceeds(awards[k], period.offers[k].most_mw)) return kInfinity;
      if (exceeds(as_fast, award.reach_mw)) return kInfinity;
      award.is_down ? span.low -= awards[k] : span.high += awards[k];
      net += (period.offers[k].price - Price(t, kFirstAward + k)) * awards[k];
    }
    const double top = unit_.up_shares_ramp ? span.high : mw;
    const double bottom = unit_.down_shares_ramp ? span.low : mw;
    const bool is_last = t + 1 < unit_.period_count() && !plan_[t + 1];
    const bool is_broken =
        exceeds(span.high, period.room_mw.high) || exceeds(period.room_mw.low, span.low) ||
        (!WasOn(t) && exceeds(top, period.first_mw)) || (is_last && exceeds(top, period.last_mw)) ||
        exceeds(top - before, period.rise_mw) || exceeds(before - bottom, period.fall_mw);
    return is_broken ? kInfinity : net;
  }

  double NetOf(std::span<const double> trajectory) const {
    double net = PlanNet();
    double before = Initial();
    for (int t = 0; t < unit_.period_count(); ++t) {
      const std::span<const double> own = trajectory.subspan(t * unit_.stride(), unit_.stride());
      if (plan_[t]) net += PeriodNet(t, before, own[kOutput], own.subspan(kFirstAward));
      before = plan_[t] ? own[kOutput] : NAN;
    }
    return net;
  }

  double LeastWholeNet() const {
    std::vector<std::pair<double, double>> reached = {{Initial(), PlanNet()}};  // Output and net.
    for (int t = 0; t < unit_.period_count() && reached[0].second < kInfinity; ++t) {
      std::vector<std::pair<double, double>> next;
      const Interval room = unit_.periods[t].room_mw;
      for (double mw = room.low; plan_[t] && mw <= room.high; ++mw) {
        double least = kInfinity;
        std::vector<double> awards;
        for (const auto& [before, net] : reached) {
          least = std::min(least, net + LeastOverAwards(t, before, mw, awards));
        }
        next.emplace_back(mw, least);
      }
      if (!plan_[t]) next = {{NAN, reached[0].second}};
      std::ranges::sort(next, {}, &std::pair<double, double>::second);
      reached = std::move(next);
    }
    return reached[0].second;
  }

 private:
  bool WasOn(int t) const { return t == 0 ? unit_.was_on : plan_[t - 1]; }
  double Price(int t, size_t quantity) const { return prices_[t * unit_.stride() + quantity]; }
  double Initial() const { return unit_.initial_mw.width() == 0 ? unit_.initial_mw.low : NAN; }

  double LeastOverAwards(int t, double before, double mw, std::vector<double>& awards) const {
    const double so_far = PeriodNet(t, before, mw, awards);
    if (awards.size() == unit_.awards.size() || so_far == kInfinity) return so_far;
    double least = kInfinity;
    for (awards.push_back(0);; ++awards.back()) {
      const double net = LeastOverAwards(t, before, mw, awards);
      if (net == kInfinity) break;
      least = std::min(least, net);
    }
    awards.pop_back();
    return least;
  }

  const Unit& unit_;
  const std::vector<double>& prices_;
  std::vector<bool> plan_;
};

double LeastWholeNet(const Case& given) {
  double least = kInfinity;
  for (int bits = 0; bits < 1 << given.unit.period_count(); ++bits) {
    std::vector<bool> plan;
    for (int t = 0; t < given.unit.period_count(); ++t) plan.push_back(((bits >> t) & 1) != 0);
    least = std::min(least, Judge(given, plan).LeastWholeNet());
  }
  return least;
}

// Returns the planner's value, having checked that its trajectory is allowed and reaches it.
double PlanAndCheck(UnitPlanner& planner, const Case& given) {
  std::vector<double> trajectory(given.unit.quantity_count());
  const double net = planner.Plan(given.unit, given.unit.states, given.prices, trajectory);
  if (net == kInfinity) return net;
  std::vector<bool> plan;
  for (const uint8_t state : PlanOf(given.unit, trajectory)) plan.push_back(state == kOn);
  EXPECT_NEAR(Judge(given, plan).NetOf(trajectory), net, 1e-8);
  const double earned =
      std::inner_product(trajectory.begin(), trajectory.end(), given.prices.begin(), 0.0);
  EXPECT_NEAR(CostOf(given.unit, trajectory) - earned, net, 1e-8);
  return net;
}

TEST(UnitPlanner, FindsTheBestOfAllTrajectories) {
  UnitPlanner planner;
  int impossible = 0;
  for (int seed = 0; seed < Seeds(600); ++seed) {
    SCOPED_TRACE(seed);
    const Case given = RandomCase(seed, false);
    const double net = PlanAndCheck(planner, given);
    const double least = LeastWholeNet(given);
    impossible += least == kInfinity;
    ASSERT_TRUE(net == least || std::abs(net - least) < 1e-8) << net << " for " << least;
  }
  EXPECT_GT(impossible, 0);
  EXPECT_LT(impossible, Seeds(200));
}

TEST(UnitPlanner, BeatsEveryWholeTrajectoryOnQuadraticCosts) {
  UnitPlanner planner;
  int better = 0;
  for (int seed = 0; seed < Seeds(300); ++seed) {
    SCOPED_TRACE(seed);
    const Case given = RandomCase(seed, true);
    const double net = PlanAndCheck(planner, given);
    const double least = LeastWholeNet(given);
    ASSERT_LE(net, least + 1e-8);
    better += net < least - 1e-3;
  }
  EXPECT_GT(better, 0);
}

TEST(UnitPlanner, SplitsARampBetweenTwoQuadraticPeriods) {
  // Alone, the periods would take 2 and 8 MW. With a ramp of 2 they meet halfway.
  Unit::Period period{.room_mw = {0, 10}, .rise_mw = 2};
  period.cost.Append({10, 0, 1});
  const Unit unit{.periods = {period, period}, .states = {kOn, kOn}, .was_on = true};
  const std::vector<double> prices = {0, 0, 0, 2, 0, 0, 0, 8};
  std::vector<double> trajectory(prices.size());
  EXPECT_DOUBLE_EQ(UnitPlanner().Plan(unit, unit.states, prices, trajectory), -30);
  EXPECT_DOUBLE_EQ(trajectory[kOutput], 4);
  EXPECT_DOUBLE_EQ(trajectory[unit.stride() + kOutput], 6);
}

}  // namespace
}  // namespace merit::commitment
