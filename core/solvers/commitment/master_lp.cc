#include "core/solvers/commitment/master_lp.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/kernels.h"

namespace merit::commitment {
namespace {

constexpr double kSlackMw = 1e-9;     // How far the ratio test lets a value pass its limit.
constexpr double kBrokenMw = 1e-5;    // A basis that passes a limit by this much is given up.
constexpr double kLeastPivot = 1e-8;  // In MW for each MW.
constexpr size_t kLeastCandidates = 150;

double SparseDot(std::span<const MasterLp::Entry> entries, const double* by_row) {
  // Two sums hide the latency of the additions.
  double even = 0;
  double odd = 0;
  size_t k = 0;
  for (; k + 1 < entries.size(); k += 2) {
    even += entries[k].weight * by_row[entries[k].row];
    odd += entries[k + 1].weight * by_row[entries[k + 1].row];
  }
  return k < entries.size() ? even + odd + entries[k].weight * by_row[entries[k].row] : even + odd;
}

}  // namespace

MasterLp::MasterLp(std::span<const double> block_sizes, const Control& control)
    : control_(&control) {
  for (const double size : block_sizes) blocks_.push_back({.size = size});
}

int MasterLp::Store(Column column) {
  if (removed_.empty()) {
    columns_.push_back(std::move(column));
    return static_cast<int>(columns_.size()) - 1;
  }
  const int index = removed_.back();
  removed_.pop_back();
  columns_[index] = std::move(column);
  return index;
}

int MasterLp::AddVariable(Interval range, double cost) {
  const bool is_high = std::isfinite(range.high) && (cost < 0 || !std::isfinite(range.low));
  return Store({.range = range,
                .cost = cost,
                .value = is_high ? range.high : range.low,
                .place = is_high ? kAtHigh : kAtLow});
}

int MasterLp::AddColumn(int block, double cost, std::vector<Entry> entries) {
  const int index = Store(
      {.entries = std::move(entries), .cost = cost, .size = blocks_[block].size, .block = block});
  if (blocks_[block].key == kNone) {
    blocks_[block].key = index;
    columns_[index].place = kKey;
    columns_[index].value = 1;
  }
  return index;
}

void MasterLp::Remove(int column) {
  columns_[column] = {.place = kRemoved};
  removed_.push_back(column);
}

// Makes basic whichever of the row's logicals can take up `activity`.
void MasterLp::SeatLogical(int row, double activity) {
  const Logicals& logicals = logicals_[row];
  Column& within = columns_[logicals.within];
  for (const int miss : {logicals.under, logicals.over}) {
    columns_[miss].place = kAtLow;
    columns_[miss].value = 0;
  }
  within.value = within.range.Clamp(activity);
  within.place = activity > within.value ? kAtHigh : kAtLow;
  basis_[row] = activity < within.value   ? logicals.under
                : activity > within.value ? logicals.over
                                          : logicals.within;
  Column& basic = columns_[basis_[row]];
  basic.place = row;
  if (basis_[row] != logicals.within) basic.value = std::abs(activity - within.value);
}

int MasterLp::AddRow(Interval range, std::span<const Term> terms) {
  const int row = row_count();
  if (static_cast<size_t>(row) == stride_) {
    const size_t stride = stride_ + std::max<size_t>(32, stride_ / 32 * 8);
    std::vector<double> inverse(stride * stride);
    for (int r = 0; r < row; ++r) std::copy_n(InverseColumn(r), row, &inverse[r * stride]);
    inverse_ = std::move(inverse);
    stride_ = stride;
  }
  // The new row's entry in each basic column, less that in the column's key.
  transformed_.assign(row, 0.0);
  double activity = 0;
  ++stamp_;
  for (const Term& term : terms) {
    Column& column = columns_[term.variable];
    column.entries.push_back({row, term.weight});
    activity += term.weight * column.value;
    if (column.place >= 0) transformed_[column.place] = term.weight;
    if (column.place != kKey) continue;
    blocks_[column.block].scratch = term.weight;
    blocks_[column.block].stamp = stamp_;
  }
  for (int place = 0; place < row; ++place) {
    const int block = columns_[basis_[place]].block;
    if (block != kNone && blocks_[block].stamp == stamp_) {
      transformed_[place] -= blocks_[block].scratch;
    }
  }
  logicals_.push_back({Store({.entries = {{row, -1}}, .range = range}),
                       Store({.entries = {{row, 1}}}), Store({.entries = {{row, -1}}})});
  basis_.push_back(kNone);
  multipliers_.push_back(0);
  SeatLogical(row, activity);
  const double sign = columns_[basis_[row]].entries[0].weight;
  for (int r = 0; r < row; ++r) {
    InverseColumn(r)[row] = -sign * Dot(transformed_.data(), InverseColumn(r), row);
  }
  std::fill_n(InverseColumn(row), row, 0.0);
  InverseColumn(row)[row] = sign;
  work_ += static_cast<int64_t>(row) * row / 4;
  return row;
}

void MasterLp::SetBox(int row, Interval multiplier) {
  columns_[logicals_[row].under].cost = multiplier.high;
  columns_[logicals_[row].over].cost = -multiplier.low;
}

double MasterLp::Net(const Column& column) const {
  return CostOf(column) - SparseDot(column.entries, multipliers_.data());
}

bool MasterLp::WouldEnter(int block, double cost, std::span<const Entry> entries) const {
  const double net = cost - SparseDot(entries, multipliers_.data());
  return Net(columns_[blocks_[block].key]) - net > tolerance_ * blocks_[block].size;
}

double MasterLp::Miss(int row) const {
  return value(logicals_[row].over) - value(logicals_[row].under);
}

double MasterLp::Objective() const {
  long double total = 0;
  for (const Column& column : columns_) total += column.cost * column.value;
  return static_cast<double>(total);
}

template <typename Measure>
double MasterLp::OfKey(int block, const Measure& measure) {
  if (block == kNone) return 0;
  Block& own = blocks_[block];
  if (own.stamp != stamp_) {
    own.stamp = stamp_;
    own.scratch = measure(columns_[own.key]);
  }
  return own.scratch;
}

void MasterLp::Transform(const Column& column) {
  const int count = row_count();
  pivot_row_.assign(count, 0.0);
  for (const Entry& entry : column.entries) pivot_row_[entry.row] = entry.weight;
  if (column.block != kNone) {
    for (const Entry& entry : columns_[blocks_[column.block].key].entries) {
      pivot_row_[entry.row] -= entry.weight;
    }
  }
  transformed_.assign(count, 0.0);
  for (int row = 0; row < count; ++row) {
    if (pivot_row_[row] == 0) continue;
    AddScaled(pivot_row_[row], InverseColumn(row), count, transformed_.data());
    work_ += count / 4;
  }
}

// Updates the inverse for the transformed column's taking `place`, and leaves that row of the new
// inverse in `pivot_row_`.
void MasterLp::Eliminate(int place) {
  const int count = row_count();
  const double pivot = transformed_[place];
  for (int row = 0; row < count; ++row) {
    double* column = InverseColumn(row);
    const double factor = std::abs(column[place]) < 1e-18 ? 0 : column[place] / pivot;
    if (factor != 0) {
      AddScaled(-factor, transformed_.data(), count, column);
      work_ += count / 4;
    }
    column[place] = pivot_row_[row] = factor;
  }
}

// Starts from the identity and brings in the basic columns, the shortest first.
void MasterLp::Invert() {
  const int count = row_count();
  std::vector<int> wanted = basis_;
  std::ranges::stable_sort(wanted, {}, [&](int c) {
    return columns_[c].block == kNone ? columns_[c].entries.size() : basis_.size() + 1;
  });
  for (int row = 0; row < count; ++row) {
    std::fill_n(InverseColumn(row), count, 0.0);
    InverseColumn(row)[row] = 1;
  }
  std::ranges::fill(basis_, kNone);
  pivots_since_inversion_ = 0;
  for (const int index : wanted) {
    Transform(columns_[index]);
    int best = kNone;
    double largest = 1e-11 * columns_[index].size;
    for (int place = 0; place < count; ++place) {
      if (basis_[place] != kNone || std::abs(transformed_[place]) <= largest) continue;
      best = place;
      largest = std::abs(transformed_[place]);
    }
    if (best == kNone || control_->ShouldStop()) return RestartNearby();
    Eliminate(best);
    basis_[best] = index;
    columns_[index].place = best;
  }
}

// Corrects the basic values for the rows' residuals. False if the inverse has become inexact.
bool MasterLp::ComputeValues() {
  const int count = row_count();
  std::vector<double> residuals(count);
  for (const Block& block : blocks_) columns_[block.key].value = 1;
  for (const int index : basis_) {
    const Column& column = columns_[index];
    if (column.block != kNone) columns_[blocks_[column.block].key].value -= column.value;
  }
  for (const Column& column : columns_) {
    if (column.value == 0) continue;
    for (const Entry& entry : column.entries) residuals[entry.row] -= entry.weight * column.value;
    work_ += static_cast<int64_t>(column.entries.size());
  }
  transformed_.assign(count, 0.0);
  double worst = 0;
  for (int row = 0; row < count; ++row) {
    worst = std::max(worst, std::abs(residuals[row]));
    AddScaled(residuals[row], InverseColumn(row), count, transformed_.data());
  }
  for (int place = 0; place < count; ++place) {
    Column& column = columns_[basis_[place]];
    column.value += transformed_[place];
    if (column.block != kNone) columns_[blocks_[column.block].key].value -= transformed_[place];
  }
  return worst < 1e-6;
}

void MasterLp::ComputeMultipliers() {
  const int count = row_count();
  // A correction to the last ones, so that the inverse's errors do not add up.
  transformed_.resize(count);
  ++stamp_;
  const auto net = [&](const Column& column) { return Net(column); };
  for (int place = 0; place < count; ++place) {
    const Column& column = columns_[basis_[place]];
    transformed_[place] = Net(column) - OfKey(column.block, net);
  }
  for (int row = 0; row < count; ++row) {
    multipliers_[row] += Dot(transformed_.data(), InverseColumn(row), count);
  }
  work_ += static_cast<int64_t>(count) * count / 4;
}

void MasterLp::Refresh() {
  if (pivots_since_inversion_ > 500 + 10 * row_count() || !ComputeValues()) {
    Invert();
    ComputeValues();
  }
  const auto is_broken = [&](int index) {
    const Column& column = columns_[index];
    return !(std::abs(column.value - column.range.Clamp(column.value)) * column.size < kBrokenMw);
  };
  if (std::ranges::any_of(basis_, is_broken) ||
      std::ranges::any_of(blocks_, [&](const Block& block) { return is_broken(block.key); })) {
    RestartNearby();
  }
  ComputeMultipliers();
}

void MasterLp::RestartNearby() {
  std::vector<int> keys;
  for (const Block& block : blocks_) keys.push_back(block.key);
  for (int index = 0; index < static_cast<int>(columns_.size()); ++index) {
    const int block = columns_[index].block;
    if (block != kNone && value(index) > value(keys[block])) keys[block] = index;
  }
  Restart(keys);
}

void MasterLp::Restart(std::span<const int> keys) {
  for (Column& column : columns_) {
    if (column.place == kRemoved) continue;
    const bool is_high = column.block == kNone && std::isfinite(column.range.high) &&
                         !(column.value - column.range.low <= column.range.high - column.value);
    column.place = is_high ? kAtHigh : kAtLow;
    column.value = is_high ? column.range.high : column.range.low;
  }
  for (const Logicals& logicals : logicals_) columns_[logicals.within].value = 0;
  for (size_t block = 0; block < keys.size(); ++block) {
    blocks_[block].key = keys[block];
    columns_[keys[block]].place = kKey;
    columns_[keys[block]].value = 1;
  }
  std::vector<double> activities(basis_.size());
  for (const Column& column : columns_) {
    for (const Entry& entry : column.entries) activities[entry.row] += entry.weight * column.value;
  }
  for (int row = 0; row < row_count(); ++row) {
    SeatLogical(row, activities[row]);
    std::fill_n(InverseColumn(row), row_count(), 0.0);
    InverseColumn(row)[row] = columns_[basis_[row]].entries[0].weight;
  }
  std::ranges::fill(multipliers_, 0.0);
  pivots_since_inversion_ = 0;
}

// What the objective loses for each step that the column can take; negative if it would rise.
double MasterLp::Gain(const Candidate& candidate) const {
  return columns_[candidate.column].place == kAtLow ? -candidate.reduced_cost
                                                    : candidate.reduced_cost;
}

// Pivots look only at the most promising columns. False if none would gain.
bool MasterLp::ListCandidates() {
  candidates_.clear();
  ++stamp_;
  const auto net = [&](const Column& column) { return Net(column); };
  for (int index = 0; index < static_cast<int>(columns_.size()); ++index) {
    const Column& column = columns_[index];
    if (column.place != kAtLow && column.place != kAtHigh) continue;
    if (!column.MayMove()) continue;
    candidates_.push_back(
        {index, Net(column) - OfKey(column.block, net), column.size * column.size});
    work_ += static_cast<int64_t>(column.entries.size()) + 4;
  }
  if (ChooseEntering() == kNone) return false;
  const size_t most = std::max(kLeastCandidates, basis_.size());
  if (candidates_.size() > most) {
    std::ranges::nth_element(
        candidates_, candidates_.begin() + static_cast<ptrdiff_t>(most), {},
        [&](const Candidate& c) { return -Gain(c) / columns_[c.column].size; });
    candidates_.resize(most);
  }
  return true;
}

int MasterLp::ChooseEntering() const {
  int best = kNone;
  double best_score = 0;
  for (size_t k = 0; k < candidates_.size(); ++k) {
    const Candidate& candidate = candidates_[k];
    const double squared = candidate.reduced_cost * candidate.reduced_cost;
    if (squared <= best_score * candidate.weight) continue;
    const Column& column = columns_[candidate.column];
    if (Gain(candidate) <= tolerance_ * column.size) continue;
    if (!column.MayMove()) continue;
    best = static_cast<int>(k);
    best_score = squared / candidate.weight;
  }
  return best;
}

void MasterLp::ListMovers(int entering, double direction) {
  movers_.clear();
  ++stamp_;
  // A key gives up what the rest of its block gains.
  const auto move_key = [&](int block, double rate) {
    if (block == kNone) return;
    Block& own = blocks_[block];
    if (own.stamp != stamp_) {
      own.stamp = stamp_;
      own.scratch = static_cast<double>(movers_.size());
      movers_.push_back({own.key, 0});
    }
    movers_[static_cast<size_t>(own.scratch)].rate -= rate;
  };
  move_key(columns_[entering].block, -direction);
  for (int place = 0; place < row_count(); ++place) {
    if (transformed_[place] == 0) continue;
    const double rate = direction * transformed_[place];
    movers_.push_back({basis_[place], rate});
    move_key(columns_[basis_[place]].block, rate);
  }
  work_ += 8 * static_cast<int64_t>(movers_.size());
}

// Harris's ratio test. It shortens `step`, or else returns no column.
MasterLp::Mover MasterLp::ChooseLeaving(double entering_size, double& step) const {
  const auto room_of = [&](const Mover& mover) {
    const Column& column = columns_[mover.column];
    if (std::abs(mover.rate) * column.size < kLeastPivot * entering_size) return kInfinity;
    return std::max(
        0.0, mover.rate > 0 ? column.value - column.range.low : column.range.high - column.value);
  };
  double longest = step;
  for (const Mover& mover : movers_) {
    const double room = room_of(mover) + kSlackMw / columns_[mover.column].size;
    if (room < longest * std::abs(mover.rate)) longest = room / std::abs(mover.rate);
  }
  Mover leaving{kNone, 0};
  if (longest == step) return leaving;
  double largest = 0;
  for (const Mover& mover : movers_) {
    const double pivot = std::abs(mover.rate) * columns_[mover.column].size;
    if (pivot <= largest || room_of(mover) > longest * std::abs(mover.rate)) continue;
    largest = pivot;
    leaving = mover;
  }
  if (leaving.column != kNone) step = room_of(leaving) / std::abs(leaving.rate);
  return leaving;
}

// Swaps the block's key with one of its basic columns, and returns that one's place, if any.
int MasterLp::HandOverKey(int block) {
  std::vector<int> places;
  for (int place = 0; place < row_count(); ++place) {
    if (columns_[basis_[place]].block == block) places.push_back(place);
  }
  if (places.empty()) return kNone;
  const int heir = std::ranges::max(places, {}, [&](int place) { return value(basis_[place]); });
  for (int row = 0; row < row_count(); ++row) {
    double* column = InverseColumn(row);
    double sum = 0;
    for (const int place : places) sum += column[place];
    column[heir] = -sum;
  }
  std::swap(blocks_[block].key, basis_[heir]);
  columns_[blocks_[block].key].place = kKey;
  columns_[basis_[heir]].place = heir;
  return heir;
}

// The column that leaves becomes a candidate in place of the one that enters.
void MasterLp::Pivot(Candidate& candidate, int place) {
  const Candidate entering = candidate;
  const int leaving = basis_[place];
  const double pivot = transformed_[place];
  Eliminate(place);
  basis_[place] = entering.column;
  columns_[entering.column].place = place;
  ++pivots_since_inversion_;

  ++stamp_;
  const auto along = [&](const Column& column) {
    return SparseDot(column.entries, pivot_row_.data());
  };
  for (Candidate& other : candidates_) {
    const Column& column = columns_[other.column];
    const double ratio = along(column) - OfKey(column.block, along);
    other.reduced_cost -= ratio * entering.reduced_cost;
    other.weight = std::max(other.weight, ratio * ratio * entering.weight);
    work_ += static_cast<int64_t>(column.entries.size()) + 4;
  }
  const double size = columns_[leaving].size;
  candidate = {leaving, -entering.reduced_cost / pivot,
               std::max(entering.weight / (pivot * pivot), size * size)};
}

// False if nothing limits the step, which only rounding can cause.
bool MasterLp::Step(Candidate& candidate) {
  Column& entering = columns_[candidate.column];
  const double direction = entering.place == kAtLow ? 1 : -1;
  Transform(entering);
  ListMovers(candidate.column, direction);
  double step = entering.range.width();
  const Mover mover = ChooseLeaving(entering.size, step);
  if (step == kInfinity) return false;
  for (const Mover& other : movers_) columns_[other.column].value -= step * other.rate;
  if (mover.column == kNone) {
    entering.place = direction > 0 ? kAtHigh : kAtLow;
    entering.value = direction > 0 ? entering.range.high : entering.range.low;
    return true;
  }
  entering.value += direction * step;
  Column& leaving = columns_[mover.column];
  const int place = leaving.place == kKey ? HandOverKey(leaving.block) : leaving.place;
  if (place != kNone) {
    transformed_[place] = direction * mover.rate;
    Pivot(candidate, place);
  } else {  // The entering column takes over its whole block, and the basis stays as it is.
    const double gain = candidate.reduced_cost;
    blocks_[leaving.block].key = candidate.column;
    entering.place = kKey;
    candidate = {mover.column, 0, candidate.weight};
    for (Candidate& other : candidates_) {
      if (columns_[other.column].block == leaving.block) other.reduced_cost -= gain;
    }
  }
  leaving.place = mover.rate > 0 ? kAtLow : kAtHigh;
  leaving.value = mover.rate > 0 ? leaving.range.low : leaving.range.high;
  return true;
}

bool MasterLp::Optimize() {
  int64_t steps_left = 1000 + 20 * static_cast<int64_t>(columns_.size());
  Refresh();
  while (true) {
    double level = 0;
    for (const double multiplier : multipliers_) level = std::max(level, std::abs(multiplier));
    tolerance_ = 1e-10 * level + 1e-11;
    if (!ListCandidates()) return true;
    for (size_t k = 0; k < candidates_.size(); ++k) {
      const int best = ChooseEntering();
      if (best == kNone) break;
      if (--steps_left < 0 || (steps_left % 16 == 0 && control_->ShouldStop())) return false;
      if (!Step(candidates_[best])) {
        RestartNearby();
        break;
      }
    }
    if (pivots_since_inversion_ > 500 + 10 * row_count()) {
      Refresh();
    } else {
      ComputeMultipliers();
    }
  }
}

bool MasterLp::Solve() {
  barred_price_ = 1e-6;
  for (const Logicals& logicals : logicals_) {
    barred_price_ = std::max({barred_price_, std::abs(columns_[logicals.under].cost),
                              std::abs(columns_[logicals.over].cost)});
  }
  for (int attempt = 0; attempt < 12; ++attempt, barred_price_ *= 16) {
    if (!Optimize()) return false;
    if (std::ranges::none_of(columns_, [](const Column& column) {
          return column.is_barred && column.value * column.size > 10 * kSlackMw;
        })) {
      return true;
    }
  }
  return false;
}

}  // namespace merit::commitment
