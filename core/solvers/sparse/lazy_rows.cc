#include "core/solvers/sparse/lazy_rows.h"

#include <algorithm>

namespace merit::sparse {
namespace {

// With fewer, the extra solves cost more than they save.
constexpr int kFewestLazyRows = 500;
constexpr double kBrokenMw = 1e-8;

}  // namespace

LazyRows::LazyRows(const Program& program, std::span<const double> hint)
    : constraints_(program.constraints) {
  for (int row = 0; program.grid && row < constraints_.size(); ++row) {
    const std::span<const Term> terms = constraints_.terms(row);
    if (terms.size() != 2 || constraints_.range(row).width() == 0) continue;
    const Variable& first = program.variables[terms[0].variable];
    const Variable& second = program.variables[terms[1].variable];
    if (first.period != second.period && !first.is_binary && !second.is_binary) {
      left_out_.push_back(row);
    }
  }
  if (left_out_.size() < kFewestLazyRows) {
    left_out_.clear();
    return;
  }
  lazy_count_ = left_out_.size();
  if (!hint.empty()) TakeIn(hint);
}

double LazyRows::Room(int row, std::span<const double> values) const {
  const double activity = constraints_.Activity(row, values);
  return std::min(activity - constraints_.range(row).low, constraints_.range(row).high - activity);
}

bool LazyRows::TakeInBroken(std::span<const double> values) {
  const auto is_broken = [&](int row) { return Room(row, values) < -kBrokenMw; };
  if (std::ranges::none_of(left_out_, is_broken)) return false;
  TakeIn(values);
  return true;
}

void LazyRows::TakeIn(std::span<const double> values) {
  // Mending a constraint tends to break those that share a variable with it, and then the next.
  // Each call looks further along such a chain, so that few are needed.
  steps_ = std::min(2 * steps_, 32);
  std::vector<int> taken_at(values.size(), steps_ + 1);
  for (int step = 0; step <= steps_; ++step) {
    std::erase_if(left_out_, [&](int row) {
      const auto is_beside = [&](const Term& term) { return taken_at[term.variable] < step; };
      if (step == 0 ? Room(row, values) > 1e-3
                    : std::ranges::none_of(constraints_.terms(row), is_beside)) {
        return false;
      }
      for (const Term& term : constraints_.terms(row)) {
        taken_at[term.variable] = std::min(taken_at[term.variable], step);
      }
      return true;
    });
  }
  // Where many bind, the rest soon would.
  if (10 * left_out_.size() <= 7 * lazy_count_) left_out_.clear();
}

}  // namespace merit::sparse
