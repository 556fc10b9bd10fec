#include "core/solvers/commitment/decomposition.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "core/model/duality.h"
#include "core/network/grid_rows.h"
#include "core/solvers/commitment/read_unit.h"
#include "core/solvers/commitment/unit_planner.h"

namespace merit::commitment {
namespace {

// Where a variable, or those of a unit, appear: the row or bus, the variable and the weight.
using Signature = std::vector<std::tuple<int64_t, int, double>>;

bool IsFixed(const Variable& variable) { return variable.range.width() == 0; }

// Units with the same hulls may still differ above them.
bool HaveSameCurves(const Program& program, const SwitchedUnit& left, const SwitchedUnit& right) {
  if (left.variables.size() != right.variables.size()) return false;
  for (int k = 0; k < left.variables.size(); ++k) {
    const int a = program.variables[left.variables.begin + k].curve;
    const int b = program.variables[right.variables.begin + k].curve;
    if (a == b) continue;
    if (a == kNone || b == kNone || program.curves[a].ranges != program.curves[b].ranges ||
        program.curves[a].zones != program.curves[b].zones) {
      return false;
    }
  }
  return true;
}

// Gives the parts a total of `mw`, in their order.
void FillParts(const Program& program, IndexRange parts, double mw, std::span<double> values) {
  for (int j = parts.begin; j < parts.end; ++j) mw -= program.variables[j].range.low;
  for (int j = parts.begin; j < parts.end; ++j) {
    const Interval range = program.variables[j].range;
    values[j] = range.Clamp(range.low + mw);
    mw -= values[j] - range.low;
  }
}

void WriteUnit(const Program& program, const SwitchedUnit& source, const Unit& unit,
               std::span<const double> trajectory, std::span<double> values) {
  const auto write = [&](int variable, double value) {
    if (variable != kNone) values[variable] = program.variables[variable].range.Clamp(value);
  };
  // Shares that add up to 1 only to rounding must still give whole numbers.
  const auto snap = [](double x) { return std::abs(x - std::round(x)) < 1e-6 ? std::round(x) : x; };
  int stop = -1;
  for (int t = 0; t < unit.period_count(); ++t) {
    const SwitchedUnit::Period& period = source.periods[t];
    const double* quantities = &trajectory[static_cast<size_t>(t) * unit.stride()];
    const double on = snap(quantities[kIsOn]);
    const double starts = snap(quantities[kStarts]);
    write(period.on, on);
    write(period.start, starts);
    write(period.stop, snap(quantities[kStops]));
    if (quantities[kStops] > 0.5) stop = t;
    for (const SwitchedUnit::WarmStart& warm : period.warm_starts) write(warm.variable, 0);
    const int warm = starts == 1 ? BestWarmStart(unit.periods[t], stop) : -1;
    if (warm >= 0) write(period.warm_starts[warm].variable, 1);
    const double mw = on == 0 ? 0 : quantities[kOutput];
    FillParts(program, period.parts, mw - on * period.base_mw, values);
    write(period.output, mw);
    for (size_t k = 0; k < period.awards.size(); ++k) {
      write(period.awards[k], on == 0 ? 0 : quantities[kFirstAward + k]);
    }
  }
}

}  // namespace

Decomposition::Decomposition(const Program& program)
    : program_(program),
      owners_(program.variables.size(), kNone),
      constant_(program.constant),
      quantities_(program.variables.size(), kNone) {}

Decomposition::~Decomposition() = default;

std::unique_ptr<Decomposition> Decomposition::Create(const Program& program,
                                                     const Control& control) {
  std::unique_ptr<Decomposition> self(new Decomposition(program));
  std::vector<uint8_t> is_coupling(program.constraints.size(), 1);
  for (const SwitchedUnit& source : program.switched->units) {
    if (control.ShouldStop()) return nullptr;
    self->AddUnit(source, is_coupling);
  }
  self->AddCurvedVariables();
  self->GroupByTerms(is_coupling);
  self->NoteExclusivePairs();
  for (int row = 0; row < program.constraints.size(); ++row) {
    if (is_coupling[row] != 0) self->AddRow(row);
  }
  self->imported_constraints_ = program.constraints.size();
  if (program.grid) {
    self->grid_rows_ = std::make_unique<GridRows>(program, control, std::span<const FlowLimit>());
    self->grid_rows_->KeepShiftFactors();
    if (!self->grid_rows_->Write()) return nullptr;
    self->ImportGridRows();
  }
  return self;
}

const Program& Decomposition::expanded() const {
  return grid_rows_ ? grid_rows_->expanded() : program_;
}

int Decomposition::UnitOf(int quantity) const {
  const auto after = std::ranges::upper_bound(first_quantities_, quantity);
  return static_cast<int>(after - first_quantities_.begin()) - 1;
}

void Decomposition::AddUnit(const SwitchedUnit& source, std::vector<uint8_t>& is_coupling) {
  const int u = unit_count();
  const Unit& unit = units_.emplace_back(ReadUnit(program_, source));
  sources_.push_back(&source);
  first_quantities_.push_back(first_quantity(u) + unit.quantity_count());
  member_counts_.resize(first_loose(), 0);
  has_exact_costs_ = has_exact_costs_ && unit.is_exact;

  // What the unit's variables are to the dynamic program, counted from its first.
  enum Role : uint8_t { kUnknown, kPlanned, kRelaxed };
  std::vector<Role> roles(source.variables.size(), kUnknown);
  const auto bind = [&](int variable, int quantity, Role role = kPlanned) {
    if (variable == kNone) return;
    roles[variable - source.variables.begin] = role;
    quantities_[variable] = quantity;
    if (quantity != kNone) ++member_counts_[quantity];
  };
  for (int t = 0; t < unit.period_count(); ++t) {
    const SwitchedUnit::Period& period = source.periods[t];
    const int first = first_quantity(u) + t * unit.stride();
    bind(period.on, first + kIsOn);
    bind(period.start, first + kStarts);
    bind(period.stop, first + kStops);
    for (const SwitchedUnit::WarmStart& warm : period.warm_starts) bind(warm.variable, kNone);
    for (int j = period.parts.begin; j < period.parts.end; ++j) bind(j, kNone);
    bind(period.output, first + kOutput);
    for (int k = 0; k < static_cast<int>(period.awards.size()); ++k) {
      const SwitchedUnit::Award& award = source.awards[k];
      const bool is_shared = award.is_down ? unit.down_shares_ramp : unit.up_shares_ramp;
      bind(period.awards[k], first + kFirstAward + k,
           award.shares_ramp && !is_shared ? kRelaxed : kPlanned);
    }
  }
  for (int j = source.variables.begin; j < source.variables.end; ++j) {
    owners_[j] = u;
    if (roles[j - source.variables.begin] != kUnknown) continue;
    constant_ += MinimizeNetCost(program_, j, program_.variables[j].range, 0).net;
  }
  const bool is_relaxed = std::ranges::find(roles, kRelaxed) != roles.end();
  for (int row = source.constraints.begin; row < source.constraints.end; ++row) {
    is_coupling[row] =
        is_relaxed && std::ranges::any_of(program_.constraints.terms(row), [&](const Term& term) {
          return roles[term.variable - source.variables.begin] == kRelaxed;
        });
  }
}

void Decomposition::AddCurvedVariables() {
  std::vector<uint8_t> no_rows;
  for (int j = 0; j < program_.variable_count(); ++j) {
    const Variable& variable = program_.variables[j];
    if (owners_[j] != kNone || variable.curve == kNone || IsFixed(variable)) continue;
    curved_.push_back(std::make_unique<SwitchedUnit>(SwitchedUnit{
        .variables = {j, j + 1},
        .periods = {{.may_be_off = false, .output = j, .parts = {j, j + 1}, .mw = variable.range}},
        .was_on = true}));
    AddUnit(*curved_.back(), no_rows);
  }
}

// Finds the identical units, and the loose variables that can be added up.
void Decomposition::GroupByTerms(std::span<const uint8_t> is_coupling) {
  std::vector<Signature> of_unit(units_.size());
  std::map<int, Signature> of_loose;
  const auto note = [&](int64_t place, int variable, double weight) {
    const int u = owners_[variable];
    if (u == kNone) of_loose[variable].emplace_back(place, 0, weight);
    if (u != kNone) of_unit[u].emplace_back(place, variable - source(u).variables.begin, weight);
  };
  for (int row = 0; row < program_.constraints.size(); ++row) {
    if (is_coupling[row] == 0) continue;
    for (const Term& term : program_.constraints.terms(row)) note(row, term.variable, term.weight);
  }
  // A place of its own keeps a variable apart from all others.
  const auto keep_apart = [&](int variable) {
    note(int64_t{program_.constraints.size()} + variable, variable, 1);
  };
  for (const auto& [first, second] : program_.exclusive_pairs) {
    keep_apart(first);
    keep_apart(second);
  }
  for (int t = 0; program_.grid && t < program_.grid->period_count(); ++t) {
    const Grid& grid = *program_.grid;
    const int64_t first = -1 - static_cast<int64_t>(t) * grid.bus_count();
    for (const auto& [variable, bus, weight] : grid.periods[t].injections) {
      note(first - bus, variable, weight);
    }
    for (const Grid::MeteredFlow& metered : grid.periods[t].metered_flows) {
      keep_apart(metered.variable);
    }
  }

  std::map<std::pair<double, Signature>, std::vector<int>> alike;
  for (int u = 0; u < unit_count(); ++u) {
    const ConvexFunction& cost = units_[u].periods[0].cost;
    std::vector<int>& others = alike[{cost.At(cost.high()), std::move(of_unit[u])}];
    const auto same = std::ranges::find_if(others, [&](int other) {
      return units_[other] == units_[u] && HaveSameCurves(program_, source(other), source(u));
    });
    classes_.push_back(same == others.end() ? u : *same);
    if (same == others.end()) others.push_back(u);
  }
  std::map<std::pair<double, Signature>, int> sums;
  for (int j = 0; j < program_.variable_count(); ++j) {
    const Variable& variable = program_.variables[j];
    if (owners_[j] != kNone) continue;
    if (IsFixed(variable)) {
      constant_ += program_.CostOf(j, variable.range.low);
      continue;
    }
    const auto [sum, is_new] = sums.try_emplace({variable.price, std::move(of_loose[j])},
                                                static_cast<int>(member_counts_.size()));
    AddLoose(j, sum->second);
    if (is_new) loose_members_.emplace_back();
    loose_members_[sum->second - first_loose()].push_back(j);
  }
  for (const Coupling::Loose& loose : coupling_.loose) loose_ranges_.push_back(loose.range);
}

void Decomposition::NoteExclusivePairs() {
  const auto may_idle = [&](int variable) {
    return quantities_[variable] >= first_loose() && program_.variables[variable].range.low == 0;
  };
  for (const auto& [first, second] : program_.exclusive_pairs) {
    if (!may_idle(first) || !may_idle(second)) continue;
    exclusive_pairs_.push_back({quantities_[first], quantities_[second]});
    coupling_.loose[quantities_[first] - first_loose()].is_exclusive = true;
    coupling_.loose[quantities_[second] - first_loose()].is_exclusive = true;
  }
}

void Decomposition::AddLoose(int variable, int quantity) {
  const Variable& own = expanded().variables[variable];
  if (quantity == static_cast<int>(member_counts_.size())) {
    member_counts_.push_back(0);
    coupling_.loose.push_back({{0, 0}, own.price, variable >= program_.variable_count()});
  }
  Interval& range = coupling_.loose[quantity - first_loose()].range;
  range = {range.low + own.range.low, range.high + own.range.high};
  ++member_counts_[quantity];
  quantities_[variable] = quantity;
}

void Decomposition::AddRow(int constraint) {
  const Program& program = expanded();
  Interval range = program.constraints.range(constraint);
  std::vector<Term> members;
  bool is_written = true;
  for (const auto& [variable, weight] : program.constraints.terms(constraint)) {
    const Variable& own = program.variables[variable];
    if (quantities_[variable] != kNone) {
      members.push_back({quantities_[variable], weight});
      continue;
    }
    is_written = is_written && IsFixed(own);
    range = {range.low - weight * own.range.low, range.high - weight * own.range.low};
  }
  std::ranges::stable_sort(members, {}, &Term::variable);
  std::vector<Term> terms;
  for (size_t k = 0; is_written && k < members.size();) {
    const Term term = members[k];
    const size_t end = k + member_counts_[term.variable];
    is_written = end <= members.size();
    for (; is_written && k < end; ++k) {
      is_written = members[k].variable == term.variable && members[k].weight == term.weight;
    }
    terms.push_back(term);
  }
  if (!is_written) return;
  coupling_.rows.Add(terms, range);
  row_sources_.push_back(constraint);
}

void Decomposition::ImportGridRows() {
  while (static_cast<int>(quantities_.size()) < expanded().variable_count()) {
    quantities_.push_back(kNone);
    AddLoose(static_cast<int>(quantities_.size()) - 1, static_cast<int>(member_counts_.size()));
  }
  while (imported_constraints_ < expanded().constraints.size()) AddRow(imported_constraints_++);
}

void Decomposition::Update(Coupling& coupling) const {
  const std::scoped_lock lock(mutex_);
  for (int row = coupling.rows.size(); row < coupling_.rows.size(); ++row) {
    coupling.rows.Add(coupling_.rows.terms(row), coupling_.rows.range(row));
  }
  coupling.loose.insert(coupling.loose.end(), coupling_.loose.begin() + std::ssize(coupling.loose),
                        coupling_.loose.end());
}

void Decomposition::AddBrokenFlowLimits(std::span<const double> quantities) {
  if (!grid_rows_) return;
  std::vector<double> values = ValuesOf(quantities);
  // The overloads follow the program's own variables, in the order of their quantities.
  const std::span<const double> overloads =
      quantities.subspan(first_loose() + loose_ranges_.size());
  values.insert(values.end(), overloads.begin(), overloads.end());
  const std::scoped_lock lock(mutex_);
  values.resize(quantities_.size(), 0.0);
  grid_rows_->Check(values, GridRows::Take::kBroken);
  ImportGridRows();
}

void Decomposition::AddCut(std::span<const Term> terms, Interval range) {
  const std::scoped_lock lock(mutex_);
  coupling_.rows.Add(terms, range);
  row_sources_.push_back(kNone);
}

void Decomposition::DropRowsFrom(int row) {
  const std::scoped_lock lock(mutex_);
  coupling_.rows.Truncate(row);
  row_sources_.resize(row);
}

std::vector<FlowLimit> Decomposition::FlowLimits() const {
  std::vector<FlowLimit> limits;
  if (!grid_rows_) return limits;
  const std::scoped_lock lock(mutex_);
  for (const auto& [limit, row] : grid_rows_->limits()) limits.push_back(limit);
  return limits;
}

Multipliers Decomposition::MultipliersOf(std::span<const double> by_row) const {
  const std::scoped_lock lock(mutex_);
  Multipliers multipliers{.constraints = std::vector<double>(expanded().constraints.size())};
  for (size_t row = 0; row < by_row.size(); ++row) {
    multipliers.constraints[row_sources_[row]] = by_row[row];
  }
  if (grid_rows_) {
    multipliers.bus = Table<double>(program_.grid->period_count(), program_.grid->bus_count());
    for (int t = 0; t < multipliers.bus.rows(); ++t) {
      std::ranges::copy(grid_rows_->BusPrices(t, multipliers.constraints),
                        multipliers.bus.row(t).begin());
    }
  }
  multipliers.constraints.resize(program_.constraints.size());
  return multipliers;
}

std::vector<double> Decomposition::ValuesOf(std::span<const double> quantities) const {
  std::vector<double> values;
  values.reserve(program_.variables.size());
  for (const Variable& variable : program_.variables) {
    values.push_back(IsFixed(variable) ? variable.range.low : std::nan(""));
  }
  for (int u = 0; u < unit_count(); ++u) {
    WriteUnit(program_, source(u), units_[u], PartOf(u, quantities), values);
  }
  for (size_t k = 0; k < loose_ranges_.size(); ++k) {
    const double share =
        (quantities[first_loose() + k] - loose_ranges_[k].low) / loose_ranges_[k].width();
    for (const int j : loose_members_[k]) {
      const Interval range = program_.variables[j].range;
      values[j] = range.Clamp(range.low + share * range.width());
    }
  }
  return values;
}

std::vector<double> Decomposition::TrajectoriesOf(std::span<const double> values) const {
  std::vector<double> trajectories(first_loose());
  for (int u = 0; u < unit_count(); ++u) {
    bool was_on = units_[u].was_on;
    double* quantities = &trajectories[first_quantity(u)];
    for (const SwitchedUnit::Period& period : source(u).periods) {
      const bool is_on = period.on == kNone ? period.may_be_on : values[period.on] > 0.5;
      quantities[kIsOn] = is_on;
      quantities[kStarts] = is_on && !was_on;
      quantities[kStops] = was_on && !is_on;
      quantities[kOutput] = is_on ? values[period.output] : 0;
      for (size_t k = 0; is_on && k < period.awards.size(); ++k) {
        if (period.awards[k] != kNone) quantities[kFirstAward + k] = values[period.awards[k]];
      }
      was_on = is_on;
      quantities += units_[u].stride();
    }
  }
  return trajectories;
}

}  // namespace merit::commitment
