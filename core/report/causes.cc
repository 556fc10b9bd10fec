#include "core/report/causes.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include "core/model/switched.h"
#include "core/network/grid_rows.h"
#include "core/report/cause_wording.h"
#include "core/solvers/general.h"

namespace merit {
namespace {

using Kind = Requirement::Kind;

constexpr Interval kAnything = {-kInfinity, kInfinity};
constexpr double kLeastMiss = kToleranceMw / 2;
// The price of a miss that an earlier stage has explained.
constexpr double kFirm = 1e4;
// With more binary variables, their relaxation is tried first.
constexpr int kManyBinaries = 400;

enum Stage : uint8_t { kStorage, kBalance, kReserve, kOwnLimits, kBranches, kNever };

Stage StageOf(Kind kind) {
  switch (kind) {
    case Kind::kStorageLevel:
    case Kind::kFinalLevel:
      return kStorage;
    case Kind::kBalance:
      return kBalance;
    case Kind::kSpinningReserve:
    case Kind::kReserveProduct:
      return kReserve;
    case Kind::kUserConstraint:
    case Kind::kEmissionCap:
      return kOwnLimits;
    case Kind::kIslandLoss:
      break;
  }
  return kNever;
}

Program WithoutCosts(Program program, bool relax) {
  program.constant = 0;
  program.switched = nullptr;
  for (CostFunction& curve : program.curves) {
    curve.ranges = {{{curve.ranges.front().mw.low, curve.ranges.back().mw.high}}};
  }
  for (Variable& variable : program.variables) {
    variable.price = 0;
    variable.tie_rank = kIndifferent;
    variable.is_binary = variable.is_binary && !relax;
    if (variable.curve != kNone && (relax || program.curves[variable.curve].zones.empty()))
      variable.curve = kNone;
  }
  if (relax) program.exclusive_pairs.clear();
  return program;
}

// A requirement that may be missed. On a grid, a balance's subject is an island.
struct Elastic {
  Requirement requirement;
  int shortfall = kNone;
  int surplus = kNone;
};

class Diagnoser {
 public:
  Diagnoser(const Wording& wording, const Control& control, bool relax)
      : wording_(wording),
        compiled_(wording.compiled),
        base_(WithoutCosts(*compiled_.program, relax)) {
    static_cast<Control&>(control_) = control;
    control_.relative_gap = 1e-7;
    control_.report = [](const Snapshot&) {};
  }

  Diagnosis Run() && {
    for (const Stage stage : {kStorage, kBalance, kReserve, kOwnLimits, kBranches}) {
      if (!RunStage(stage)) {
        diagnosis_.is_partial = true;
        break;
      }
    }
    std::ranges::stable_sort(diagnosis_.causes, {}, &Cause::period);
    return std::move(diagnosis_);
  }

 private:
  std::vector<Requirement> RequirementsOf(Stage stage) const {
    std::vector<Requirement> list;
    for (const Requirement& own : compiled_.layout.requirements) {
      if (StageOf(own.kind) == stage) list.push_back(own);
    }
    for (int t = 0; stage == kBalance && base_.grid && t < base_.grid->period_count(); ++t) {
      for (int island = 0; island < base_.grid->TopologyIn(t).island_count; ++island) {
        list.push_back({Kind::kBalance, island, t, kNone});
      }
    }
    return list;
  }

  // A ramp that is too slow can be read as a surplus before it or a shortfall after. The prices
  // prefer the shortfall, and the later period.
  Elastic AddMisses(const Requirement& requirement, double price, Program& program) const {
    double most = 1;
    if (requirement.constraint == kNone) {
      most = MostFlowMw(*base_.grid, requirement.period,
                        base_.grid->periods[requirement.period].injections, base_.variables);
    } else {
      const Interval range = base_.constraints.range(requirement.constraint);
      for (const double end : {range.low, range.high})
        most += std::isfinite(end) ? std::abs(end) : 0;
      for (const auto& [j, weight] : base_.constraints.terms(requirement.constraint)) {
        most += 2 * std::abs(weight) *
                std::max(-base_.variables[j].range.low, base_.variables[j].range.high);
      }
    }
    const int period = std::max(requirement.period, 0);
    price *= 1 + 1e-3 * (1 - static_cast<double>(period) / compiled_.model.period_count());
    return {requirement,
            program.AddVariable({.range = {0, most}, .price = price, .period = period}),
            program.AddVariable({.range = {0, most}, .price = 1.01 * price, .period = period})};
  }

  // Only the last stage limits the flows, and not in a period that cannot balance anyway.
  std::shared_ptr<Grid> GridOf(Stage stage, const std::vector<Elastic>& elastic) const {
    auto grid = std::make_shared<Grid>(*base_.grid);
    grid->ratings =
        Table<Grid::Rating>(stage == kBranches ? grid->period_count() : 1, grid->branch_count());
    for (int k = 0; k < grid->branch_count(); ++k) {
      for (int t = 0; stage == kBranches && grid->branches[k].overload_price == kInfinity &&
                      t < grid->period_count();
           ++t) {
        grid->ratings(t, k) = base_.grid->RatingOf(t, k);
      }
      grid->branches[k].overload_price = 1;
      grid->branches[k].hard_mw = kAnything;
    }
    for (Grid::Topology& topology : grid->topologies) {
      if (stage != kBranches) topology.contingencies.clear();
    }
    std::vector<std::vector<int>> first_buses;
    for (const Grid::Topology& topology : grid->topologies) {
      std::vector<int>& first = first_buses.emplace_back(topology.island_count);
      for (int bus = grid->bus_count() - 1; bus >= 0; --bus)
        first[topology.island_of_bus[bus]] = bus;
    }
    for (const auto& [requirement, shortfall, surplus] : elastic) {
      if (requirement.constraint != kNone) continue;
      Grid::Period& period = grid->periods[requirement.period];
      const int bus = first_buses[period.topology][requirement.subject];
      period.injections.push_back({shortfall, bus, 1});
      period.injections.push_back({surplus, bus, -1});
      if (stage == kBranches)
        std::ranges::fill(grid->ratings.row(requirement.period), Grid::Rating());
    }
    return grid;
  }

  // Angle limits are never soft in a grid, so each becomes a soft constraint on a metered flow.
  void SoftenAngleLimits(Grid& grid, Program& program) const {
    for (int t = 0; t < grid.period_count(); ++t) {
      const double most_mw = MostFlowMw(grid, t, grid.periods[t].injections, program.variables);
      for (int k = 0; k < grid.branch_count(); ++k) {
        const Interval hard = base_.grid->branches[k].hard_mw;
        const double rating_mw = grid.RatingOf(t, k).normal_mw;
        if (hard.Contains(-std::min(rating_mw, most_mw)) &&
            hard.Contains(std::min(rating_mw, most_mw)))
          continue;
        if (grid.TopologyIn(t).in_service[k] == 0 || IsUnbalanced(t)) continue;
        const int flow = program.AddVariable({.range = {-most_mw, most_mw}, .period = t});
        const Variable miss = {
            .range = {0, 2 * most_mw + std::abs(hard.Clamp(0))}, .price = 1, .period = t};
        program.constraints.Add(
            {{flow, 1}, {program.AddVariable(miss), 1}, {program.AddVariable(miss), -1}}, hard);
        grid.periods[t].metered_flows.push_back({flow, k});
      }
    }
  }

  bool IsUnbalanced(int period) const {
    return std::ranges::any_of(missed_, [&](const Requirement& own) {
      return own.kind == Kind::kBalance && own.period == period;
    });
  }

  Program ProgramOf(Stage stage, const std::vector<Requirement>& newest,
                    std::vector<Elastic>& elastic) const {
    Program program = base_;
    for (const Requirement& own : newest) elastic.push_back(AddMisses(own, 1, program));
    for (const Requirement& own : missed_) elastic.push_back(AddMisses(own, kFirm, program));
    std::vector<Interval> ranges(base_.constraints.size());
    for (int row = 0; row < std::ssize(ranges); ++row) ranges[row] = base_.constraints.range(row);
    for (const Requirement& own : compiled_.layout.requirements) {
      if (StageOf(own.kind) > stage && StageOf(own.kind) != kNever)
        ranges[own.constraint] = kAnything;
    }
    std::map<int, const Elastic*> of_row;
    for (const Elastic& own : elastic) of_row[own.requirement.constraint] = &own;
    program.constraints = {};
    std::vector<Term> terms;
    for (int row = 0; row < std::ssize(ranges); ++row) {
      terms.assign(base_.constraints.terms(row).begin(), base_.constraints.terms(row).end());
      if (const auto own = of_row.find(row); own != of_row.end()) {
        terms.insert(terms.end(), {{own->second->shortfall, 1}, {own->second->surplus, -1}});
      }
      program.constraints.Add(terms, ranges[row]);
    }
    if (stage < kBalance) program.quadratic = {};
    program.grid = nullptr;
    if (!base_.grid || stage < kBalance) return program;
    std::shared_ptr<Grid> grid = GridOf(stage, elastic);
    if (stage == kBranches) SoftenAngleLimits(*grid, program);
    program.grid = std::move(grid);
    return program;
  }

  // Returns whether it found every cause of its kind.
  bool RunStage(Stage stage) {
    const std::vector<Requirement> newest = RequirementsOf(stage);
    if (stage == kBranches ? !base_.grid : newest.empty()) return true;
    std::vector<Elastic> elastic;
    const Program program = ProgramOf(stage, newest, elastic);
    const Solved solved = SolveProgram(program, control_);
    const std::vector<double>& values = solved.solution.values;
    if (solved.solution.is_infeasible && stage <= kBalance) {
      FindStuckUnits();
      return false;
    }
    if (values.empty() || solved.solution.out_of_time || control_.ShouldStop()) return false;
    if (stage == kBranches) return ListOverloads(program, solved);
    for (size_t k = 0; k < newest.size(); ++k) {
      const double excess = values[elastic[k].surplus] - values[elastic[k].shortfall];
      if (std::abs(excess) > kLeastMiss / 100) missed_.push_back(newest[k]);
      if (std::abs(excess) > kLeastMiss)
        diagnosis_.causes.push_back(wording_.OfMiss(newest[k], excess, values));
    }
    return true;
  }

  void FindStuckUnits() {
    if (!compiled_.program->switched) return;
    const Table<int>& on = compiled_.layout.on;
    for (const SwitchedUnit& unit : compiled_.program->switched->units) {
      const int i =
          static_cast<int>(std::ranges::find(on.row(0), unit.periods[0].on) - on.row(0).begin());
      if (unit.periods[0].on == kNone || control_.ShouldStop()) continue;
      const IndexRange variables = unit.variables;
      const IndexRange constraints = unit.constraints;
      Program own;
      for (int j = variables.begin; j < variables.end; ++j) {
        Variable variable = base_.variables[j];
        if (variable.curve != kNone) {
          own.curves.push_back(
              base_.curves[std::exchange(variable.curve, static_cast<int>(own.curves.size()))]);
        }
        own.AddVariable(variable);
      }
      for (int row = constraints.begin; row < constraints.end; ++row) {
        std::vector<Term> terms(base_.constraints.terms(row).begin(),
                                base_.constraints.terms(row).end());
        for (Term& term : terms) term.variable -= variables.begin;
        own.constraints.Add(terms, base_.constraints.range(row));
      }
      if (SolveProgram(own, control_).solution.is_infeasible)
        diagnosis_.causes.push_back(wording_.OfStuckUnit(i));
    }
  }

  // A limit that is full and has a price is as much at fault as one that is overloaded.
  bool ListOverloads(const Program& program, const Solved& solved) {
    Grid grid = *program.grid;
    for (int k = 0; k < grid.branch_count(); ++k)
      grid.branches[k].hard_mw = base_.grid->branches[k].hard_mw;
    std::map<int, std::map<int, Overload>> worst;  // By period and branch.
    const auto visit = [&](const FlowLimit& limit, double flow_mw) {
      const double excess_mw = std::abs(AllowedFlows(grid, limit).Clamp(flow_mw) - flow_mw);
      if (excess_mw <= kLeastMiss || IsUnbalanced(limit.period)) return;
      Overload& own = worst[limit.period][limit.branch];
      if (excess_mw > own.mw + kLeastMiss) own = {limit, excess_mw};
    };
    const PowerFlows power_flows = CreatePowerFlows(grid, control_);
    if (power_flows.empty() ||
        !SurveyFlows(grid, power_flows, solved.solution.values, false, control_, visit))
      return false;
    if (solved.relaxation) {
      for (const auto& [limit, row] : solved.relaxation->grid_rows()->limits()) {
        if (worst.contains(limit.period) &&
            std::abs(solved.relaxation->last().multipliers[row]) > 1e-6) {
          worst[limit.period].try_emplace(limit.branch, Overload{limit});
        }
      }
    }
    for (const auto& [period, by_branch] : worst) {
      std::vector<Overload> overloads;
      for (const auto& [branch, overload] : by_branch) overloads.push_back(overload);
      diagnosis_.causes.push_back(wording_.OfOverloads(period, overloads));
    }
    return true;
  }

  const Wording& wording_;
  const Compiled& compiled_;
  const Program base_;
  ProgramControl control_;
  std::vector<Requirement> missed_;
  Diagnosis diagnosis_;
};

}  // namespace

Diagnosis FindCauses(const v1::Problem& problem, const Topology& topology, const Compiled& compiled,
                     const Control& control) {
  const Wording wording = {problem, topology, compiled};
  Diagnosis diagnosis;
  if (std::ranges::count_if(compiled.program->variables, &Variable::is_binary) > kManyBinaries) {
    diagnosis = Diagnoser(wording, control, true).Run();
  }
  if (diagnosis.causes.empty()) diagnosis = Diagnoser(wording, control, false).Run();
  if (diagnosis.causes.empty() && !control.ShouldStop())
    diagnosis = Diagnoser(wording, control, true).Run();
  if (!diagnosis.causes.empty()) return diagnosis;
  return {{{.kind = problem.has_network() ? Cause::Kind::kBranchLimit : Cause::Kind::kRamp,
            .text = "No schedule meets all constraints together."}},
          true};
}

}  // namespace merit
