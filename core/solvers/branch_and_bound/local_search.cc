#include "core/solvers/branch_and_bound/local_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/solvers/branch_and_bound/local_program.h"
#include "core/solvers/branch_and_bound/subprogram.h"
#include "core/solvers/disjoint_sets.h"

namespace merit::branching {
namespace {

constexpr int kMostDescentSteps = 8;
constexpr int kNodesPerNeighborhood = 60;
// Up to about this many convex variables stay free in a neighbourhood.
constexpr int kMostConvex = 1000;

int Below(Random& random, size_t count) { return static_cast<int>(random() % count); }

std::vector<int> ChainsOf(const Program& program) {
  DisjointSets chains(program.variable_count());
  for (int row = 0; row < program.constraints.size(); ++row) {
    const std::span<const Term> terms = program.constraints.terms(row);
    const auto moves = [&](const Term& term) {
      return program.variables[term.variable].range.width() > 0;
    };
    const auto first = std::ranges::find_if(terms, moves);
    if (first == terms.end() || terms.size() > 8) continue;
    const bool is_in_one_period = std::ranges::all_of(terms, [&](const Term& term) {
      return program.variables[term.variable].period == program.variables[first->variable].period;
    });
    // That may well be a small fleet's balance.
    if (is_in_one_period && (terms.size() > 4 || program.constraints.range(row).width() == 0)) {
      continue;
    }
    for (const Term& term : terms) {
      if (moves(term)) chains.Join(first->variable, term.variable);
    }
  }
  for (const auto [first, second] : program.exclusive_pairs) chains.Join(first, second);
  std::vector<int> chain_of(program.variables.size());
  for (int j = 0; j < program.variable_count(); ++j) chain_of[j] = chains.Find(j);
  return chain_of;
}

void SortUnique(std::vector<int>& list) {
  std::ranges::sort(list);
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

// The subprogram in which only `free` can move.
Subprogram Restricted(const Structure& structure, const std::vector<int>& periods,
                      const std::vector<int>& free, std::span<const double> values,
                      std::vector<int>& rows) {
  const Program& program = structure.program;
  for (const int j : free) {
    for (const Structure::Entry& entry : structure.column(j)) {
      if (entry.row < program.constraints.size()) rows.push_back(entry.row);
    }
  }
  std::vector<int> variables = free;
  const auto is_free = [&](int j) { return std::ranges::binary_search(free, j); };
  SortUnique(rows);
  const std::vector<int> linear_rows = rows;
  for (const QuadraticForm::Use& use : program.quadratic.uses) {
    if (!std::ranges::binary_search(linear_rows, use.constraint) &&
        std::ranges::none_of(use.variables, is_free)) {
      continue;
    }
    rows.push_back(use.constraint);
    variables.insert(variables.end(), use.variables.begin(), use.variables.end());
  }
  SortUnique(rows);
  SortUnique(variables);
  Subprogram part(program, periods, variables, rows, values);
  for (size_t k = 0; k < variables.size(); ++k) {
    const double value = values[variables[k]];
    if (!is_free(variables[k])) part.program.variables[k].range = {value, value};
  }
  return part;
}

}  // namespace

LocalSearch::LocalSearch(const Tree& whole, Context& context, Incumbent& incumbent)
    : whole_(whole),
      structure_(whole.structure()),
      program_(structure_.program),
      context_(context),
      incumbent_(incumbent),
      variables_(structure_.period_count),
      chain_of_(ChainsOf(program_)),
      is_metered_(program_.variables.size()),
      random_(context.control.seed),
      size_(16) {
  for (int t = 0; program_.grid && t < program_.grid->period_count(); ++t) {
    for (const auto& flow : program_.grid->periods[t].metered_flows) is_metered_[flow.variable] = 1;
  }
  for (int j = 0; j < program_.variable_count(); ++j) {
    if (program_.variables[j].range.width() > 0 || is_metered_[j] != 0) {
      variables_[program_.variables[j].period].push_back(j);
    }
  }
}

void LocalSearch::Descend(std::vector<double> start) {
  const bool is_curved = std::ranges::any_of(structure_.branchable,
                                             [&](int j) { return structure_.traits[j].is_curved; });
  double cost = kInfinity;
  for (int step = 0; step < (is_curved ? kMostDescentSteps : 1) && !context_.ShouldStop(); ++step) {
    const Program local = HoldToPieces(program_, start);
    Incumbent best;
    Tree(local, context_, best, {.flow_limits = whole_.flow_limits(), .hint = start}).Advance(1);
    if (best.empty()) return;
    start = best.values();
    // The difference holds what the overloads cost.
    const double next = program_.Objective(start) + (best.cost() - local.Objective(start));
    incumbent_.Offer(start, next);
    if (cost - next <= 0.01 * (next - whole_.root().bound)) return;
    cost = next;
  }
}

LocalSearch::Neighborhood LocalSearch::Choose(std::span<const double> values,
                                              Random& random) const {
  // Of a few variables, the one furthest from the root's solution has most to gain.
  const auto draw = [&](std::span<const int> among) {
    const auto distance = [&](int j) {
      return std::abs(values[j] - whole_.root().values[j]) /
             (1e-9 + program_.variables[j].range.width());
    };
    int best = among[Below(random, among.size())];
    for (int tries = Below(random, 2 + std::min<size_t>(among.size() / 50, 50)); tries > 0;
         --tries) {
      const int other = among[Below(random, among.size())];
      if (distance(other) > distance(best)) best = other;
    }
    return best;
  };
  const int size = static_cast<int>(size_);
  const int seed = draw(structure_.branchable);
  const int length = 1 + Below(random, std::min({structure_.period_count, size / 3, 24}));
  const int first = std::clamp(program_.variables[seed].period - Below(random, length), 0,
                               structure_.period_count - length);
  Neighborhood chosen = {.periods = std::vector<int>(length)};
  std::iota(chosen.periods.begin(), chosen.periods.end(), first);

  std::vector<int> branchable;
  std::vector<int> convex;
  for (const int t : chosen.periods) {
    for (const int j : variables_[t]) {
      (structure_.traits[j].is_branchable() ? branchable : convex).push_back(j);
    }
  }
  absl::flat_hash_set<int> chains;
  for (int next = seed; !branchable.empty() && std::ssize(chosen.variables) < size;) {
    chains.insert(chain_of_[next]);
    std::erase_if(branchable, [&](int j) {
      if (chain_of_[j] == chain_of_[next]) chosen.variables.push_back(j);
      return chain_of_[j] == chain_of_[next];
    });
    if (!branchable.empty()) next = draw(branchable);
  }
  // The convex variables that are not at a limit set the prices, so they are the ones to keep.
  const bool keeps_all = std::ssize(convex) <= kMostConvex;
  for (int k = 0; !keeps_all && k < kMostConvex / length; ++k) {
    const int j = convex[Below(random, convex.size())];
    const Interval range = program_.variables[j].range;
    if (k % 4 == 0 || (values[j] > range.low && values[j] < range.high)) {
      chains.insert(chain_of_[j]);
    }
  }
  for (const int j : convex) {
    if (keeps_all || is_metered_[j] != 0 || chains.contains(chain_of_[j])) {
      chosen.variables.push_back(j);
    }
  }
  std::ranges::sort(chosen.variables);
  return chosen;
}

void LocalSearch::Search(Random& random) {
  const std::vector<double> base = incumbent_.values();
  const Neighborhood chosen = Choose(base, random);
  context_.effort += 1000 + std::ssize(base) / 8;
  std::vector<int> rows;
  const Subprogram part = Restricted(structure_, chosen.periods, chosen.variables, base, rows);
  // Gains that are small beside the gap that is left are not worth many nodes.
  const double gap =
      std::max(incumbent_.cost() - whole_.Cutoff(),
               1e-3 * (incumbent_.cost() - whole_.root().bound) / structure_.period_count);
  Incumbent best;
  Tree tree(
      part.program, context_, best,
      {.gap = gap, .flow_limits = part.LimitsFrom(flow_limits_), .hint = part.ValuesFrom(base)});
  tree.OfferSolution(part.ValuesFrom(base));
  const double before = best.cost();
  if (best.empty()) return;
  tree.Advance(1);
  tree.Advance(kNodesPerNeighborhood);
  size_ = std::clamp(size_ * (tree.is_done() ? 1.03 : 0.93), 6.0, 2000.0);
  if (best.cost() > before - 0.1 * gap) return;

  // Another thread may have moved the incumbent meanwhile, which does no harm in other periods.
  const std::lock_guard lock(mutex_);
  std::vector<double> values = incumbent_.values();
  const auto is_unchanged = [&](int j) { return values[j] == base[j]; };
  for (const int t : chosen.periods) {
    if (!std::ranges::all_of(variables_[t], is_unchanged)) return;
  }
  for (const int row : rows) {
    if (!std::ranges::all_of(program_.constraints.terms(row), is_unchanged, &Term::variable))
      return;
  }
  part.CopyInto(best.values(), values);
  incumbent_.Offer(values, incumbent_.cost() - (before - best.cost()));
}

void LocalSearch::SearchNeighborhoods(int64_t until_effort) {
  if (structure_.branchable.empty()) return;
  flow_limits_ = whole_.flow_limits();
  const uint64_t seed = random_();
  context_.control.parallel_for(context_.threads, context_.threads, [&](int thread) {
    Random random(seed + thread);
    do {
      Search(random);
    } while (context_.effort < until_effort && !context_.ShouldStop());
  });
}

}  // namespace merit::branching
