#include "core/model/program.h"

#include <algorithm>

namespace merit {

int Constraints::Add(std::span<const Term> terms, Interval range) {
  const size_t first = terms_.size();
  terms_.insert(terms_.end(), terms.begin(), terms.end());
  const std::span<Term> own(terms_.data() + first, terms.size());
  if (!std::ranges::is_sorted(own, {}, &Term::variable))
    std::ranges::sort(own, {}, &Term::variable);
  size_t end = first;
  for (size_t k = 0; k < own.size();) {
    Term merged = own[k];
    while (++k < own.size() && own[k].variable == merged.variable) merged.weight += own[k].weight;
    if (merged.weight != 0) terms_[end++] = merged;
  }
  terms_.resize(end);
  first_term_.push_back(end);
  ranges_.push_back(range);
  return size() - 1;
}

void Constraints::Truncate(int count) {
  ranges_.resize(count);
  first_term_.resize(count + 1);
  terms_.resize(first_term_.back());
}

double Constraints::Activity(int row, std::span<const double> values) const {
  long double sum = 0;
  for (const Term& term : terms(row)) sum += term.weight * values[term.variable];
  return static_cast<double>(sum);
}

std::vector<Interval> Program::Ranges() const {
  std::vector<Interval> ranges(variables.size());
  std::ranges::transform(variables, ranges.begin(), &Variable::range);
  return ranges;
}

double Program::CostOf(int variable, double value) const {
  const Variable& own = variables[variable];
  return own.price * value + (own.curve == kNone ? 0 : curves[own.curve].Cost(value));
}

double Program::Objective(std::span<const double> values) const {
  long double cost = constant;
  for (int j = 0; j < variable_count(); ++j) cost += CostOf(j, values[j]);
  return static_cast<double>(cost);
}

}  // namespace merit
