#include "tests/convex/planted_problems.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/solve.h"

namespace merit {
namespace {

class Planter {
 public:
  Planter(const PlantedShape& shape, uint64_t seed) : shape_(shape), random_(seed) {}

  Planted Plant() {
    problem_.mutable_demand()->set_period_minutes(Chance(0.7) ? 60 : 15);
    for (int t = 0; t < shape_.periods; ++t) {
      schedule_.add_periods();
      trend_.push_back(Number(-30, 30));
    }
    for (int i = 0; i < shape_.units; ++i) AddUnit();
    for (const v1::SchedulePeriod& period : schedule_.periods()) {
      problem_.mutable_demand()->add_mw(Sum(period.output_mw()));
    }
    if (shape_.losses) AddLosses();
    if (shape_.buses > 0) AddNetwork();
    if (shape_.reserve) AddReserve();
    if (shape_.shortage_prices) AddShortagePrices();
    const v1::Evaluation audit = Audit();
    if (!audit.feasible()) throw std::logic_error(audit.violations(0).text());
    return {problem_, schedule_, audit.cost()};
  }

 private:
  static double Sum(const google::protobuf::RepeatedField<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
  }
  // The standard distributions differ from one library to the next.
  double Uniform(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(random_() >> 11), -53);
  }
  int Below(int count) { return static_cast<int>(random_() % count); }
  bool Chance(double probability) { return Uniform(0, 1) < probability; }
  double Number(double low, double high) {
    const double value = Uniform(low, high);
    return shape_.degenerate ? 10 * std::round(value / 10) : value;
  }
  double Scale(int least_power, int most_power) {
    return shape_.badly_scaled ? std::pow(10, least_power + Below(most_power - least_power + 1))
                               : 1;
  }
  v1::Evaluation Audit() const { return Evaluate(problem_, schedule_).value(); }

  void AddCost(double size, v1::Unit& unit) {
    const double dearness = Scale(-2, 2);
    double slope = dearness * Number(shape_.losses ? 10 : -5, 60);
    if (Chance(0.5) || unit.min_mw() == unit.max_mw()) {
      unit.mutable_polynomial()->set_linear(slope);
      if (Chance(0.6)) unit.mutable_polynomial()->set_quadratic(dearness / size * 0.01);
      return;
    }
    const int steps = 1 + Below(4);
    const double width = (unit.max_mw() - unit.min_mw()) / steps;
    double cost = 0;
    for (int step = 0; step <= steps; ++step) {
      v1::CostPoint& point = *unit.mutable_piecewise_linear()->add_points();
      point.set_mw(unit.min_mw() + step * width);
      point.set_cost(cost);
      cost += slope * width;
      slope += dearness * Number(0, 20);
    }
  }

  void AddUnit() {
    v1::Unit& unit = *problem_.add_units();
    const double size = Scale(-2, 2);
    unit.set_min_mw(size * (Chance(0.1) ? Number(-60, 0) : Number(0, 50)));
    unit.set_max_mw(unit.min_mw() + (Chance(0.05) ? 0 : size * Number(10, 200)));
    AddCost(size, unit);
    const double per_hour = 60 / problem_.demand().period_minutes();
    const double up = size * Number(0, 80);
    const double down = size * Number(0, 80);
    if (Chance(0.8)) unit.set_ramp_up_mw_per_hour(up * per_hour);
    if (Chance(0.8)) unit.set_ramp_down_mw_per_hour(down * per_hour);
    if (Chance(0.6)) unit.set_max_reserve_mw(size * Number(0, 50));
    double mw = std::min(unit.max_mw(), unit.min_mw() + size * Number(0, 150));
    if (Chance(0.5)) unit.set_initial_mw(mw);
    const bool has_plan = Chance(0.2);
    for (int t = 0; t < shape_.periods; ++t) {
      mw += std::clamp(size * (trend_[t] + Number(-50, 50)), -down, up);
      mw = std::clamp(mw, unit.min_mw(), unit.max_mw());
      const bool online = !has_plan || Chance(0.8);
      schedule_.mutable_periods(t)->add_output_mw(online ? mw : 0);
      if (!has_plan) continue;
      unit.mutable_availability()->add_online(online);
      unit.mutable_availability()->add_max_mw(mw + size * Number(0, 50));
    }
  }

  // One outer product and a diagonal, so that the matrix is semidefinite.
  void AddLosses() {
    std::vector<double> mode;
    for (const v1::Unit& unit : problem_.units()) {
      const double mw = std::max({-unit.min_mw(), unit.max_mw(), 1.0});
      mode.push_back(Uniform(-0.5, 1) * std::sqrt(0.02 / mw));
    }
    problem_.mutable_losses()->set_base_mva(1);
    for (int i = 0; i < shape_.units; ++i) {
      v1::LossRow& row = *problem_.mutable_losses()->add_b();
      for (int j = 0; j < shape_.units; ++j) {
        row.add_row(mode[i] * mode[j] * (i == j ? 1 : 1.0 / shape_.units));
      }
    }
    const v1::Evaluation audit = Audit();
    for (int t = 0; t < shape_.periods; ++t) {
      problem_.mutable_demand()->set_mw(t, problem_.demand().mw(t) - audit.periods(t).loss_mw());
    }
  }

  void AddBranch(int from, int to) {
    v1::Branch& branch = *problem_.mutable_network()->add_branches();
    branch.set_from_bus(std::to_string(from));
    branch.set_to_bus(std::to_string(to));
    branch.set_reactance_pu(Scale(-6, 1) * (shape_.degenerate ? 0.1 : Uniform(0.01, 0.3)));
    if (Chance(0.05) && !shape_.badly_scaled) branch.set_phase_shift_degrees(Uniform(-3, 3));
  }

  void AddNetwork() {
    v1::Network& network = *problem_.mutable_network();
    for (int bus = 0; bus < shape_.buses; ++bus) {
      network.add_buses()->set_name(std::to_string(bus));
      network.mutable_buses(bus)->mutable_load_mw()->Resize(shape_.periods, 0);
      for (int link = 0; bus > 0 && link < (bus % 2 == 0 ? 2 : 1); ++link) {
        AddBranch(Below(bus), bus);
      }
    }
    for (int i = 0; i < shape_.units; ++i) {
      problem_.mutable_units(i)->set_bus(std::to_string(Below(shape_.buses)));
      auto& loads = *network.mutable_buses(Below(shape_.buses))->mutable_load_mw();
      for (int t = 0; t < shape_.periods; ++t) loads[t] += schedule_.periods(t).output_mw(i);
    }
    problem_.mutable_demand()->clear_mw();
    const v1::Evaluation audit = Audit();
    for (int k = 0; k < network.branches_size(); ++k) {
      double most = 0;
      for (const v1::Period& period : audit.periods()) {
        most = std::max(most, std::abs(period.flow_mw(k)));
      }
      if (Chance(0.7)) network.mutable_branches(k)->set_limit_mw(most * Room());
    }
  }

  double Room() { return shape_.degenerate && Chance(0.5) ? 1 : Uniform(1, 1.3); }

  void AddReserve() {
    problem_.mutable_demand()->mutable_reserve_mw()->Resize(shape_.periods, 0);
    const v1::Evaluation audit = Audit();
    for (int t = 0; t < shape_.periods; ++t) {
      problem_.mutable_demand()->set_reserve_mw(t, Sum(audit.periods(t).reserve_mw()) / Room());
    }
  }

  void AddShortagePrices() {
    const auto price = [&] { return Chance(0.5) ? Number(20, 80) : 1e4 * Scale(0, 2); };
    v1::ShortagePrices& prices = *problem_.mutable_shortage_prices();
    if (Chance(0.7)) prices.set_unserved(price());
    if (Chance(0.7)) prices.set_surplus(price());
    if (Chance(0.7)) prices.set_missing_reserve(price());
  }

  const PlantedShape shape_;
  std::mt19937_64 random_;
  std::vector<double> trend_;  // A move that all units share, so that the load varies.
  v1::Problem problem_;
  v1::Schedule schedule_;
};

}  // namespace

Planted PlantProblem(const PlantedShape& shape, uint64_t seed) {
  return Planter(shape, seed).Plant();
}

}  // namespace merit
