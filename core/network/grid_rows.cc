#include "core/network/grid_rows.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace merit {
namespace {

constexpr double kBrokenMw = 1e-8;
constexpr double kFullMw = 1e-7;
// With flow variables a row is cheap and a round is not, so limits this near are taken in too.
constexpr double kNearShare = 0.05;
constexpr size_t kFirstDenseRows = 30;
constexpr size_t kBlock = DcPowerFlow::kBlock;
// A factor this small is the rounding error of a zero.
constexpr double kLeastFactor = 1e-14;
// A variable that feeds more buses is split into copies, so that it does not tie all their rows.
constexpr size_t kMostBusesOfAVariable = 8;

// What a loop's constraint is divided by, so that it reads in MW.
double LoopScale(const Grid& grid, std::span<const int> branches) {
  double scale = 0;
  for (const int k : branches) scale = std::max(scale, std::abs(grid.branches[k].radians_per_mw));
  return scale > 0 ? scale : 1;
}

}  // namespace

GridRows::GridRows(const Program& program, const Control& control,
                   std::span<const FlowLimit> limits)
    : program_(program), grid_(*program.grid), control_(control) {
  for (const FlowLimit& limit : limits) limits_.emplace(limit, kNone);
}

// Compares the work of one iteration, in entries of a dense row.
bool GridRows::AreFlowsCheaper(std::span<const size_t> extra_rows) const {
  if (keeps_shift_factors_) return false;
  constexpr double kWorkOfABranch = 40;
  constexpr double kRowsThatDoubleTheWork = 150;
  std::vector<size_t> counts(extra_rows.begin(), extra_rows.end());
  counts.resize(grid_.period_count());
  for (const auto& [limit, row] : limits_) ++counts[limit.period];
  double dense = 0;
  for (int t = 0; t < grid_.period_count(); ++t) {
    const Grid::Period& period = grid_.periods[t];
    const auto rows = static_cast<double>(counts[t] + period.metered_flows.size());
    dense += rows * (static_cast<double>(period.injections.size()) + rows / 3) *
             (1 + rows / kRowsThatDoubleTheWork);
  }
  return dense > kWorkOfABranch * (grid_.branch_count() + 10) * grid_.period_count();
}

bool GridRows::Write() {
  if (power_flows_.empty()) power_flows_ = CreatePowerFlows(grid_, control_);
  if (power_flows_.empty()) return false;
  has_flow_variables_ = has_flow_variables_ || AreFlowsCheaper({});
  expanded_ = program_;
  expanded_.grid = nullptr;
  overloads_.clear();
  is_law_.clear();
  periods_.assign(grid_.period_count(), {});
  for (int t = 0; t < grid_.period_count(); ++t) {
    if (t > 0 && control_.ShouldStop()) return false;
    periods_[t].most_flow_mw =
        MostFlowMw(grid_, t, grid_.periods[t].injections, program_.variables);
    has_flow_variables_ ? WriteFlows(t) : WriteIslandBalances(t);
    for (const Grid::MeteredFlow& metered : grid_.periods[t].metered_flows) {
      AddFlowRow(t, metered.branch, FlowLimit::kIntact, {metered.variable, -1}, {0, 0});
    }
  }
  size_t count = 0;
  for (const auto& [limit, row] : limits_) {
    if (++count % 64 == 0 && control_.ShouldStop()) return false;
    AddLimit(limit);
  }
  return true;
}

void GridRows::WriteIslandBalances(int period) {
  const Grid::Topology& topology = grid_.TopologyIn(period);
  std::vector<long double> load_mw(topology.island_count);
  for (int bus = 0; bus < grid_.bus_count(); ++bus) {
    load_mw[topology.island_of_bus[bus]] += grid_.load_mw(period, bus);
  }
  std::vector<std::vector<Term>> terms(topology.island_count);
  for (const auto& [variable, bus, weight] : grid_.periods[period].injections) {
    terms[topology.island_of_bus[bus]].push_back({variable, weight});
  }
  periods_[period].first_balance = expanded_.constraints.size();
  for (int island = 0; island < topology.island_count; ++island) {
    const auto mw = static_cast<double>(load_mw[island]);
    expanded_.constraints.Add(terms[island], {mw, mw});
  }
}

std::vector<std::vector<Term>> GridRows::InjectionsByBus(int period) {
  std::vector<int> rank(grid_.bus_count());
  for (int k = 0; k < grid_.bus_count(); ++k) rank[PowerFlowIn(period).forest().order[k]] = k;
  std::vector<Grid::Injection> injections = grid_.periods[period].injections;
  std::ranges::stable_sort(injections, {}, [&](const Grid::Injection& injection) {
    return std::pair(injection.variable, rank[injection.bus]);
  });
  std::vector<std::vector<Term>> by_bus(grid_.bus_count());
  int copy = kNone;
  for (size_t k = 0, fed = 0; k < injections.size(); ++k, ++fed) {
    const auto& [variable, bus, weight] = injections[k];
    if (k == 0 || variable != injections[k - 1].variable) {
      copy = variable;
      fed = 0;
    } else if (fed % kMostBusesOfAVariable == 0) {
      const Interval range = program_.variables[variable].range;
      const double margin = 1 + range.width();
      const int next = expanded_.AddVariable(
          {.range = {range.low - margin, range.high + margin}, .period = period});
      expanded_.constraints.Add({{std::exchange(copy, next), 1}, {next, -1}}, {0, 0});
    }
    by_bus[bus].push_back({copy, weight});
  }
  return by_bus;
}

void GridRows::WriteFlows(int period) {
  Period& own = periods_[period];
  Constraints& constraints = expanded_.constraints;
  const DcPowerFlow& power_flow = PowerFlowIn(period);
  const std::vector<uint8_t>& in_service = grid_.TopologyIn(period).in_service;
  is_law_.resize(constraints.size(), 0);
  std::vector<std::vector<Term>> by_bus = InjectionsByBus(period);
  own.first_flow = expanded_.variable_count();
  for (int k = 0; k < grid_.branch_count(); ++k) {
    const double most_mw = in_service[k] * own.most_flow_mw;
    const int flow = expanded_.AddVariable({.range = {-most_mw, most_mw}, .period = period});
    by_bus[grid_.branches[k].from].push_back({flow, -1.0 * in_service[k]});
    by_bus[grid_.branches[k].to].push_back({flow, 1.0 * in_service[k]});
  }
  own.first_balance = constraints.size();
  for (int bus = 0; bus < grid_.bus_count(); ++bus) {
    constraints.Add(by_bus[bus], {grid_.load_mw(period, bus), grid_.load_mw(period, bus)});
  }
  own.first_loop = constraints.size();
  const linear::SparseMatrix& loops = power_flow.loops();
  for (int loop = 0; loop < loops.columns(); ++loop) {
    const double scale = LoopScale(grid_, loops.RowsOf(loop));
    double shift_mw = 0;
    terms_.clear();
    for (size_t at = loops.start[loop]; at < loops.start[loop + 1]; ++at) {
      const Grid::Branch& branch = grid_.branches[loops.row[at]];
      terms_.push_back(
          {own.first_flow + loops.row[at], loops.value[at] * branch.radians_per_mw / scale});
      shift_mw -= loops.value[at] * branch.shift_radians / scale;
    }
    constraints.Add(terms_, {shift_mw, shift_mw});
  }
  is_law_.resize(constraints.size(), 1);
  for (int bus = 0; bus < grid_.bus_count(); ++bus) {
    if (power_flow.forest().IsRoot(bus)) is_law_[own.first_balance + bus] = 0;
  }
  own.hard_rows.assign(grid_.branch_count(), kNone);
  for (int k = 0; k < grid_.branch_count(); ++k) {
    const Interval hard = AllowedFlows(grid_, {period, k, FlowLimit::kHard});
    if (in_service[k] == 0 || hard == Interval{-kInfinity, kInfinity}) continue;
    own.hard_rows[k] = constraints.Add({{own.first_flow + k, 1}}, hard);
  }
}

GridRows::Monitored& GridRows::Monitor(int period, int branch, int contingency) {
  contingency = std::max(contingency, FlowLimit::kIntact);
  Monitored& monitored = monitored_[{grid_.periods[period].topology, branch, contingency}];
  if (monitored.flows.empty() && contingency == FlowLimit::kIntact) monitored.flows = {{branch, 1}};
  if (monitored.flows.empty()) {
    monitored.flows = PowerFlowIn(period).FlowAfter(branch, grid_.contingencies[contingency]);
  }
  return monitored;
}

// Several at once take much less time than one by one.
void GridRows::FindShiftFactors(int period, std::span<const Candidate> candidates) {
  std::vector<Monitored*> lacking;
  std::vector<std::vector<Term>> sums;
  for (const Candidate& candidate : candidates) {
    Monitored& monitored = Monitor(period, candidate.limit.branch, candidate.limit.contingency);
    if (!monitored.shift_factors.empty()) continue;
    lacking.push_back(&monitored);
    sums.push_back(monitored.flows);
  }
  std::vector<std::vector<double>> each = PowerFlowIn(period).ShiftFactorsOfEach(sums);
  for (size_t k = 0; k < each.size(); ++k) lacking[k]->shift_factors = std::move(each[k]);
}

int GridRows::AddFlowRow(int period, int branch, int contingency, Term other, Interval range) {
  Period& own = periods_[period];
  Monitored& monitored = Monitor(period, branch, contingency);
  terms_.clear();
  if (has_flow_variables_) {
    for (const auto& [k, weight] : monitored.flows) {
      if (std::abs(weight) > kLeastFactor) terms_.push_back({own.first_flow + k, weight});
    }
  } else {
    if (monitored.shift_factors.empty()) {
      monitored.shift_factors =
          std::move(PowerFlowIn(period).ShiftFactorsOfEach({&monitored.flows, 1})[0]);
    }
    for (const auto& [variable, bus, weight] : grid_.periods[period].injections) {
      const double factor = monitored.shift_factors[bus];
      if (std::abs(factor) > kLeastFactor) terms_.push_back({variable, weight * factor});
    }
    if (own.idle_flows_mw.empty()) {
      std::vector<double> net_mw(grid_.bus_count());
      std::ranges::transform(grid_.load_mw.row(period), net_mw.begin(), std::negate());
      own.idle_flows_mw = PowerFlowIn(period).Flows(net_mw);
    }
    double idle_mw = 0;
    for (const auto& [k, weight] : monitored.flows) idle_mw += weight * own.idle_flows_mw[k];
    range = {range.low - idle_mw, range.high - idle_mw};
  }
  if (other.weight != 0) terms_.push_back(other);
  own.rows.push_back({expanded_.constraints.Add(terms_, range), &monitored});
  return own.rows.back().constraint;
}

void GridRows::AddLimit(const FlowLimit& limit) {
  const auto [period, branch, contingency, sign] = limit;
  const double price = grid_.branches[branch].overload_price;
  int& row = limits_[limit];
  if (contingency == FlowLimit::kHard && has_flow_variables_) {
    row = periods_[period].hard_rows[branch];
    return;
  }
  Interval allowed = AllowedFlows(grid_, limit);
  (sign > 0 ? allowed.low : allowed.high) = -sign * kInfinity;
  if (contingency == FlowLimit::kHard || price == kInfinity) {
    row = AddFlowRow(period, branch, contingency, {}, allowed);
    return;
  }
  Overload& overload = overloads_[{period, branch}];
  if (overload.constraints.empty()) {
    overload.variable = expanded_.AddVariable({.range = {0, periods_[period].most_flow_mw},
                                               .price = price,
                                               .period = period,
                                               .tie_rank = kLastResort});
  }
  row = AddFlowRow(period, branch, contingency, {overload.variable, -1.0 * sign}, allowed);
  overload.constraints.push_back(row);
}

GridRows::Survey GridRows::Check(std::span<const double> values, Take take) {
  std::vector<std::vector<Candidate>> candidates(grid_.period_count());
  bool is_any_broken = false;
  const auto visit = [&](const FlowLimit& limit, double flow_mw) {
    const Interval allowed = AllowedFlows(grid_, limit);
    double excess_mw = limit.sign > 0 ? flow_mw - allowed.high : allowed.low - flow_mw;
    const double least_mw = take == Take::kFull ? -kFullMw : -kNearShare * std::abs(flow_mw);
    if (!(excess_mw >= least_mw)) return;
    if (limit.contingency != FlowLimit::kHard) {
      const auto overload = overloads_.find({limit.period, limit.branch});
      if (overload != overloads_.end()) excess_mw -= values[overload->second.variable];
    } else if (has_flow_variables_ && take == Take::kBroken) {
      return;
    }
    if (excess_mw < least_mw || limits_.contains(limit)) return;
    const bool is_broken = excess_mw > kBrokenMw;
    is_any_broken = is_any_broken || is_broken;
    const double share = excess_mw / (std::abs(flow_mw) + std::abs(excess_mw) + kBrokenMw);
    candidates[limit.period].push_back({is_broken ? share : std::min(share, 0.0), limit});
  };
  if (!SurveyFlows(grid_, power_flows_, values, take == Take::kFull, control_, visit))
    return Survey::kStopped;
  if (take == Take::kBroken) return is_any_broken ? TakeIn(candidates) : Survey::kNothingNew;
  const int before = expanded_.constraints.size();
  for (const std::vector<Candidate>& list : candidates) {
    for (const Candidate& candidate : list) {
      if (!limits_.contains(candidate.limit)) AddLimit(candidate.limit);
    }
  }
  return expanded_.constraints.size() > before ? Survey::kRowsAdded : Survey::kNothingNew;
}

// Relieving the worst relieves many others, so dense rows come a few at a time. Doubling their
// number keeps the rounds few all the same.
GridRows::Survey GridRows::TakeIn(std::vector<std::vector<Candidate>>& candidates) {
  std::vector<size_t> taken;
  std::vector<size_t> expected;
  for (int t = 0; t < grid_.period_count(); ++t) {
    std::ranges::stable_sort(candidates[t], std::greater(), &Candidate::share);
    const size_t broken =
        std::ranges::count_if(candidates[t], [](const Candidate& own) { return own.share > 0; });
    taken.push_back(std::min({candidates[t].size(), kFirstDenseRows + periods_[t].rows.size(),
                              broken + broken / 2 + 2}));
    expected.push_back(std::max(taken.back(), broken / 2));
  }
  if (!has_flow_variables_ && AreFlowsCheaper(expected)) {
    has_flow_variables_ = true;
    for (const std::vector<Candidate>& list : candidates) {
      for (const Candidate& candidate : list) limits_.emplace(candidate.limit, kNone);
    }
    return Write() ? Survey::kRewritten : Survey::kStopped;
  }
  for (int t = 0; t < grid_.period_count(); ++t) {
    if (!has_flow_variables_) candidates[t].resize(taken[t]);
    for (size_t k = 0; k < candidates[t].size(); ++k) {
      if (k % kBlock == kBlock - 1 && control_.ShouldStop()) return Survey::kStopped;
      if (k % kBlock == 0 && !has_flow_variables_) {
        const size_t count = std::min(kBlock, candidates[t].size() - k);
        FindShiftFactors(t, std::span(candidates[t]).subspan(k, count));
      }
      AddLimit(candidates[t][k].limit);
    }
  }
  return Survey::kRowsAdded;
}

std::vector<double> GridRows::FlowWeights(int period, std::span<const double> multipliers) const {
  const Period& own = periods_[period];
  std::vector<double> weights(grid_.branch_count());
  for (size_t k = 0; k < own.hard_rows.size(); ++k) {
    if (own.hard_rows[k] != kNone) weights[k] = multipliers[own.hard_rows[k]];
  }
  for (const FlowRow& row : own.rows) {
    for (const auto& [k, weight] : row.monitored->flows) {
      weights[k] += multipliers[row.constraint] * weight;
    }
  }
  return weights;
}

std::vector<double> GridRows::BusPrices(int period, std::span<const double> multipliers) const {
  const std::span<const double> balances = multipliers.subspan(periods_[period].first_balance);
  if (has_flow_variables_) return {balances.begin(), balances.begin() + grid_.bus_count()};
  std::vector<double> prices = PowerFlowIn(period).ShiftFactors(FlowWeights(period, multipliers));
  for (int bus = 0; bus < grid_.bus_count(); ++bus) {
    prices[bus] += balances[grid_.TopologyIn(period).island_of_bus[bus]];
  }
  return prices;
}

std::vector<Term> GridRows::LoadDirection(int period, std::span<const double> load_mw) const {
  const Period& own = periods_[period];
  const Grid::Topology& topology = grid_.TopologyIn(period);
  std::vector<double> balances(has_flow_variables_ ? grid_.bus_count() : topology.island_count);
  for (int bus = 0; bus < grid_.bus_count(); ++bus) {
    balances[has_flow_variables_ ? bus : topology.island_of_bus[bus]] += load_mw[bus];
  }
  std::vector<Term> moves;
  for (int k = 0; k < std::ssize(balances); ++k) {
    if (balances[k] != 0) moves.push_back({own.first_balance + k, balances[k]});
  }
  if (has_flow_variables_) return moves;
  for (const FlowRow& row : own.rows) {
    const double move = std::inner_product(load_mw.begin(), load_mw.end(),
                                           row.monitored->shift_factors.begin(), 0.0);
    if (std::abs(move) > kLeastFactor) moves.push_back({row.constraint, move});
  }
  return moves;
}

std::vector<Term> GridRows::LoadAt(int period, int bus) const {
  const Period& own = periods_[period];
  if (has_flow_variables_) return {{own.first_balance + bus, 1}};
  std::vector<Term> moves = {{own.first_balance + grid_.TopologyIn(period).island_of_bus[bus], 1}};
  for (const FlowRow& row : own.rows)
    moves.push_back({row.constraint, row.monitored->shift_factors[bus]});
  return moves;
}

std::vector<int> GridRows::RowsOfLoads(int period) const {
  std::vector<int> rows(has_flow_variables_ ? grid_.bus_count()
                                            : grid_.TopologyIn(period).island_count);
  std::iota(rows.begin(), rows.end(), periods_[period].first_balance);
  if (has_flow_variables_) return rows;
  for (const FlowRow& row : periods_[period].rows) rows.push_back(row.constraint);
  return rows;
}

// The limits' multipliers and each island's mean price determine all the others.
void GridRows::ReconcileFlows(int period, std::span<double> multipliers) const {
  const Period& own = periods_[period];
  const DcPowerFlow& power_flow = PowerFlowIn(period);
  const Grid::Topology& topology = grid_.TopologyIn(period);
  std::vector<double> around;
  const std::vector<double> factors =
      power_flow.ShiftFactors(FlowWeights(period, multipliers), &around);
  for (int loop = 0; loop < std::ssize(around); ++loop) {
    multipliers[own.first_loop + loop] =
        -around[loop] * LoopScale(grid_, power_flow.loops().RowsOf(loop));
  }
  std::vector<std::pair<long double, int>> sums(topology.island_count);
  for (int bus = 0; bus < grid_.bus_count(); ++bus) {
    sums[topology.island_of_bus[bus]].first += multipliers[own.first_balance + bus] - factors[bus];
    ++sums[topology.island_of_bus[bus]].second;
  }
  for (int bus = 0; bus < grid_.bus_count(); ++bus) {
    const auto [sum, count] = sums[topology.island_of_bus[bus]];
    multipliers[own.first_balance + bus] = static_cast<double>(sum / count) + factors[bus];
  }
}

void GridRows::Reconcile(bool with_costs, std::span<double> multipliers,
                         std::span<Interval> ranges) const {
  for (const auto& [place, overload] : overloads_) {
    const double price = with_costs ? expanded_.variables[overload.variable].price : 0;
    double earned = 0;
    for (const int row : overload.constraints) earned += std::abs(multipliers[row]);
    for (const int row : overload.constraints)
      multipliers[row] *= earned > price ? price / earned : 1;
    ranges[overload.variable] = {0, 0};
  }
  for (int t = 0; has_flow_variables_ && t < grid_.period_count(); ++t) {
    ReconcileFlows(t, multipliers);
    std::fill_n(ranges.begin() + periods_[t].first_flow, grid_.branch_count(), Interval());
  }
}

}  // namespace merit
