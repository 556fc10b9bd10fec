// A plain fleet compiled for its solvers: one balance a period, with ramps, zones, reserve and
// losses. It is validated, in MW and periods, and free of Protobuf. Anything more is a `Program`.

#ifndef MERIT_CORE_MODEL_MODEL_H_
#define MERIT_CORE_MODEL_MODEL_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/model/curve.h"
#include "core/model/table.h"

namespace merit {

// The audit's tolerance.
inline constexpr double kToleranceMw = 1e-6;
// A miss that the solvers accept rather than call infeasible. It leaves room for the audit's
// rounding.
inline constexpr double kForgivenMw = 0.999 * kToleranceMw;

// Priced shortage is compiled into shortage slacks: units with linear costs and no ramp, reserve or
// loss, so that no solver needs a case for it. Unserved demand produces; surplus consumes.
enum class UnitRole : uint8_t { kGenerator, kUnserved, kSurplus };

struct UnitModel : CostFunction {
  std::string name;
  UnitRole role = UnitRole::kGenerator;
  Interval limits;
  std::optional<double> initial_mw;
  // The most that output may change from one period to the next.
  double ramp_up_mw = kInfinity;
  double ramp_down_mw = kInfinity;
  double max_reserve_mw = kInfinity;
};

// loss = Pᵀ·b·P + b0·P + b00 in MW, over all units, slacks included.
struct LossModel {
  Table<double> b;  // Symmetric; may be indefinite.
  std::vector<double> b0;
  double b00 = 0;

  double Loss(std::span<const double> output_mw) const;
};

struct Model {
  // The problem's units in their order, then the shortage slacks.
  std::vector<UnitModel> units;
  int generator_count = 0;
  double period_hours = 1;
  std::vector<double> demand_mw;
  std::vector<double> reserve_mw;  // Empty if no period asks for any.
  std::optional<double> missing_reserve_price;

  // Period by unit. An offline unit has the limits [0, 0] and costs nothing.
  Table<uint8_t> online;
  // After availability. Reserve is the headroom below `high`.
  Table<Interval> limits;
  // The limits narrowed to what the unit can reach, from its initial output and through every
  // period, by its ramps and around its zones. Both ends are allowed outputs.
  Table<Interval> windows;

  // Empty, or period by unit, slacks included: whole costs, with the added prices folded in,
  // that replace the units' own ranges. Zones stay the units' own.
  std::vector<CostFunction> period_costs;

  std::optional<LossModel> losses;

  int unit_count() const { return static_cast<int>(units.size()); }
  int period_count() const { return static_cast<int>(demand_mw.size()); }
  const CostFunction& CostIn(int period, int unit) const {
    return period_costs.empty() ? units[unit] : period_costs[period * units.size() + unit];
  }
  // Whether ramp limits tie `period` to the one before. `windows` covers the initial output.
  bool RampsInto(int period, int unit) const {
    return period > 0 && online(period, unit) != 0 && online(period - 1, unit) != 0;
  }
  double Reserve(int period, int unit, double mw) const {
    return std::min(limits(period, unit).high - mw, units[unit].max_reserve_mw);
  }
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_MODEL_H_
