#include "core/solvers/commitment/master.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/commitment/first_prices.h"
#include "core/solvers/kernels.h"

namespace merit::commitment {
namespace {

constexpr double kBrokenMw = 1e-7;
constexpr double kLeastEntry = 1e-11;
constexpr int kMostRows = 2'500;
// Each solve starts with every box's radius in this range.
constexpr Interval kFirstRadius = {0.015, 0.12};
constexpr Interval kRadius = {1e-4, 1e6};

std::vector<double> SizesOf(const Decomposition& decomposition) {
  std::vector<double> sizes(decomposition.unit_count());
  for (int u = 0; u < decomposition.unit_count(); ++u) sizes[u] = decomposition.unit(u).size_mw;
  return sizes;
}

bool Keeps(const Unit& unit, std::span<const uint8_t> states, std::span<const double> trajectory) {
  for (size_t t = 0; t < states.size(); ++t) {
    const double* quantities = &trajectory[t * unit.stride()];
    if (!(states[t] & (quantities[kIsOn] != 0 ? kOn : kOff))) return false;
    if (unit.is_exact || quantities[kIsOn] == 0) continue;
    const Interval range = {unit.periods[t].cost.low(), unit.periods[t].cost.high()};
    if (std::abs(quantities[kOutput] - range.Clamp(quantities[kOutput])) > kBrokenMw) return false;
  }
  return true;
}

}  // namespace

Master::Master(Decomposition& decomposition, const Control& control, int64_t max_bytes)
    : decomposition_(&decomposition),
      control_(&control),
      lagrangian_(decomposition, control),
      lp_(SizesOf(decomposition), control),
      blocks_(decomposition.unit_count()),
      usual_price_(UsualPrice(decomposition)),
      dearest_price_(1e6 * usual_price_) {
  // The inverse is held twice while it grows, and has room for more rows.
  const double most_entries = static_cast<double>(max_bytes) / (3 * sizeof(double));
  most_rows_ = static_cast<int>(std::min<double>(kMostRows, std::sqrt(most_entries)));
  TakeInCoupling();
}

void Master::TakeInCoupling() {
  decomposition_->Update(coupling_);
  for (size_t k = loose_columns_.size(); k < coupling_.loose.size(); ++k) {
    const Coupling::Loose& loose = coupling_.loose[k];
    // Where it is free, a battery would otherwise charge and discharge at once.
    const double nudge = loose.is_exclusive ? 1e-9 * usual_price_ : 0;
    loose_columns_.push_back(lp_.AddVariable(
        {loose.range.low, loose.is_overload ? kInfinity : loose.range.high}, loose.price + nudge));
    dearest_price_ = std::max(dearest_price_, 1e3 * std::abs(loose.price));
  }
  is_active_.resize(coupling_.rows.size(), 0);
  center_.resize(coupling_.rows.size(), 0.0);
  mixture_.resize(decomposition_->first_loose() + coupling_.loose.size(), 0.0);
}

// Returns whether there are new rows, which another thread may have found.
bool Master::TakeInFlowLimits() {
  const int known = coupling_.rows.size();
  decomposition_->AddBrokenFlowLimits(mixture_);
  TakeInCoupling();
  return coupling_.rows.size() > known;
}

void Master::BarColumns(int u) {
  blocks_[u].is_stale = true;
  for (const Column& column : blocks_[u].columns) {
    lp_.Bar(column.index, !Keeps(unit(u), states()[u], column.trajectory));
  }
}

void Master::SetCuts(const Cuts& cuts) {
  int done = kNone;
  for (const int quantity : lagrangian_.SetCuts(cuts)) {
    if (const int k = quantity - decomposition_->first_loose(); k >= 0) {
      lp_.Bar(loose_columns_[k], cuts.contains(quantity));
      continue;
    }
    const int u = decomposition_->UnitOf(quantity);
    if (std::exchange(done, u) == u) continue;
    BarColumns(u);
    for (const Column& column : blocks_[u].columns) {
      lp_.SetCost(column.index, CostOf(unit(u), column.trajectory));
    }
  }
}

void Master::SetStates(int u, std::span<const uint8_t> states) {
  if (std::ranges::equal(lagrangian_.states()[u], states)) return;
  lagrangian_.SetStates(u, states);
  BarColumns(u);
}

void Master::SetStates(const StatesByUnit& states) {
  for (int u = 0; u < decomposition_->unit_count(); ++u) SetStates(u, states[u]);
}

void Master::StartFrom(std::span<const double> trajectories) {
  std::vector<int> keys(blocks_.size());
  for (int u = 0; u < decomposition_->unit_count(); ++u) {
    keys[u] = AddColumn(u, decomposition_->PartOf(u, trajectories), false);
  }
  lp_.Restart(keys);
}

void Master::SetCenter(std::span<const double> center) {
  center_.assign(center.begin(), center.end());
  TakeInCoupling();
}

void Master::GuessCenter(int threads) {
  FirstPrices first = FindFirstPrices(*decomposition_, coupling_, lagrangian_, threads);
  center_ = std::move(first.multipliers);
  bound_ = first.bound;
}

std::span<const double> Master::PricesAtCenter() {
  lagrangian_.SetPrices(coupling_, center_);
  return lagrangian_.prices();
}

bool Master::IsMixed(int u) const {
  for (int t = 0; t < decomposition_->unit(u).period_count(); ++t) {
    if (IsFractional(OnShare(u, t))) return true;
  }
  return false;
}

std::vector<uint8_t> Master::HeaviestPlan(int u) const {
  const auto share = [&](const Column& column) { return lp_.value(column.index); };
  return PlanOf(decomposition_->unit(u),
                std::ranges::max_element(blocks_[u].columns, {}, share)->trajectory);
}

// Returns its index in the linear program, or `kNone` if it is no better than the unit's others.
int Master::AddColumn(int u, std::span<const double> trajectory, bool only_if_better) {
  Block& block = blocks_[u];
  for (Column& column : block.columns) {
    if (!std::ranges::equal(column.trajectory, trajectory)) continue;
    column.last_used = round_;
    return only_if_better ? kNone : column.index;
  }
  std::vector<MasterLp::Entry> entries;
  for (size_t k = 0; k < block.terms.size();) {
    MasterLp::Entry entry{block.terms[k].lp_row, 0};
    for (; k < block.terms.size() && block.terms[k].lp_row == entry.row; ++k) {
      entry.weight += block.terms[k].weight * trajectory[block.terms[k].quantity];
    }
    if (std::abs(entry.weight) > kLeastEntry) entries.push_back(entry);
  }
  const double cost = CostOf(unit(u), trajectory);
  if (only_if_better && !lp_.WouldEnter(u, cost, entries)) return kNone;
  const int index = lp_.AddColumn(u, cost, std::move(entries));
  block.columns.push_back({index, round_, {trajectory.begin(), trajectory.end()}});
  return index;
}

void Master::DropIdleColumns() {
  constexpr int kIdleRounds = 10;
  for (Block& block : blocks_) {
    for (Column& column : block.columns) {
      if (lp_.IsInUse(column.index)) column.last_used = round_;
      if (round_ - column.last_used > kIdleRounds) lp_.Remove(std::exchange(column.index, kNone));
    }
    std::erase_if(block.columns, [](const Column& column) { return column.index == kNone; });
  }
}

// False if there is no room for it, or if told to stop.
bool Master::Activate(int row) {
  const int lp_row = lp_.row_count();
  if (lp_row == most_rows_ || control_->ShouldStop()) return false;
  const int first_loose = decomposition_->first_loose();
  std::vector<Term> entries;
  std::vector<int> touched;
  for (const auto& [quantity, weight] : coupling_.rows.terms(row)) {
    if (quantity >= first_loose) {
      entries.push_back({loose_columns_[quantity - first_loose], weight});
      continue;
    }
    const int u = decomposition_->UnitOf(quantity);
    std::vector<RowTerm>& terms = blocks_[u].terms;
    if (terms.empty() || terms.back().lp_row != lp_row) touched.push_back(u);
    terms.push_back({lp_row, quantity - decomposition_->first_quantity(u), weight});
  }
  for (const int u : touched) {
    const std::vector<RowTerm>& terms = blocks_[u].terms;
    for (const Column& column : blocks_[u].columns) {
      double sum = 0;
      for (auto term = terms.rbegin(); term != terms.rend() && term->lp_row == lp_row; ++term) {
        sum += term->weight * column.trajectory[term->quantity];
      }
      if (std::abs(sum) > kLeastEntry) entries.push_back({column.index, sum});
    }
  }
  lp_.AddRow(coupling_.rows.range(row), entries);
  const double scale = usual_price_ / LargestWeight(*decomposition_, coupling_.rows.terms(row));
  active_.push_back({row, scale, 2 * kFirstRadius.low});
  is_active_[row] = 1;
  return true;
}

void Master::ReadMixture() {
  std::ranges::fill(mixture_, 0.0);
  for (int u = 0; u < decomposition_->unit_count(); ++u) {
    const std::span<double> sum = decomposition_->PartOf(u, std::span(mixture_));
    for (const Column& column : blocks_[u].columns) {
      const double share = lp_.value(column.index);
      if (share != 0) AddScaled(share, column.trajectory.data(), sum.size(), sum.data());
    }
  }
  for (size_t k = 0; k < loose_columns_.size(); ++k) {
    mixture_[decomposition_->first_loose() + k] = lp_.value(loose_columns_[k]);
  }
}

// Solves it until the mixture breaks no row outside it.
bool Master::SolveLp() {
  for (int rows = -1; rows < lp_.row_count();) {
    rows = lp_.row_count();
    for (int r = 0; r < rows; ++r) {
      const double center = center_[active_[r].row];
      const double radius = active_[r].radius * std::max(active_[r].scale, std::abs(center));
      lp_.SetBox(r, {center - radius, center + radius});
    }
    if (!lp_.Solve()) return false;
    ReadMixture();
    for (int row = 0; row < coupling_.rows.size(); ++row) {
      if (is_active_[row] != 0) continue;
      const double activity = coupling_.rows.Activity(row, mixture_);
      const double miss = std::abs(activity - coupling_.rows.range(row).Clamp(activity));
      if (miss > kBrokenMw && !Activate(row)) return false;
    }
  }
  objective_ = lp_.Objective() + decomposition_->constant();
  return true;
}

int Master::MissedSide(int lp_row) const {
  const double miss = lp_.Miss(lp_row);
  return (miss > kBrokenMw) - (miss < -kBrokenMw);
}

// False once a row is missed at a price that nothing could be worth.
bool Master::WidenMissedBoxes() {
  for (int r = 0; r < lp_.row_count(); ++r) {
    if (MissedSide(r) == 0) continue;
    if (std::abs(lp_.multipliers()[r]) * usual_price_ > dearest_price_ * active_[r].scale) {
      return false;
    }
    active_[r].radius = kRadius.Clamp(4 * active_[r].radius);
  }
  return true;
}

// `success` is the share of the expected rise of the bound that came true.
void Master::ResizeBoxes(double success) {
  for (int r = 0; r < lp_.row_count(); ++r) {
    ActiveRow& row = active_[r];
    const int side = MissedSide(r);
    row.streak = side * row.streak > 0 ? row.streak + side : side;
    // A multiplier that still has far to go must not be slowed by the swings of the others.
    const bool is_underway = std::abs(row.streak) >= 2;
    if (side != 0 && success > 0.5) {
      row.radius *= 2;
    } else if (success >= 0) {
      row.radius *= is_underway ? 1.5 : 1;
    } else if (!is_underway) {
      row.radius *= 0.6;
    }
    row.radius = kRadius.Clamp(row.radius);
  }
}

// Plans the units at a share of the way from the center to the linear program's multipliers, and
// moves the center there if the bound rises. Returns whether that gave a new column.
bool Master::TakeStep(const Goal& goal, double share) {
  std::vector<double> trial = center_;
  for (int r = 0; r < lp_.row_count(); ++r) {
    const Interval range = coupling_.rows.range(active_[r].row);
    double& multiplier = trial[active_[r].row];
    multiplier += share * (lp_.multipliers()[r] - multiplier);
    if (!std::isfinite(multiplier > 0 ? range.low : range.high)) multiplier = 0;
  }
  const double value = lagrangian_.Evaluate(coupling_, trial, goal.threads);
  if (!std::isfinite(value)) return false;
  bool has_new_column = false;
  for (int u = 0; u < decomposition_->unit_count(); ++u) {
    if (AddColumn(u, decomposition_->PartOf(u, lagrangian_.minimizer()), true) == kNone) continue;
    has_new_column = true;
  }
  if (objective_ > bound_) ResizeBoxes((value - bound_) / (share * (objective_ - bound_)));
  if (value > bound_) {
    bound_ = value;
    center_ = std::move(trial);
    if (goal.on_bound) goal.on_bound(bound_);
  }
  return has_new_column;
}

// Bounds the present states at the center, and gives each unit a column that keeps to them.
bool Master::Begin(const Goal& goal) {
  TakeInCoupling();
  bound_ = lagrangian_.Evaluate(coupling_, center_, goal.threads);
  if (bound_ == -kInfinity || bound_ >= goal.cutoff) return false;
  for (int u = 0; u < decomposition_->unit_count(); ++u) {
    if (!std::exchange(blocks_[u].is_stale, false)) continue;
    AddColumn(u, decomposition_->PartOf(u, lagrangian_.minimizer()), false);
  }
  for (ActiveRow& row : active_) row.radius = kFirstRadius.Clamp(row.radius);
  for (int row = 0; row < coupling_.rows.size(); ++row) {
    if (center_[row] != 0 && is_active_[row] == 0 && !Activate(row)) return false;
  }
  return true;
}

Master::Status Master::Solve(const Goal& goal) {
  if (!Begin(goal)) return bound_ >= goal.cutoff ? Status::kCutOff : Status::kFailed;
  const bool checks_flows = goal.checks_flows && decomposition_->has_grid();
  constexpr int kRoundsToMeetRows = 500;
  constexpr int kRoundsBetweenFlowChecks = 4;
  // Half a step gives steadier columns. Where it gives none, whole steps follow, and if they give
  // neither a column nor a rise, the rest of the gap is rounding.
  int rounds_without_a_column = 0;
  for (int round = 1; round <= goal.rounds + kRoundsToMeetRows; ++round) {
    ++round_;
    if (!SolveLp()) return Status::kFailed;
    double gap = goal.relative_gap * std::max(1.0, std::abs(objective_));
    if (goal.cutoff < kInfinity) gap = std::max(gap, goal.share_of_room * (goal.cutoff - bound_));
    const bool is_near =
        objective_ - bound_ <= gap || round > goal.rounds || rounds_without_a_column >= 4;
    bool is_done = is_near;
    for (int r = 0; r < lp_.row_count(); ++r) is_done = is_done && MissedSide(r) == 0;
    if (checks_flows && (is_done || round % kRoundsBetweenFlowChecks == 0) && TakeInFlowLimits()) {
      rounds_without_a_column = 0;
      continue;
    }
    if (is_done) return Status::kSolved;
    if (is_near && !WidenMissedBoxes()) return Status::kCutOff;
    if (is_near) rounds_without_a_column = 0;
    DropIdleColumns();
    const double before = bound_;
    const bool has_new_column = TakeStep(goal, rounds_without_a_column == 0 ? 0.5 : 1);
    rounds_without_a_column = has_new_column          ? 0
                              : bound_ - before > gap ? 1
                                                      : rounds_without_a_column + 1;
    if (control_->ShouldStop()) break;
    if (bound_ >= goal.cutoff) return Status::kCutOff;
  }
  return Status::kFailed;
}

}  // namespace merit::commitment
