// What the search derives from a program's terms before it starts.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_STRUCTURE_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_STRUCTURE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/program.h"

namespace merit::branching {

// The ways in which a variable makes a program non-convex.
struct Traits {
  bool is_binary = false;
  bool has_zones = false;
  bool is_curved = false;  // See `IsCurved`.
  bool is_paired = false;
  bool is_in_form = false;  // Of `Program::quadratic`.

  bool is_branchable() const {
    return is_binary || has_zones || is_curved || is_paired || is_in_form;
  }
};

// The program must outlive it.
struct Structure {
  struct Entry {
    int row = 0;
    double weight = 0;
  };

  explicit Structure(const Program& whole);

  std::span<const Entry> column(int variable) const {
    return {entries.data() + first_entry[variable], entries.data() + first_entry[variable + 1]};
  }
  std::span<const int> PartnersOf(int variable) const {
    return partners.empty() ? std::span<const int>() : partners[variable];
  }
  const CostFunction& CurveOf(int variable) const {
    return program.curves[program.variables[variable].curve];
  }

  const Program& program;
  int period_count = 1;
  std::vector<Traits> traits;
  std::vector<int> branchable;

  // Linear constraints that every solution meets: the program's own, widened by all that the
  // quadratic form can take off them, and then each island's balance.
  Constraints rows;
  std::vector<int> audited_count;  // For each row, how many audited constraints it sums.
  std::vector<size_t> first_entry;
  std::vector<Entry> entries;
  std::vector<std::vector<int>> partners;  // In exclusive pairs. Empty if there are none.

  // Variables with the same range, column and cost, up to a constant, can trade values. So some
  // optimum has each of them at least as high as its `next_twin`.
  std::vector<int> next_twin;
  std::vector<int> previous_twin;
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_STRUCTURE_H_
