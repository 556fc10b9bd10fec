#include "core/problem/real_time.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/problem/start_stop.h"
#include "core/problem/topology.h"

namespace merit {
namespace {

constexpr double kRoundingMw = 1e-9;

// Rising intervals that do not touch. Zones leave holes in what a slow unit can reach.
using Outputs = std::vector<Interval>;

Outputs AllowedOutputs(const UnitModel& unit, Interval limits) {
  Outputs allowed;
  for (const Interval zone : unit.zones) {
    const Interval below = limits.Intersect({-kInfinity, zone.low});
    if (!below.empty()) allowed.push_back(below);
    limits.low = std::max(limits.low, zone.high);
  }
  if (!limits.empty()) allowed.push_back(limits);
  return allowed;
}

Outputs AfterRamping(const UnitModel& unit, const Outputs& before) {
  Outputs reach;
  for (const Interval part : before) {
    const Interval wide = {part.low - unit.ramp_down_mw, part.high + unit.ramp_up_mw};
    if (reach.empty() || wide.low > reach.back().high) reach.push_back(wide);
    reach.back().high = wide.high;
  }
  return reach;
}

Outputs Within(const Outputs& allowed, const Outputs& reach) {
  Outputs both;
  auto first = reach.begin();
  for (const Interval part : allowed) {
    while (first != reach.end() && first->high < part.low - kRoundingMw) ++first;
    for (auto own = first; own != reach.end() && own->low <= part.high + kRoundingMw; ++own) {
      both.push_back({part.Clamp(own->low), part.Clamp(own->high)});
    }
  }
  return both;
}

// The point of `choices` that is nearest to `aims`; the lower of two.
double NearestTo(const Outputs& aims, const Outputs& choices) {
  std::pair<double, double> best = {kInfinity, 0};
  for (const Interval choice : choices) {
    const auto above = std::ranges::lower_bound(aims, choice.low, {}, &Interval::high);
    for (auto aim = above == aims.begin() ? above : above - 1; aim != aims.end(); ++aim) {
      const double mw = choice.Clamp(aim->low);
      best = std::min(best, {std::abs(aim->Clamp(mw) - mw), mw});
      if (aim->low > choice.high) break;
    }
  }
  return best.second;
}

class Follower {
 public:
  Follower(const v1::Unit& source, int index, Model& model, Table<uint8_t>& forced)
      : source_(source),
        index_(index),
        unit_(model.units[index]),
        model_(model),
        forced_(forced),
        rules_(source, model.period_hours, model.period_count(), /*real_time=*/true) {}

  void Run() {
    for (int t = 0; t < model_.period_count(); ++t) {
      if (rules_.MustBeOn(t) && rules_.LastMw(t) < kInfinity && Allowed(t).empty()) Descend(t);
    }
    Outputs before;  // Empty where the period before sets no limit.
    if (unit_.initial_mw) before = {{*unit_.initial_mw, *unit_.initial_mw}};
    bool is_stray = IsInitiallyOnline(source_);
    for (int t = 0; t < model_.period_count(); ++t) {
      const bool is_followed = rules_.MustBeOn(t) || (is_stray && IsAvailable(source_, t));
      if (is_followed) before = Advance(t, before);
      is_stray = is_stray && forced_(t, index_) != 0;
      if (!is_stray && !rules_.MustBeOn(t)) before.clear();
    }
  }

 private:
  Outputs Allowed(int t) const {
    const Interval limits = model_.limits(t, index_);
    if (forced_(t, index_) != 0) return {limits};
    return AllowedOutputs(
        unit_, limits.Intersect({-kInfinity, rules_.MustBeOn(t) ? rules_.LastMw(t) : kInfinity}));
  }

  Outputs Force(int t, double mw) {
    forced_(t, index_) = 1;
    return {model_.limits(t, index_) = {mw, mw}};
  }

  // Comes down at full rate to a shut-down limit that lies under the minimum.
  void Descend(int last) {
    const double last_mw = rules_.LastMw(last);
    Force(last, last_mw);
    for (int t = last - 1; t >= 0 && rules_.MustBeOn(t); --t) {
      const double mw = last_mw + (last - t) * unit_.ramp_down_mw;
      if (mw >= model_.limits(t, index_).low) break;
      Force(t, mw);
    }
  }

  Outputs Advance(int t, const Outputs& before) {
    const Outputs reach =
        before.empty() ? Outputs{{-kInfinity, rules_.FirstMw(t)}} : AfterRamping(unit_, before);
    const Outputs allowed = Allowed(t);
    if (Outputs both = Within(allowed, reach); !both.empty()) return both;
    const double aim_mw = allowed.empty()  ? model_.limits(t, index_).low
                          : before.empty() ? allowed.front().low
                                           : NearestTo(before, allowed);
    return Force(t, NearestTo({{aim_mw, aim_mw}}, reach));
  }

  const v1::Unit& source_;
  const int index_;
  const UnitModel& unit_;
  Model& model_;
  Table<uint8_t>& forced_;
  const StartStopRules rules_;
};

}  // namespace

void LetRampsWin(const v1::Unit& source, int unit, Model& model, Table<uint8_t>& forced) {
  Follower(source, unit, model, forced).Run();
}

}  // namespace merit
