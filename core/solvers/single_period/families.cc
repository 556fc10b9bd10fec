#include "core/solvers/single_period/families.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace merit::period {
namespace {

constexpr double kLikeness = 0.06;
constexpr size_t kMostFamilies = 512;

Gauge GaugeOf(const UnitModel& unit, Interval window) {
  const Curve& curve = unit.ranges.front().curve;
  if (unit.ranges.size() == 1 && curve.frequency * unit.limits.width() > std::numbers::pi) {
    return {curve.origin_mw, std::numbers::pi / curve.frequency};
  }
  return {window.low, window.width()};
}

bool AreAlike(const Task& task, const Families& families, int i, int j) {
  const UnitModel& a = task.model.units[i];
  const UnitModel& b = task.model.units[j];
  const auto near = [](double x, double y, double size) {
    return std::abs(x - y) <= kLikeness * size;
  };
  const Interval window = task.windows[i];
  return a.ranges.size() == b.ranges.size() && a.zones.size() == b.zones.size() &&
         near(window.low, task.windows[j].low, window.width()) &&
         near(window.high, task.windows[j].high, window.width()) &&
         near(families.gauge[i].step_mw, families.gauge[j].step_mw, families.gauge[i].step_mw);
}

}  // namespace

Families FindFamilies(const Task& task) {
  const int units = task.model.unit_count();
  Families families{.family = std::vector<int>(units, -1), .gauge = std::vector<Gauge>(units)};
  auto& members = families.members;
  for (int i = 0; i < units; ++i) {
    const Arcs arcs = task.arcs[i];
    if (SpanOf(arcs).width() == 0 || (arcs.size() == 1 && arcs[0].convex)) continue;
    families.gauge[i] = GaugeOf(task.model.units[i], task.windows[i]);
    const auto home = std::find_if(members.begin(), members.end(), [&](const auto& family) {
      return AreAlike(task, families, family.front(), i);
    });
    if (home != members.end()) {
      home->push_back(i);
    } else if (members.size() < kMostFamilies) {
      members.push_back({i});
    }
  }
  std::erase_if(members, [](const auto& family) { return family.size() < 3; });
  for (size_t f = 0; f < members.size(); ++f) {
    for (const int unit : members[f]) families.family[unit] = static_cast<int>(f);
  }
  return families;
}

}  // namespace merit::period
