#include "core/solvers/branch_and_bound/decomposition.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/solvers/branch_and_bound/pieces.h"
#include "core/solvers/branch_and_bound/subprogram.h"

namespace merit::branching {
namespace {

constexpr int kNodesPerTurn = 32;
// Periods that binding constraints link start as one group if their root has no more faults.
constexpr int kFewCandidates = 6;

}  // namespace

struct Decomposition::Part {
  std::vector<int> periods;
  double bound = -kInfinity;
  double cost = kInfinity;
  int64_t nodes = 0;
  bool is_done = false;
  // Only while it is being solved.
  std::optional<Subprogram> subprogram;
  std::optional<Incumbent> incumbent;
  std::unique_ptr<Tree> tree;
};

Decomposition::Decomposition(const Tree& whole, Context& context, Incumbent& incumbent, double gap,
                             int64_t max_bytes)
    : structure_(whole.structure()),
      program_(structure_.program),
      context_(context),
      incumbent_(incumbent),
      gap_(gap),
      max_bytes_(max_bytes),
      flow_limits_(whole.flow_limits()),
      variables_(structure_.period_count),
      rows_(structure_.period_count),
      groups_(structure_.period_count),
      parts_(structure_.period_count),
      values_(whole.root().values) {
  for (int j = 0; j < program_.variable_count(); ++j) {
    variables_[program_.variables[j].period].push_back(j);
  }
  SortRows(whole.root());
  JoinFirstGroups(whole.root());
  Regroup();
}

Decomposition::~Decomposition() = default;

void Decomposition::SortRows(const NodeResult& root) {
  const auto period_of = [&](int j) { return program_.variables[j].period; };
  std::vector<int> form_period(program_.constraints.size(), kNone);
  for (const QuadraticForm::Use& use : program_.quadratic.uses) {
    int& period = form_period[use.constraint];
    if (period == kNone) period = period_of(use.variables[0]);
    for (const int j : use.variables) groups_.Join(period, period_of(j));
  }
  for (const auto [first, second] : program_.exclusive_pairs) {
    groups_.Join(period_of(first), period_of(second));
  }
  for (int t = 0; program_.grid && t < program_.grid->period_count(); ++t) {
    const Grid::Period& own = program_.grid->periods[t];
    for (const auto& injection : own.injections) groups_.Join(t, period_of(injection.variable));
    for (const auto& flow : own.metered_flows) groups_.Join(t, period_of(flow.variable));
  }
  std::vector<int> periods;
  for (int row = 0; row < program_.constraints.size(); ++row) {
    periods.clear();
    for (const Term& term : program_.constraints.terms(row)) {
      const Variable& variable = program_.variables[term.variable];
      if (variable.range.width() > 0) periods.push_back(variable.period);
    }
    if (form_period[row] != kNone) {
      for (const int period : periods) groups_.Join(period, form_period[row]);
      periods = {form_period[row]};
    }
    std::ranges::sort(periods);
    periods.erase(std::unique(periods.begin(), periods.end()), periods.end());
    if (periods.size() == 1) rows_[periods[0]].push_back(row);
    if (periods.size() <= 1) continue;
    const double multiplier = root.multipliers[row];
    links_.push_back({row, std::abs(multiplier) > 1e-7 ? multiplier : 0, periods});
  }
  std::ranges::stable_sort(links_, {}, [](const Link& link) { return link.periods.size(); });
}

// Pricing a binding constraint only puts off the merge, which pays where the merged tree is large.
void Decomposition::JoinFirstGroups(const NodeResult& root) {
  const auto join = [](const Link& link, DisjointSets& sets) {
    for (const int period : link.periods) sets.Join(link.periods[0], period);
  };
  DisjointSets bound_together = groups_;
  for (const Link& link : links_) {
    const auto is_binary = [&](const Term& term) {
      return structure_.traits[term.variable].is_binary;
    };
    const bool has_binary = std::ranges::any_of(program_.constraints.terms(link.row), is_binary);
    if (has_binary) join(link, groups_);
    if (has_binary || link.multiplier != 0) join(link, bound_together);
  }
  std::vector<Candidate> candidates;
  AddUnderstatedCosts(structure_, program_.Ranges(), root, candidates);
  std::erase_if(candidates, [&](const Candidate& own) {
    const int j = own.sides[0].variable;
    return own.distance() < 0.1 * gap_ || !structure_.traits[j].is_curved;
  });
  std::ranges::copy(FindViolations(structure_, root.values), std::back_inserter(candidates));
  std::vector<int> counts(structure_.period_count);
  for (const Candidate& candidate : candidates) {
    ++counts[bound_together.Find(program_.variables[candidate.sides[0].variable].period)];
  }
  for (int period = 0; period < structure_.period_count; ++period) {
    const int first = bound_together.Find(period);
    if (counts[first] <= kFewCandidates) groups_.Join(first, period);
  }
}

double Decomposition::PricedEnd(const Link& link) const {
  if (link.multiplier == 0) return 0;
  const Interval range = program_.constraints.range(link.row);
  return link.multiplier * (link.multiplier > 0 ? range.low : range.high);
}

bool Decomposition::IsInside(const Link& link) {
  const int group = groups_.Find(link.periods[0]);
  return std::ranges::all_of(link.periods, [&](int t) { return groups_.Find(t) == group; });
}

// Gives each new group a part, whose bound starts as the sum of those that it replaces.
void Decomposition::Regroup() {
  std::vector<std::unique_ptr<Part>> merged(parts_.size());
  int count = 0;
  for (int t = 0; t < std::ssize(parts_); ++t) {
    std::unique_ptr<Part>& part = merged[groups_.Find(t)];
    if (!part) {
      part = std::make_unique<Part>();
      part->bound = parts_[t] ? 0 : -kInfinity;
      ++count;
    }
    part->periods.push_back(t);
    if (parts_[t]) part->bound += parts_[t]->bound;
  }
  for (int t = 0; t < std::ssize(parts_); ++t) {
    const bool is_same = merged[t] && parts_[t] && merged[t]->periods == parts_[t]->periods;
    if (!is_same) parts_[t] = std::move(merged[t]);
  }
  is_useful_ = count > 1;

  prices_.assign(program_.variables.size(), 0);
  std::vector<Link> remaining;
  for (Link& link : links_) {
    const bool is_inside = IsInside(link);
    double end = PricedEnd(link);
    for (const auto [j, weight] : program_.constraints.terms(link.row)) {
      const Interval range = program_.variables[j].range;
      if (range.width() == 0) end -= link.multiplier * weight * range.low;
      if (range.width() > 0 && !is_inside) prices_[j] += link.multiplier * weight;
    }
    if (is_inside) {
      rows_[link.periods[0]].push_back(link.row);
      parts_[groups_.Find(link.periods[0])]->bound += end;
    } else {
      link.constant = end;
      remaining.push_back(std::move(link));
    }
  }
  links_ = std::move(remaining);
}

void Decomposition::Open(Part& part) {
  std::vector<int> variables;
  std::vector<int> rows;
  for (const int t : part.periods) {
    variables.insert(variables.end(), variables_[t].begin(), variables_[t].end());
    rows.insert(rows.end(), rows_[t].begin(), rows_[t].end());
  }
  std::ranges::sort(variables);
  std::ranges::sort(rows);
  Subprogram& own = part.subprogram.emplace(program_, part.periods, variables, rows, values_);
  for (size_t k = 0; k < variables.size(); ++k) {
    own.program.variables[k].price -= prices_[variables[k]];
  }
  const double share = static_cast<double>(part.periods.size()) / structure_.period_count;
  part.tree = std::make_unique<Tree>(
      own.program, context_, part.incumbent.emplace(),
      TreeOptions{.gap = 0.9 * share * gap_,
                  .max_bytes = static_cast<int64_t>(share * static_cast<double>(max_bytes_)),
                  .flow_limits = own.LimitsFrom(flow_limits_),
                  .hint = own.ValuesFrom(values_)});
  if (!incumbent_.empty()) part.tree->OfferSolution(own.ValuesFrom(incumbent_.values()));
}

void Decomposition::Advance(Part& part, int threads, int64_t until_effort) {
  if (!part.tree) Open(part);
  part.tree->Advance(threads * kNodesPerTurn, threads, until_effort);
  part.nodes = part.tree->nodes();
  part.bound = std::max(part.bound, part.tree->bound());
  part.is_done =
      part.tree->is_done() || (!part.incumbent->empty() && part.bound >= part.tree->Cutoff());
}

void Decomposition::MergeDisagreeing() {
  std::vector<uint8_t> is_busy(parts_.size());
  bool is_any_busy = false;
  for (size_t t = 0; t < parts_.size(); ++t) {
    is_busy[t] = parts_[t] && !parts_[t]->is_done;
    is_any_busy = is_any_busy || is_busy[t] != 0;
  }
  bool has_merged = false;
  for (const Link& link : links_) {
    // Groups merge two at a time, so that the bound rises in steps. Wider links wait their turn.
    if (link.periods.size() > 2 && (is_any_busy || has_merged)) break;
    const auto busy = [&](int t) { return is_busy[groups_.Find(t)] != 0; };
    if (std::ranges::any_of(link.periods, busy)) continue;
    const double activity = program_.constraints.Activity(link.row, values_);
    const double slack_cost = link.multiplier * activity - PricedEnd(link);
    if (Miss(link) <= kSnap + context_.tolerance &&
        slack_cost <= 0.1 * gap_ / structure_.period_count) {
      continue;
    }
    for (const int t : link.periods) groups_.Join(link.periods[0], t);
    is_busy[groups_.Find(link.periods[0])] = 1;
    has_merged = true;
  }
  if (has_merged) return Regroup();
  is_useful_ = is_any_busy;
}

double Decomposition::Miss(const Link& link) const {
  const double activity = program_.constraints.Activity(link.row, values_);
  return std::abs(activity - program_.constraints.range(link.row).Clamp(activity));
}

std::vector<double> Decomposition::Advance(int64_t until_effort) {
  std::vector<Part*> open;
  for (const std::unique_ptr<Part>& part : parts_) {
    if (part && !part->is_done) open.push_back(part.get());
  }
  std::ranges::stable_sort(open, {}, &Part::nodes);
  const int count = static_cast<int>(open.size());
  context_.control.parallel_for(count, context_.threads, [&](int k) {
    if (context_.ShouldStop() || (k >= context_.threads && context_.effort >= until_effort)) return;
    Advance(*open[k], count == 1 ? context_.threads : 1, until_effort);
  });

  bool has_news = false;
  for (Part* part : open) {
    if (!part->tree) continue;
    if (part->incumbent->cost() < part->cost) {
      part->cost = part->incumbent->cost();
      part->subprogram->CopyInto(part->incumbent->values(), values_);
      has_news = true;
    }
    if (!part->is_done) continue;
    part->subprogram->AppendLimits(part->tree->flow_limits(), flow_limits_);
    part->tree.reset();
    part->subprogram.reset();
    part->incumbent.reset();
    if (part->cost == kInfinity) is_useful_ = false;
  }
  std::ranges::sort(flow_limits_);
  flow_limits_.erase(std::unique(flow_limits_.begin(), flow_limits_.end()), flow_limits_.end());

  long double bound = program_.constant;
  long double cost = program_.constant;
  for (const Link& link : links_) bound += link.constant;
  for (size_t j = 0; j < values_.size(); ++j) cost += prices_[j] * values_[j];
  for (const std::unique_ptr<Part>& part : parts_) {
    if (!part) continue;
    if (part->bound == kInfinity) bound_ = kInfinity;
    bound += part->bound;
    cost += part->cost;
  }
  if (bound > bound_) bound_ = static_cast<double>(bound);

  std::vector<double> broken;
  if (has_news && cost < kInfinity) {
    const auto holds = [&](const Link& link) { return Miss(link) <= kSnap + context_.tolerance; };
    if (std::ranges::all_of(links_, holds)) {
      incumbent_.Offer(values_, static_cast<double>(cost));
    } else {
      broken = values_;
    }
  }
  if (is_useful_) MergeDisagreeing();
  return broken;
}

}  // namespace merit::branching
