#include "core/solvers/branch_and_bound/domain.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/branch_and_bound/pieces.h"

namespace merit::branching {
namespace {

Interval Scaled(Interval range, double weight) {
  return weight > 0 ? Interval{weight * range.low, weight * range.high}
                    : Interval{weight * range.high, weight * range.low};
}

}  // namespace

Domain::Domain(const Structure& structure, double tolerance)
    : structure_(structure),
      tolerance_(tolerance),
      ranges_(structure.program.Ranges()),
      branched_ranges_(ranges_) {
  for (int row = 0; row < structure.rows.size(); ++row) {
    AddRow(structure.rows.terms(row), structure.rows.range(row), structure.audited_count[row]);
  }
}

void Domain::AddRow(std::span<const Term> terms, Interval range, double audited_count) {
  Row& row = rows_.emplace_back();
  row.limits = {range.low - tolerance_ * audited_count, range.high + tolerance_ * audited_count};
  for (const auto [variable, weight] : terms) {
    const Interval part = Scaled(ranges_[variable], weight);
    row.activity = {row.activity.low + part.low, row.activity.high + part.high};
    row.widest = std::max(row.widest,
                          std::abs(weight) * structure_.program.variables[variable].range.width());
  }
}

void Domain::Learn(std::span<const Term> terms, Interval range, double audited_count) {
  if (learned_.term_count() + terms.size() > 20 * structure_.rows.term_count()) return;
  learned_columns_.resize(ranges_.size());
  const int row = structure_.rows.size() + learned_.Add(terms, range);
  for (const auto [variable, weight] : TermsOf(row)) {
    learned_columns_[variable].push_back({row, weight});
  }
  AddRow(TermsOf(row), range, audited_count);
}

std::span<const Term> Domain::TermsOf(int row) const {
  const int own_count = structure_.rows.size();
  return row < own_count ? structure_.rows.terms(row) : learned_.terms(row - own_count);
}

template <typename Visit>
void Domain::VisitColumn(int variable, const Visit& visit) const {
  for (const auto [row, weight] : structure_.column(variable)) visit(row, weight);
  if (learned_columns_.empty()) return;
  for (const auto [row, weight] : learned_columns_[variable]) visit(row, weight);
}

// An end that overshoots an allowed value by no more than rounding stays on that value.
Interval Domain::Allowed(int variable, Interval range) const {
  const Interval old = ranges_[variable];
  const Traits traits = structure_.traits[variable];
  if (range.low > old.high && range.low <= old.high + kSnap) range.low = old.high;
  if (range.high < old.low && range.high >= old.low - kSnap) range.high = old.low;
  range = range.Intersect(old);
  if (traits.is_binary) return {std::ceil(range.low - kSnap), std::floor(range.high + kSnap)};
  if (traits.is_curved) range = WithoutSlivers(structure_.CurveOf(variable), range);
  if (!traits.has_zones || range.empty()) return range;
  if (const Interval* zone = ZoneAt(structure_.CurveOf(variable), range.low)) {
    range.low = range.low <= zone->low + kSnap && zone->low >= old.low ? zone->low : zone->high;
  }
  if (const Interval* zone = ZoneAt(structure_.CurveOf(variable), range.high)) {
    range.high =
        range.high >= zone->high - kSnap && zone->high <= old.high ? zone->high : zone->low;
  }
  return range;
}

void Domain::Set(int variable, Interval range) {
  VisitColumn(variable, [&](int row, double weight) {
    const Interval before = Scaled(ranges_[variable], weight);
    const Interval after = Scaled(range, weight);
    rows_[row].activity.low += after.low - before.low;
    rows_[row].activity.high += after.high - before.high;
  });
  ranges_[variable] = range;
  if (structure_.traits[variable].is_branchable()) branched_ranges_[variable] = range;
}

bool Domain::Narrow(int variable, Interval range) {
  range = Allowed(variable, range);
  if (range.empty()) return false;
  if (range == ranges_[variable]) return true;
  trail_.push_back({variable, ranges_[variable]});
  Set(variable, range);
  if (structure_.traits[variable].is_branchable()) queued_variables_.push_back(variable);
  VisitColumn(variable, [&](int index, double /*weight*/) {
    Row& row = rows_[index];
    const Interval limits = row.limits;
    const double room = std::min(limits.high - row.activity.low, row.activity.high - limits.low);
    if (row.is_queued || room >= row.widest) return;
    row.is_queued = true;
    queued_rows_.push_back(index);
  });
  return true;
}

bool Domain::NarrowRelatives(int variable) {
  const Interval range = ranges_[variable];
  if (range.low > tolerance_ + kSnap) {
    for (const int partner : structure_.PartnersOf(variable)) {
      if (!Narrow(partner, {-kInfinity, tolerance_})) return false;
    }
  }
  if (!is_ordered_) return true;
  const int next = structure_.next_twin[variable];
  const int previous = structure_.previous_twin[variable];
  return (next == kNone || Narrow(next, {-kInfinity, range.high})) &&
         (previous == kNone || Narrow(previous, {range.low, kInfinity}));
}

bool Domain::PropagateRow(int row) {
  const std::span<const Term> terms = TermsOf(row);
  long double least = 0;
  long double most = 0;
  double gross = 0;
  for (const Term& term : terms) {
    const Interval part = Scaled(ranges_[term.variable], term.weight);
    least += part.low;
    most += part.high;
    gross += std::max(std::abs(part.low), std::abs(part.high));
  }
  rows_[row].activity = {static_cast<double>(least), static_cast<double>(most)};
  const Interval limits = rows_[row].limits;
  const double slack = 1e-15 * gross;
  // How far any one term may rise above its least, and fall below its most.
  const double rise = limits.high - rows_[row].activity.low + slack;
  const double fall = rows_[row].activity.high - limits.low + slack;
  if (std::min(rise, fall) < -kSnap) return false;

  for (const auto [variable, weight] : terms) {
    const Interval old = ranges_[variable];
    const double up = std::max(0.0, weight > 0 ? rise : fall) / std::abs(weight);
    const double down = std::max(0.0, weight > 0 ? fall : rise) / std::abs(weight);
    if (std::min(up, down) >= old.width()) continue;
    // The ends cross only by rounding, in a constraint that is just met.
    const auto [low, high] = std::minmax({old.high - down, old.low + up});
    const Interval implied = Allowed(variable, {low, high});
    // Small steps could go round a cycle of constraints for ever.
    if (implied.width() > 0.98 * old.width() - 1e-7 && !implied.empty()) continue;
    if (implied.empty() || !Narrow(variable, implied)) return false;
  }
  return true;
}

bool Domain::Propagate() {
  auto work_left =
      static_cast<int64_t>(1000 + 20 * structure_.rows.term_count() + 2 * learned_.term_count());
  for (size_t next = 0;; ++next) {
    while (!queued_variables_.empty()) {
      const int variable = queued_variables_.back();
      queued_variables_.pop_back();
      if (!NarrowRelatives(variable)) return false;
    }
    if (next == queued_rows_.size()) break;
    const int row = queued_rows_[next];
    rows_[row].is_queued = false;
    work_left -= std::ssize(TermsOf(row));
    if (work_left >= 0 && !PropagateRow(row)) return false;
  }
  queued_rows_.clear();
  return true;
}

bool Domain::PropagateAll() {
  for (int row = 0; row < structure_.rows.size(); ++row) {
    if (!rows_[row].is_queued) queued_rows_.push_back(row);
    rows_[row].is_queued = true;
  }
  for (const int variable : structure_.branchable) {
    queued_variables_.push_back(variable);
    if (!Narrow(variable, ranges_[variable])) return false;
  }
  return Propagate();
}

void Domain::Undo(size_t mark) {
  for (const int row : queued_rows_) rows_[row].is_queued = false;
  queued_rows_.clear();
  queued_variables_.clear();
  for (; trail_.size() > mark; trail_.pop_back()) Set(trail_.back().variable, trail_.back().range);
}

std::vector<Restriction> Domain::ChangesSince(size_t mark) const {
  std::vector<int> changed;
  for (size_t k = mark; k < trail_.size(); ++k) {
    const int variable = trail_[k].variable;
    if (structure_.traits[variable].is_branchable()) changed.push_back(variable);
  }
  std::ranges::sort(changed);
  changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
  std::vector<Restriction> changes;
  changes.reserve(changed.size());
  for (const int variable : changed) changes.push_back({variable, ranges_[variable]});
  return changes;
}

}  // namespace merit::branching
