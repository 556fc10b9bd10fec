// The ranges left to a program's variables, with bound propagation: each constraint narrows each of
// its variables to what the others' ranges leave room for.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DOMAIN_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DOMAIN_H_

#include <span>
#include <vector>

#include "core/solvers/branch_and_bound/structure.h"

namespace merit::branching {

struct Restriction {
  int variable = 0;
  Interval range;
};

// Whatever returns false has found that no solution is left. Call `Undo` next.
class Domain {
 public:
  // Keeps every point that misses no constraint by more than `tolerance`.
  Domain(const Structure& structure, double tolerance);

  Interval operator[](int variable) const { return ranges_[variable]; }
  // For a relaxation. It enforces the constraints itself, so convex variables keep their own.
  std::span<const Interval> branched_ranges() const { return branched_ranges_; }

  // Whether twins are kept in order.
  void set_ordered(bool is_ordered) { is_ordered_ = is_ordered; }

  bool Narrow(int variable, Interval range);
  bool Propagate();
  bool Restrict(const Restriction& restriction) {
    return Narrow(restriction.variable, restriction.range) && Propagate();
  }
  // Looks at every constraint, whether or not its variables have changed.
  bool PropagateAll();

  // Adds a constraint that every solution meets, unless many have been added. It sums
  // `audited_count` constraints that the audit checks.
  void Learn(std::span<const Term> terms, Interval range, double audited_count);
  int learned_count() const { return learned_.size(); }

  size_t mark() const { return trail_.size(); }
  void Undo(size_t mark);
  // The present range of each branchable variable that has changed.
  std::vector<Restriction> ChangesSince(size_t mark) const;

 private:
  struct Row {
    Interval limits;    // With the tolerance.
    Interval activity;  // Kept up step by step, so only good for choosing rows to look at.
    double widest = 0;  // No term can vary by more.
    bool is_queued = false;
  };

  std::span<const Term> TermsOf(int row) const;
  template <typename Visit>
  void VisitColumn(int variable, const Visit& visit) const;
  void AddRow(std::span<const Term> terms, Interval range, double audited_count);
  Interval Allowed(int variable, Interval range) const;
  void Set(int variable, Interval range);
  bool NarrowRelatives(int variable);
  bool PropagateRow(int row);

  const Structure& structure_;
  double tolerance_;
  bool is_ordered_ = false;
  std::vector<Interval> ranges_;
  std::vector<Interval> branched_ranges_;
  Constraints learned_;
  std::vector<std::vector<Structure::Entry>> learned_columns_;  // Empty until one is learned.
  std::vector<Row> rows_;  // The structure's, and then the learned.
  std::vector<int> queued_rows_;
  std::vector<int> queued_variables_;
  std::vector<Restriction> trail_;  // Earlier ranges.
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_DOMAIN_H_
