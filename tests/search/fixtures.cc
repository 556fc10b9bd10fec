#include "tests/search/fixtures.h"

#include <algorithm>
#include <random>
#include <stdexcept>
#include <utility>

#include "core/metaheuristics/optimizers/optimizer.h"
#include "core/problem/schedule.h"
#include "core/solve.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

template <typename Value>
Value Unwrap(absl::StatusOr<Value> value) {
  if (!value.ok()) throw std::invalid_argument(value.status().ToString());
  return *std::move(value);
}

v1::Problem Valid(v1::Problem problem) {
  if (const absl::Status status = Validate(problem); !status.ok()) {
    throw std::invalid_argument(status.ToString());
  }
  return problem;
}

class Dice {
 public:
  explicit Dice(int seed) : engine_(seed) {}
  double Between(double low, double high) { return low + (high - low) * 0x1p-32 * Bits(); }
  int Below(int count) { return static_cast<int>(Bits() % count); }
  bool OneIn(int count) { return Below(count) == 0; }

 private:
  uint32_t Bits() { return engine_(); }
  std::mt19937 engine_;
};

void DrawPolynomial(Dice& dice, v1::Polynomial& polynomial) {
  polynomial.set_constant(dice.Between(0, 300));
  polynomial.set_linear(dice.OneIn(6) ? 0 : dice.Between(-5, 30));
  polynomial.set_quadratic(dice.Between(-0.01, 0.05));
  if (dice.OneIn(3)) polynomial.set_cubic(dice.Between(-1e-5, 1e-4));
  if (dice.OneIn(2)) return;
  polynomial.mutable_valve_point()->set_amplitude(dice.Between(-300, 300));
  polynomial.mutable_valve_point()->set_frequency(dice.Between(0.02, 0.5));
}

void DrawCost(Dice& dice, v1::Unit& unit) {
  const double range_mw = unit.max_mw() - unit.min_mw();
  const int kind = range_mw == 0 ? 0 : dice.Below(4);
  const int pieces = dice.OneIn(4) ? 20 : 2 + dice.Below(2);
  if (kind < 2) return DrawPolynomial(dice, *unit.mutable_polynomial());
  double cost = 100;
  for (int k = 0; k <= pieces; ++k) {
    const double mw = k == pieces ? unit.max_mw() : unit.min_mw() + range_mw * k / pieces;
    if (kind == 2) {
      v1::CostPoint& point = *unit.mutable_piecewise_linear()->add_points();
      point.set_mw(mw);
      point.set_cost(cost += dice.Between(-5, 30) * range_mw / pieces);
    } else if (k > 0) {
      v1::Fuel& fuel = *unit.mutable_multi_fuel()->add_fuels();
      fuel.set_max_mw(mw);
      DrawPolynomial(dice, *fuel.mutable_polynomial());
    }
  }
}

// Appends to `schedule` outputs that the unit's constraints allow.
void DrawUnit(Dice& dice, bool zones, bool ramps, v1::Unit& unit, v1::Schedule& schedule) {
  unit.set_min_mw(dice.OneIn(8) ? -40 : dice.Between(0, 80));
  unit.set_max_mw(unit.min_mw() + (dice.OneIn(8) ? 0 : dice.Between(60, 250)));
  DrawCost(dice, unit);
  const Interval limits = {unit.min_mw(), unit.max_mw()};
  const double zone_from = dice.Between(limits.low - 5, limits.high);
  const double zone_to = zone_from + dice.Between(1, 20);
  double mw = dice.Between(limits.low, limits.high);
  if (ramps) {
    unit.set_ramp_up_mw_per_hour(dice.Between(60, 150));
    unit.set_ramp_down_mw_per_hour(dice.Between(60, 150));
    if (dice.OneIn(2)) unit.set_initial_mw(mw);
  }
  if (dice.OneIn(2)) unit.set_max_reserve_mw(dice.Between(0, 40));
  const bool has_outages = dice.OneIn(4);
  for (v1::SchedulePeriod& period : *schedule.mutable_periods()) {
    mw = limits.Clamp(mw + dice.Between(-25, 25));
    zones &= mw <= zone_from || mw >= zone_to;
    const bool online = !has_outages || !dice.OneIn(3);
    if (has_outages) unit.mutable_availability()->add_online(online);
    period.add_output_mw(online ? mw : 0);
  }
  if (!zones) return;
  v1::ProhibitedZone& zone = *unit.add_prohibited_zones();
  zone.set_from_mw(zone_from);
  zone.set_to_mw(zone_to);
}

void DrawLosses(Dice& dice, int units, v1::Losses& losses) {
  losses.set_b00(dice.Between(0, 1));
  for (int i = 0; i < units; ++i) {
    losses.add_b0(dice.Between(-0.01, 0.01));
    v1::LossRow& row = *losses.add_b();
    for (int j = 0; j < units; ++j) row.add_row(dice.Between(-1e-5, i == j ? 2e-4 : 2e-5));
  }
}

}  // namespace

Rig::Rig(v1::Problem source)
    : problem(Valid(std::move(source))),
      compiled(Compile(problem, TopologyOf(problem))),
      fleet(compiled.model),
      random_(1, 1, fleet.width),
      meter_(control),
      workspace_(fleet, random_, meter_),
      candidate_(1, fleet.width) {
  control.audit = [this](const Dispatch& dispatch) -> std::optional<double> {
    const v1::Evaluation audit = Unwrap(Evaluate(problem, ScheduleOf(compiled.model, dispatch)));
    return audit.feasible() ? std::optional(audit.cost()) : std::nullopt;
  };
}

Rig::Rig(const std::string& text_proto) : Rig(ProblemFromText(text_proto)) {}

repair::Row Rig::Load(const Outputs& start) {
  std::ranges::fill(candidate_[0], 0);
  for (size_t i = 0; i < start.size(); ++i) {
    candidate_[0][i / fleet.unit_count * fleet.stride + i % fleet.unit_count] = start[i];
  }
  return candidate_[0];
}

void Rig::Unload() {
  outputs.clear();
  for (int period = 0; period < fleet.period_count; ++period) {
    const repair::Row mw = fleet.PeriodOf(candidate_[0], period).first(fleet.unit_count);
    outputs.insert(outputs.end(), mw.begin(), mw.end());
  }
}

repair::Score Rig::Apply(const repair::Handler& handler, const Outputs& start) {
  Treat(handler, Load(start), workspace_);
  Unload();
  return Judge(handler, candidate_[0], workspace_);
}

void Rig::RepairFinally(const Outputs& start) {
  repair::RepairFinally(Load(start), workspace_);
  Unload();
}

Outputs Rig::RandomOutputs() {
  Outputs drawn;
  for (int period = 0; period < fleet.period_count; ++period) {
    for (int unit = 0; unit < fleet.unit_count; ++unit) {
      const Interval window = compiled.model.windows(period, unit);
      drawn.push_back(window.low + (1.4 * random_.Uniform() - 0.2) * window.width());
    }
  }
  return drawn;
}

v1::Evaluation Rig::Audit() const {
  return Unwrap(Evaluate(problem, ScheduleOf(compiled.model, fleet.ToDispatch(candidate_[0]))));
}

SearchOutcome Rig::Search(const v1::Options& options) const {
  return RunSearch(compiled.model, Unwrap(ResolveSearchOptions(problem, options, {})), control);
}

v1::Problem RandomSearchProblem(int seed) {
  Dice dice(seed);
  v1::Problem problem;
  v1::Schedule schedule;
  v1::Demand& demand = *problem.mutable_demand();
  const int units = 1 + dice.Below(20);
  const bool zones = dice.OneIn(2);
  const bool ramps = dice.OneIn(2);
  const bool reserve = dice.OneIn(3);
  for (int periods = 1 + dice.Below(4); periods > 0; --periods) {
    schedule.add_periods();
    demand.add_mw(0);
    if (reserve) demand.add_reserve_mw(1);
  }
  demand.set_period_minutes(dice.OneIn(2) ? 30 : 60);
  for (int i = 0; i < units; ++i) DrawUnit(dice, zones, ramps, *problem.add_units(), schedule);
  if (dice.OneIn(2)) DrawLosses(dice, units, *problem.mutable_losses());

  const v1::Evaluation audit = Unwrap(Evaluate(problem, schedule));
  for (int t = 0; t < demand.mw_size(); ++t) {
    double served_mw = -audit.periods(t).loss_mw();
    double held_mw = 0;
    for (const double mw : schedule.periods(t).output_mw()) served_mw += mw;
    for (const double mw : audit.periods(t).reserve_mw()) held_mw += mw;
    demand.set_mw(t, served_mw);
    if (reserve) demand.set_reserve_mw(t, 0.95 * held_mw);
  }
  v1::ShortagePrices& prices = *problem.mutable_shortage_prices();
  if (dice.OneIn(5)) prices.set_unserved(dice.OneIn(2) ? 15 : 5000);
  if (dice.OneIn(5)) prices.set_surplus(dice.OneIn(2) ? 0 : 5000);
  if (dice.OneIn(5) && reserve) prices.set_missing_reserve(dice.OneIn(2) ? 3 : 2000);
  return problem;
}

std::vector<v1::Options> EveryPairing(const std::string& text_proto) {
  std::vector<v1::Options> pairings;
  for (const search::Optimizer* optimizer : search::Optimizers()) {
    for (int handler = 1; handler <= v1::ConstraintHandling_MAX; ++handler) {
      v1::Options& options = pairings.emplace_back(OptionsFromText(text_proto));
      options.set_algorithm(optimizer->algorithm);
      options.set_constraint_handling(static_cast<v1::ConstraintHandling>(handler));
    }
  }
  return pairings;
}

std::vector<double> Fingerprint(const SearchOutcome& outcome) {
  std::vector<double> print(outcome.dispatch.cells().begin(), outcome.dispatch.cells().end());
  for (const v1::Trial& trial : outcome.trials.each()) {
    print.insert(print.end(),
                 {trial.cost(), trial.final_repair_mw(), static_cast<double>(trial.evaluations())});
  }
  return print;
}

}  // namespace merit
