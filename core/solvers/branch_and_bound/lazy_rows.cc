#include "core/solvers/branch_and_bound/lazy_rows.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/branch_and_bound/pieces.h"

namespace merit::branching {
namespace {

// With fewer, the extra solves cost more than they save.
constexpr int kFewestLazyRows = 500;

}  // namespace

LazyRows::LazyRows(const Structure& structure, std::span<const double> hint)
    : structure_(structure) {
  const Program& whole = structure.program;
  for (int row = 0; whole.grid && row < whole.constraints.size(); ++row) {
    const std::span<const Term> terms = whole.constraints.terms(row);
    if (terms.size() != 2 || whole.constraints.range(row).width() == 0) continue;
    const Variable& first = whole.variables[terms[0].variable];
    const Variable& second = whole.variables[terms[1].variable];
    if (first.period != second.period && !first.is_binary && !second.is_binary) {
      left_out_.push_back(row);
    }
  }
  if (left_out_.size() < kFewestLazyRows) {
    left_out_.clear();
    return;
  }
  lean_ = whole;
  lazy_count_ = left_out_.size();
  for (const int row : left_out_) lean_->constraints.set_range(row, {-kInfinity, kInfinity});
  if (!hint.empty()) TakeIn(hint);
}

double LazyRows::Room(int row, std::span<const double> values) const {
  const Constraints& constraints = structure_.program.constraints;
  const double activity = constraints.Activity(row, values);
  return std::min(activity - constraints.range(row).low, constraints.range(row).high - activity);
}

bool LazyRows::BreaksAny(std::span<const double> values) const {
  return std::ranges::any_of(left_out_, [&](int row) { return Room(row, values) < -kSnap; });
}

void LazyRows::TakeIn(std::span<const double> values) {
  const Constraints& constraints = structure_.program.constraints;
  // Mending a constraint tends to break those that share a variable with it, and then the next.
  // Each call looks further along such a chain, so that few are needed.
  steps_ = std::min(2 * steps_, 32);
  std::vector<int> taken_at(values.size(), steps_ + 1);
  for (int step = 0; step <= steps_; ++step) {
    std::erase_if(left_out_, [&](int row) {
      const auto is_beside = [&](const Term& term) { return taken_at[term.variable] < step; };
      if (step == 0 ? Room(row, values) > 1e-3
                    : std::ranges::none_of(constraints.terms(row), is_beside)) {
        return false;
      }
      for (const Term& term : constraints.terms(row)) {
        taken_at[term.variable] = std::min(taken_at[term.variable], step);
      }
      lean_->constraints.set_range(row, constraints.range(row));
      return true;
    });
  }
  // Where many bind, the rest soon would.
  if (left_out_.size() > 0.7 * static_cast<double>(lazy_count_)) return;
  for (const int row : left_out_) lean_->constraints.set_range(row, constraints.range(row));
  left_out_.clear();
}

}  // namespace merit::branching
