#include "core/solvers/branch_and_bound/pair_cuts.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace merit::branching {
namespace {

constexpr size_t kMostTerms = 6;

// Takes an equation, scaled so that `own` has a positive weight and its partner a negative one. For
// each other term, bounds its sum with `own`: by the equation if the partner is idle, and by that
// term's range if `own` is.
void CutEquation(std::span<const Term> terms, double total, Term own, int partner, Program& cut) {
  const auto reach = [&](Term term) {
    const Interval range = cut.variables[term.variable].range;
    const auto [low, high] = std::minmax({term.weight * range.low, term.weight * range.high});
    return Interval{low, high};
  };
  const auto is_other = [&](Term term) {
    return term.variable != own.variable && term.variable != partner;
  };
  for (const Term& other : terms) {
    if (!is_other(other)) continue;
    double most = total;
    for (const Term& rest : terms) {
      if (is_other(rest) && rest.variable != other.variable) most -= reach(rest).low;
    }
    most = std::max(most, reach(other).high);
    if (most < reach(other).high + 0.9 * reach(own).high) {
      cut.constraints.Add({own, other}, {-kInfinity, most});
    }
  }
}

}  // namespace

Program WithPairCuts(const Program& program) {
  Program cut = program;
  std::vector<int> partners(program.variables.size(), kNone);
  for (const auto [first, second] : program.exclusive_pairs) {
    const Interval one = program.variables[first].range;
    const Interval two = program.variables[second].range;
    if (one.high <= 0 || two.high <= 0) continue;
    partners[first] = second;
    const double scale = std::min(one.high, two.high);
    cut.constraints.Add({{first, scale / one.high}, {second, scale / two.high}},
                        {-kInfinity, scale});
  }
  std::vector<bool> has_form(program.constraints.size());
  for (const QuadraticForm::Use& use : program.quadratic.uses) has_form[use.constraint] = true;
  for (int row = 0; row < program.constraints.size(); ++row) {
    const Interval range = program.constraints.range(row);
    const std::span<const Term> given = program.constraints.terms(row);
    if (range.width() > 0 || given.size() > kMostTerms || has_form[row]) continue;
    for (const Term& own : given) {
      const int partner = partners[own.variable];
      const auto opposite = std::ranges::find(given, partner, &Term::variable);
      if (opposite == given.end() || opposite->weight * own.weight > 0) continue;
      const double sign = std::copysign(1, own.weight);
      std::vector<Term> terms(given.begin(), given.end());
      for (Term& term : terms) term.weight *= sign;
      CutEquation(terms, sign * range.low, {own.variable, sign * own.weight}, partner, cut);
    }
  }
  return cut;
}

}  // namespace merit::branching
