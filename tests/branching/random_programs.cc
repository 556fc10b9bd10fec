#include "tests/branching/random_programs.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

namespace merit {
namespace {

class Builder {
 public:
  Builder(const ProgramShape& shape, uint64_t seed)
      : shape_(shape), engine_(seed), balances_(shape.periods) {}

  Program Build() {
    std::mt19937_64 before = engine_;
    for (int unit = 0; unit < shape_.units; ++unit) {
      if (unit > 0 && Real(0, 1) < shape_.twin_chance) engine_ = before;
      before = engine_;
      AddUnit(unit);
    }
    if (shape_.has_store) AddStore();
    double total = 0;
    for (const std::vector<Term>& terms : balances_) {
      const double demand = Whole(2 * shape_.units, 6 * shape_.units);
      program_.constraints.Add(terms, {demand, demand});
      total += demand;
    }
    if (shape_.has_cap) {
      program_.constraints.Add(cap_, {-kInfinity, std::round(total * (0.2 + 0.5 * shape_.units))});
    }
    program_.period_hours = Whole(0, 1) == 0 ? 1 : 0.25;
    return std::move(program_);
  }

 private:
  double Real(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  int Whole(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }

  CostFunction RandomCost(double most) {
    CostFunction cost;
    const double bend = Whole(2, static_cast<int>(most) - 2);
    for (const Interval mw : {Interval{0, bend}, Interval{bend, most}}) {
      Curve curve = {.linear = Real(-10, 30)};
      if (shape_.has_ripple) {
        curve.quadratic = Real(-0.5, 1);
        curve.amplitude = Real(1, 20);
        curve.frequency = Real(0.5, 1.5);
      }
      if (!cost.ranges.empty()) {
        curve.constant = cost.ranges[0].curve.Cost(bend) - curve.Cost(bend) + 5 * Whole(-1, 1);
      }
      cost.ranges.push_back({mw, curve});
    }
    const double edge = Whole(1, 4);
    if (Whole(0, 1) == 0) cost.zones.push_back({edge, edge + Whole(1, 3)});
    return cost;
  }

  // Twins differ in their weight under the cap, and in nothing else.
  void AddUnit(int unit) {
    const double most = Whole(7, 9);
    const double ramp = Whole(2, 6);
    const double least = Whole(1, 4);
    const double running_cost = Real(0, 40);
    const double start_cost = Real(0, 60);
    program_.curves.push_back(RandomCost(most));
    int last_output = kNone;
    int last_on = kNone;
    for (int t = 0; t < shape_.periods; ++t) {
      const int output = program_.AddVariable({.range = {0, most}, .curve = unit, .period = t});
      balances_[t].push_back({output, 1});
      cap_.push_back({output, unit + 1.0});
      if (t > 0) program_.constraints.Add({{output, 1}, {last_output, -1}}, {-ramp, ramp});
      last_output = output;
      if (!shape_.has_switches) continue;
      const int on = program_.AddVariable({{0, 1}, running_cost, kNone, t, true});
      program_.constraints.Add({{output, 1}, {on, -most}}, {-kInfinity, 0});
      program_.constraints.Add({{output, 1}, {on, -least}}, {0, kInfinity});
      if (t > 0) {
        const int start = program_.AddVariable({{0, 1}, start_cost, kNone, t, true});
        program_.constraints.Add({{start, 1}, {on, -1}, {last_on, 1}}, {0, kInfinity});
      }
      last_on = on;
    }
  }

  void AddStore() {
    int last_level = kNone;
    for (int t = 0; t < shape_.periods; ++t) {
      const int charge = program_.AddVariable({.range = {0, 3}, .period = t});
      const int discharge = program_.AddVariable({.range = {0, 3}, .period = t});
      program_.exclusive_pairs.push_back({charge, discharge});
      balances_[t].insert(balances_[t].end(), {{charge, -1}, {discharge, 1}});
      const int level = program_.AddVariable({.range = {0, 3}, .period = t});
      std::vector<Term> terms = {{level, 1}, {charge, -1}, {discharge, 2}};
      if (t > 0) terms.push_back({last_level, -1});
      program_.constraints.Add(terms, t > 0 ? Interval() : Interval{2, 2});
      last_level = level;
    }
  }

  const ProgramShape& shape_;
  std::mt19937_64 engine_;
  Program program_;
  std::vector<std::vector<Term>> balances_;
  std::vector<Term> cap_;
};

bool IsAllowed(const Program& program, int j, double value) {
  const Variable& variable = program.variables[j];
  if (!variable.range.Contains(value) || (variable.is_binary && value != std::round(value))) {
    return false;
  }
  return variable.curve == kNone ||
         std::ranges::none_of(program.curves[variable.curve].zones,
                              [&](Interval zone) { return zone.low < value && value < zone.high; });
}

bool Holds(const Program& program, int row, std::span<const double> values) {
  const double activity = program.constraints.Activity(row, values);
  return std::abs(program.constraints.range(row).Clamp(activity) - activity) <= 1e-7;
}

// Goes through the periods in order, and checks each constraint once its last variable is set.
class Enumeration {
 public:
  explicit Enumeration(const Program& program)
      : program_(program), values_(program.variables.size()), rows_(values_.size()) {
    for (int j = 0; j < program.variable_count(); ++j) order_.push_back(j);
    const auto place = [&](int j) { return std::pair(program.variables[j].period, j); };
    std::ranges::sort(order_, {}, place);
    for (int row = 0; row < program.constraints.size(); ++row) {
      const auto by_place = [&](const Term& term) { return place(term.variable); };
      rows_[std::ranges::max(program.constraints.terms(row), {}, by_place).variable].push_back(row);
    }
  }

  double Least(size_t depth) {
    if (depth == order_.size()) return program_.constant;
    const int j = order_[depth];
    double least = kInfinity;
    for (int value = 0; value <= program_.variables[j].range.high; ++value) {
      values_[j] = value;
      bool holds = IsAllowed(program_, j, value);
      for (const int row : rows_[j]) holds = holds && Holds(program_, row, values_);
      for (const auto [first, second] : program_.exclusive_pairs) {
        holds = holds && (second != j || values_[first] * value == 0);
      }
      if (holds) least = std::min(least, program_.CostOf(j, value) + Least(depth + 1));
    }
    return least;
  }

 private:
  const Program& program_;
  std::vector<double> values_;
  std::vector<std::vector<int>> rows_;
  std::vector<int> order_;
};

}  // namespace

Program RandomProgram(const ProgramShape& shape, uint64_t seed) {
  return Builder(shape, seed).Build();
}

double LeastCostOfWholeNumbers(const Program& program) { return Enumeration(program).Least(0); }

bool IsSolution(const Program& program, std::span<const double> values) {
  bool holds = values.size() == program.variables.size();
  for (int j = 0; holds && j < program.variable_count(); ++j) {
    holds = IsAllowed(program, j, values[j]);
  }
  for (int row = 0; holds && row < program.constraints.size(); ++row) {
    holds = Holds(program, row, values);
  }
  return holds && std::ranges::all_of(program.exclusive_pairs, [&](ExclusivePair pair) {
           return std::min(values[pair.first], values[pair.second]) <= 1e-8;
         });
}

}  // namespace merit
