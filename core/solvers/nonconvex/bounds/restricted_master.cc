#include "core/solvers/nonconvex/bounds/restricted_master.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/kernels.h"
#include "core/solvers/nonconvex/horizon.h"

namespace merit::nonconvex {
namespace {

// Entries this far below the largest of a direction are taken for rounding.
constexpr double kPivotTolerance = 1e-9;

double Gain(const Revenue& revenue, const RestrictedMaster::Point& from,
            const RestrictedMaster::Point& to) {
  return (to.mw - from.mw) * (revenue.linear + revenue.square * (to.mw + from.mw)) +
         revenue.reserve * (to.reserve_mw - from.reserve_mw);
}

int SideOf(double price) { return price == 0 ? 0 : price > 0 ? -1 : 1; }

void AddMultiple(double factor, const double* from, double* to, int count) {
  for (int i = 0; i < count; ++i) to[i] += factor * from[i];
}

}  // namespace

void RestrictedMaster::Reset(int cell_count) {
  cells_.resize(cell_count);
  for (Cell& cell : cells_) {
    cell.points.clear();
    cell.key = cell.ties = 0;
  }
  revenues_.assign(cell_count, {});
  basis_.clear();
}

void RestrictedMaster::Reserve(int rows) {
  if (static_cast<size_t>(rows) <= stride_) return;
  const size_t stride = 2 * static_cast<size_t>(rows) + 16;
  std::vector<double> inverse(stride * stride);
  for (int place = 0; place < size(); ++place) {
    std::copy_n(InverseRow(place), size(), &inverse[place * stride]);
  }
  inverse_ = std::move(inverse);
  stride_ = stride;
  rows_.resize(stride);
}

double RestrictedMaster::Net(int cell, const Point& point) const {
  return point.cost - revenues_[cell].At(point.mw, point.reserve_mw);
}

double RestrictedMaster::KeyNet(int cell) const {
  return Net(cell, cells_[cell].points[cells_[cell].key]);
}

double RestrictedMaster::TieEntry(const Term& term, int point) const {
  const Cell& cell = cells_[term.cell];
  return Gain(term.weight, cell.points[cell.key], cell.points[point]);
}

void RestrictedMaster::AddRow(const PricedRow& name, Interval range, std::span<const Term> terms) {
  if (full()) return;
  const int added = size();
  Reserve(added + 1);
  Constraint& row = rows_[added];
  row.name = name;
  row.range = range;
  row.terms.assign(terms.begin(), terms.end());
  row.side = SideOf(name.price);
  double* inverse_row = InverseRow(added);
  std::fill_n(inverse_row, added, 0.0);
  inverse_row[added] = -1;
  for (int place = 0; place < added; ++place) InverseRow(place)[added] = 0;
  for (const Term& term : terms) {
    revenues_[term.cell].Add(name.price, term.weight);
    if (cells_[term.cell].ties == 0) continue;
    for (int place = 0; place < added; ++place) {
      const Basic& basic = basis_[place];
      if (basic.kind != Basic::Kind::kTie || basic.owner != term.cell) continue;
      AddMultiple(TieEntry(term, basic.point), InverseRow(place), inverse_row, added);
    }
  }
  basis_.push_back({row.side == 0 ? Basic::Kind::kSlack : Basic::Kind::kPlaceholder, added});
}

void RestrictedMaster::AddPoint(int cell, const Point& point) {
  Cell& own = cells_[cell];
  own.points.push_back(point);
  if (Net(cell, point) >= KeyNet(cell)) return;
  own.key = static_cast<int>(own.points.size()) - 1;
  for (auto basic = basis_.begin(); own.ties > 0; ++basic) {
    if (basic->kind != Basic::Kind::kTie || basic->owner != cell) continue;
    basic->kind = Basic::Kind::kPlaceholder;
    own.points[basic->point].tied = false;
    --own.ties;
  }
}

void RestrictedMaster::DropLooseRows() {
  for (int place = size() - 1; place >= 0; --place) {
    if (basis_[place].kind != Basic::Kind::kSlack) continue;
    const int row = basis_[place].owner;
    const PricedRow::Kind kind = rows_[row].name.kind;
    if (kind == PricedRow::Kind::kBalance || kind == PricedRow::Kind::kReserve) continue;
    // A slack's column is a unit vector, so the rest of the inverse is the smaller basis's inverse.
    const int last = size() - 1;
    if (place != last) std::copy_n(InverseRow(last), size(), InverseRow(place));
    basis_[place] = basis_[last];
    basis_.pop_back();
    std::swap(rows_[row], rows_[last]);
    for (int other = 0; other < size(); ++other) {
      InverseRow(other)[row] = InverseRow(other)[last];
      Basic& basic = basis_[other];
      if (basic.kind == Basic::Kind::kSlack && basic.owner == last) basic.owner = row;
    }
  }
}

void RestrictedMaster::Restart() {
  SettlePrices();
  for (int row = 0; row < size(); ++row) {
    rows_[row].side = SideOf(rows_[row].name.price);
    basis_[row] = {rows_[row].side == 0 ? Basic::Kind::kSlack : Basic::Kind::kPlaceholder, row};
    std::fill_n(InverseRow(row), size(), 0.0);
    InverseRow(row)[row] = -1;
  }
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    Cell& own = cells_[cell];
    own.ties = 0;
    for (int point = 0; point < std::ssize(own.points); ++point) {
      own.points[point].tied = false;
      if (Net(cell, own.points[point]) < KeyNet(cell)) own.key = point;
    }
  }
}

void RestrictedMaster::ComputeValues() {
  column_.resize(size());
  for (int index = 0; index < size(); ++index) {
    const Constraint& row = rows_[index];
    double rest = row.side == 0 ? 0 : row.side < 0 ? row.range.low : row.range.high;
    for (const Term& term : row.terms) {
      const Point& key = cells_[term.cell].points[cells_[term.cell].key];
      rest -= term.weight.At(key.mw, key.reserve_mw);
    }
    column_[index] = rest;
  }
  for (int place = 0; place < size(); ++place) {
    Basic& basic = basis_[place];
    basic.value = Dot(InverseRow(place), column_.data(), size());
    if (basic.kind == Basic::Kind::kTie) cells_[basic.owner].tie_weight = 0;
  }
  for (const Basic& basic : basis_) {
    if (basic.kind == Basic::Kind::kTie) cells_[basic.owner].tie_weight += basic.value;
  }
}

// By the steepest edge. A cell whose ties outweigh 1 has a negative key, which must leave.
RestrictedMaster::Leaving RestrictedMaster::ChooseLeaving() {
  Leaving leaving;
  double best_score = 0;
  bool key_leaves = false;
  for (int place = 0; place < size(); ++place) {
    const Basic& basic = basis_[place];
    const auto consider = [&](double excess, bool is_key) {
      if (std::abs(excess) * basic.mw_per_value <= kRoundingMw) return;
      const double score = excess * excess / Dot(InverseRow(place), InverseRow(place), size());
      if (score <= best_score) return;
      best_score = score;
      leaving = {place, excess};
      key_leaves = is_key;
    };
    if (basic.kind == Basic::Kind::kTie) {
      consider(std::min(basic.value, 0.0), false);
      consider(std::min(1 - cells_[basic.owner].tie_weight, 0.0), true);
    } else if (basic.kind == Basic::Kind::kSlack) {
      consider(basic.value - rows_[basic.owner].range.Clamp(basic.value), false);
    } else {
      consider(basic.value, false);
    }
  }
  if (key_leaves) SwapKey(leaving.place);
  return leaving;
}

// Makes the tie at `place` its cell's key, and the old key the tie.
void RestrictedMaster::SwapKey(int place) {
  Basic& tie = basis_[place];
  Cell& cell = cells_[tie.owner];
  cell.points[tie.point].tied = false;
  std::swap(cell.key, tie.point);
  cell.points[tie.point].tied = true;
  double* row = InverseRow(place);
  for (int other = 0; other < size(); ++other) {
    Basic& basic = basis_[other];
    if (other == place || basic.kind != Basic::Kind::kTie || basic.owner != tie.owner) continue;
    AddMultiple(1, InverseRow(other), row, size());
    basic.mw_per_value = std::abs(cell.points[basic.point].mw - cell.points[cell.key].mw);
  }
  for (int i = 0; i < size(); ++i) row[i] = -row[i];
}

// Takes the column out of the basis, and points the prices where that raises the dual objective.
void RestrictedMaster::SetDirection(const Leaving& leaving) {
  const Basic& basic = basis_[leaving.place];
  const int sign = leaving.excess > 0 ? 1 : -1;
  if (basic.kind == Basic::Kind::kSlack) {
    rows_[basic.owner].side = sign;
  } else if (basic.kind == Basic::Kind::kTie) {
    cells_[basic.owner].points[basic.point].tied = false;
    --cells_[basic.owner].ties;
  }
  direction_.resize(size());
  direction_size_ = 0;
  revenue_rates_.assign(cells_.size(), {});
  for (int row = 0; row < size(); ++row) {
    const double rate = rows_[row].side == 0 ? 0 : sign * InverseRow(leaving.place)[row];
    direction_[row] = rate;
    if (rate == 0) continue;
    direction_size_ = std::max(direction_size_, std::abs(rate));
    for (const Term& term : rows_[row].terms) revenue_rates_[term.cell].Add(rate, term.weight);
  }
}

bool RestrictedMaster::NextEvent(int cell, Event& event) const {
  const Revenue& rate = revenue_rates_[cell];
  const double noise = kPivotTolerance * direction_size_;
  if (std::abs(rate.linear) <= noise && std::abs(rate.reserve) <= noise && rate.square == 0) {
    return false;
  }
  const Cell& own = cells_[cell];
  const Point& key = own.points[own.key];
  event = {kInfinity, 0, cell};
  for (int index = 0; index < std::ssize(own.points); ++index) {
    const Point& point = own.points[index];
    const double drop = Gain(rate, key, point);
    if (drop <= noise * std::abs(point.mw - key.mw) || point.tied) continue;
    const double step =
        std::max(0.0, point.cost - key.cost - Gain(revenues_[cell], key, point)) / drop;
    if (step < event.step || (step == event.step && drop > event.drop)) {
      event = {step, drop, cell, index};
    }
  }
  return event.point >= 0;
}

// Follows the direction while the dual objective rises, moving keys and sides on the way.
// False if it rises for ever.
bool RestrictedMaster::SearchLine(double slope, double precision, Event& entering) {
  events_.clear();
  for (int index = 0; index < size(); ++index) {
    const Constraint& row = rows_[index];
    const double rate = direction_[index] * row.side;
    if (rate <= kPivotTolerance * direction_size_ || row.range.width() == 0) continue;
    events_.push_back(
        {std::max(0.0, -row.side * row.name.price) / rate, rate * row.range.width(), index});
  }
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    if (NextEvent(cell, entering)) events_.push_back(entering);
  }
  const auto later = [](const Event& a, const Event& b) {
    return a.step != b.step ? a.step > b.step : a.drop < b.drop;
  };
  std::make_heap(events_.begin(), events_.end(), later);
  while (!events_.empty()) {
    std::pop_heap(events_.begin(), events_.end(), later);
    entering = events_.back();
    events_.pop_back();
    slope -= entering.drop;
    if (slope <= precision || (entering.point >= 0 && cells_[entering.owner].ties > 0)) return true;
    if (entering.point < 0) {
      rows_[entering.owner].side *= -1;
      continue;
    }
    cells_[entering.owner].key = entering.point;
    Event next;
    if (!NextEvent(entering.owner, next)) continue;
    next.step = std::max(next.step, entering.step);
    events_.push_back(next);
    std::push_heap(events_.begin(), events_.end(), later);
  }
  return false;
}

void RestrictedMaster::Pivot(int place, const Event& entering) {
  for (int row = 0; row < size(); ++row) rows_[row].name.price += entering.step * direction_[row];
  for (size_t cell = 0; cell < cells_.size(); ++cell) {
    revenues_[cell].Add(entering.step, revenue_rates_[cell]);
  }
  column_.assign(size(), 0);
  const auto add_entry = [&](int row, double entry) {
    for (int other = 0; other < size(); ++other) column_[other] += entry * InverseRow(other)[row];
  };
  if (entering.point < 0) {
    add_entry(entering.owner, -1);
    rows_[entering.owner].side = 0;
    rows_[entering.owner].name.price = 0;
    basis_[place] = {Basic::Kind::kSlack, entering.owner};
  } else {
    for (int row = 0; row < size(); ++row) {
      for (const Term& term : rows_[row].terms) {
        if (term.cell == entering.owner) add_entry(row, TieEntry(term, entering.point));
      }
    }
    Cell& cell = cells_[entering.owner];
    cell.points[entering.point].tied = true;
    ++cell.ties;
    basis_[place] = {Basic::Kind::kTie, entering.owner, entering.point,
                     std::abs(cell.points[entering.point].mw - cell.points[cell.key].mw)};
  }
  double* pivot_row = InverseRow(place);
  const double scale = 1 / column_[place];
  for (int i = 0; i < size(); ++i) pivot_row[i] *= scale;
  for (int other = 0; other < size(); ++other) {
    if (other == place || column_[other] == 0) continue;
    AddMultiple(-column_[other], pivot_row, InverseRow(other), size());
  }
}

// Clears any price that rounding has left on a row's open end, and recomputes the revenues.
void RestrictedMaster::SettlePrices() {
  revenues_.assign(cells_.size(), {});
  for (int index = 0; index < size(); ++index) {
    Constraint& row = rows_[index];
    const double limit = row.name.price > 0 ? row.range.low : row.range.high;
    if (!std::isfinite(row.name.price * limit)) row.name.price = 0;
    for (const Term& term : row.terms) revenues_[term.cell].Add(row.name.price, term.weight);
  }
}

// A box that is barely feasible has huge prices that cancel, and their rounding is no bound.
double RestrictedMaster::PricedLimit(const Constraint& row) const {
  if (row.name.price == 0) return 0;
  double magnitude = 0;
  for (const Term& term : row.terms) {
    const Point& key = cells_[term.cell].points[cells_[term.cell].key];
    magnitude += std::abs(row.name.price * term.weight.At(key.mw, key.reserve_mw));
  }
  return row.name.price * (row.name.price > 0 ? row.range.low : row.range.high) - 1e-15 * magnitude;
}

// Farkas's lemma: the rows, weighted by the direction, ask for more than the points can give.
bool RestrictedMaster::DirectionProvesInfeasible() {
  double shortfall = 0;
  double magnitude = 0;
  revenue_rates_.assign(cells_.size(), {});
  for (int index = 0; index < size(); ++index) {
    const double weight = direction_[index];
    const double limit = weight > 0 ? rows_[index].range.low : rows_[index].range.high;
    if (weight == 0 || std::isinf(limit)) continue;
    shortfall += weight * limit;
    magnitude += std::abs(weight * limit);
    for (const Term& term : rows_[index].terms) revenue_rates_[term.cell].Add(weight, term.weight);
  }
  for (size_t cell = 0; cell < cells_.size(); ++cell) {
    double most = -kInfinity;
    for (const Point& point : cells_[cell].points) {
      most = std::max(most, revenue_rates_[cell].At(point.mw, point.reserve_mw));
    }
    shortfall -= most;
    magnitude += std::abs(most);
  }
  return shortfall > 1e-14 * magnitude + 0.1 * kRoundingMw * direction_size_;
}

RestrictedMaster::Status RestrictedMaster::Solve(const Control& control) {
  const int pivots_between_restarts = 200 + 20 * size();
  const int pivots_between_checks = cells_.size() > 1'000 ? 1 : 32;
  int restarts = 0;
  for (int pivots = 1; restarts < 3; ++pivots) {
    effort_ += 100 + size() * size() / 2 + 15 * std::ssize(cells_);
    ComputeValues();
    const Leaving leaving = ChooseLeaving();
    if (leaving.place < 0) {
      SettlePrices();
      return Status::kOptimal;
    }
    if (pivots % pivots_between_checks == 0 && control.ShouldStop()) break;
    const double precision = kRoundingMw / 2 / basis_[leaving.place].mw_per_value;
    SetDirection(leaving);
    Event entering;
    const bool bounded = SearchLine(std::abs(leaving.excess), precision, entering);
    if (!bounded && DirectionProvesInfeasible()) return Status::kInfeasible;
    if (bounded) Pivot(leaving.place, entering);
    if (!bounded || pivots % pivots_between_restarts == 0) {
      Restart();
      ++restarts;
    }
  }
  Restart();
  return Status::kStalled;
}

void RestrictedMaster::ReadCombinations(std::vector<Combination>& combinations) const {
  combinations.resize(cells_.size());
  for (size_t cell = 0; cell < cells_.size(); ++cell) {
    const Point& key = cells_[cell].points[cells_[cell].key];
    combinations[cell] = {0, key.cost, 0, {key.mw, key.mw}};
  }
  for (const Basic& basic : basis_) {
    if (basic.kind != Basic::Kind::kTie || basic.value <= 0) continue;
    const Point& key = cells_[basic.owner].points[cells_[basic.owner].key];
    const Point& point = cells_[basic.owner].points[basic.point];
    Combination& combination = combinations[basic.owner];
    combination.mw += basic.value * (point.mw - key.mw);
    combination.cost += basic.value * (point.cost - key.cost);
    combination.variance += basic.value * (point.mw - key.mw) * (point.mw - key.mw);
    combination.support = {std::min(combination.support.low, point.mw),
                           std::max(combination.support.high, point.mw)};
  }
  for (size_t cell = 0; cell < cells_.size(); ++cell) {
    Combination& combination = combinations[cell];
    combination.variance = std::max(0.0, combination.variance - combination.mw * combination.mw);
    combination.mw += cells_[cell].points[cells_[cell].key].mw;
    if (combination.mw < combination.support.low + 2 * kRoundingMw) {
      combination.mw = combination.support.low;
    } else if (combination.mw > combination.support.high - 2 * kRoundingMw) {
      combination.mw = combination.support.high;
    }
  }
}

}  // namespace merit::nonconvex
