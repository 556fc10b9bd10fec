#include "core/solvers/nonconvex/symmetry.h"

#include <array>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace merit::nonconvex {
namespace {

// What tells one unit from another in every period, apart from a constant cost.
std::vector<double> Signature(const UnitModel& unit) {
  std::vector<double> signature = {unit.ramp_up_mw, unit.ramp_down_mw, unit.max_reserve_mw,

                                   static_cast<double>(unit.ranges.size())};
  for (const auto& [mw, curve] : unit.ranges) {
    signature.insert(
        signature.end(),
        {mw.low, mw.high, curve.constant - unit.ranges[0].curve.constant, curve.linear,
         curve.quadratic, curve.cubic, curve.amplitude, curve.frequency, curve.origin_mw});
  }
  for (const Interval zone : unit.zones) signature.insert(signature.end(), {zone.low, zone.high});
  return signature;
}

// Separates the units that differ in this period.
void SeparateIn(const Model& model, int period, std::vector<int>& representatives) {
  using State = std::array<double, 3>;
  const auto state = [&](int unit) -> State {
    const Interval window = model.windows(period, unit);
    return {window.low, window.high,
            model.online(period, unit) != 0 ? model.limits(period, unit).high : -kInfinity};
  };
  absl::flat_hash_map<std::pair<int, State>, int> first_parted;
  for (int unit = 0; unit < model.unit_count(); ++unit) {
    int& representative = representatives[unit];
    if (representative == unit || state(representative) == state(unit)) continue;
    representative = first_parted.try_emplace({representative, state(unit)}, unit).first->second;
  }
}

}  // namespace

std::vector<int> FindSymmetricUnits(const Model& model) {
  std::vector<int> representatives(model.units.size());
  std::iota(representatives.begin(), representatives.end(), 0);
  if (model.losses) return representatives;
  absl::flat_hash_map<std::vector<double>, int> first_alike;
  for (int& unit : representatives) {
    unit = first_alike.try_emplace(Signature(model.units[unit]), unit).first->second;
  }
  for (int period = 0; period < model.period_count(); ++period)
    SeparateIn(model, period, representatives);
  return representatives;
}

}  // namespace merit::nonconvex
