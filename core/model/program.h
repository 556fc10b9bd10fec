// Any dispatch problem as variables and constraints. Nothing here says what one stands for.
//
// The objective is in $/h, summed over the periods, so a multiplier is a price in $/MWh. A cost
// that is paid once, such as a start's, is divided by the period's length.

#ifndef MERIT_CORE_MODEL_PROGRAM_H_
#define MERIT_CORE_MODEL_PROGRAM_H_

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <vector>

#include "core/model/curve.h"
#include "core/model/grid.h"
#include "core/model/table.h"

namespace merit {

inline constexpr int kNone = -1;

// It costs price · value, plus its curve at that value.
struct Variable {
  Interval range;  // Finite and not empty.
  double price = 0;
  int curve = kNone;  // In `Program::curves`. Its zones apply unless the range is a point.
  int period = 0;
  bool is_binary = false;
  // Among equally cheap solutions, those with a higher rank give way first, and those of one rank
  // share in proportion to their tied widths. See `TieRank`.
  uint8_t tie_rank = 0;
  // The limits that its tied width is measured in, where ramps have made `range` narrower.
  Interval tie_range = {-kInfinity, kInfinity};
};

// What `Variable::tie_rank` holds.
enum TieRank : uint8_t {
  kIndifferent,  // Follows from other variables.
  kShares,       // Takes the same share of its tied range as the others that share.
  kLastResort,   // Stays as near 0 as the cost allows; what remains is shared by range.
};

struct Term {
  int variable = 0;
  double weight = 0;
};

// Constraints of the form  range.low ≤ Σ weight · value ≤ range.high.  An end may be infinite.
class Constraints {
 public:
  // Returns its index. Terms of one variable are merged, and those of no weight dropped.
  int Add(std::span<const Term> terms, Interval range);
  int Add(std::initializer_list<Term> terms, Interval range) {
    return Add(std::span(terms.begin(), terms.size()), range);
  }
  // Keeps the first `count`.
  void Truncate(int count);

  int size() const { return static_cast<int>(ranges_.size()); }
  size_t term_count() const { return terms_.size(); }
  std::span<const Term> terms(int row) const {
    return {terms_.data() + first_term_[row], first_term_[row + 1] - first_term_[row]};
  }
  Interval range(int row) const { return ranges_[row]; }
  void set_range(int row, Interval range) { ranges_[row] = range; }

  double Activity(int row, std::span<const double> values) const;

 private:
  std::vector<Term> terms_;
  std::vector<size_t> first_term_ = {0};
  std::vector<Interval> ranges_;
};

// Two variables that are never negative, of which at most one may be positive.
struct ExclusivePair {
  int first = 0;
  int second = 0;
};

// Takes xᵀ·matrix·x off the activity of some constraints, each with its own variables x.
struct QuadraticForm {
  struct Use {
    int constraint = 0;
    std::vector<int> variables;  // One for each of the matrix's rows.
  };

  Table<double> matrix;  // Symmetric; may be indefinite.
  std::vector<Use> uses;
};

// Says that some variables and constraints form one on/off subproblem. Defined in `switched.h`.
struct SwitchedUnits;

struct Program {
  std::vector<Variable> variables;
  Constraints constraints;
  double constant = 0;  // Added to the objective.
  std::vector<CostFunction> curves;
  std::vector<ExclusivePair> exclusive_pairs;
  QuadraticForm quadratic;
  // If set, every bus must balance too, and the flows keep their limits. Without it, any balance is
  // among the constraints.
  std::shared_ptr<const Grid> grid;
  // Only a hint: the variables and constraints state the whole problem without it. May be null.
  std::shared_ptr<const SwitchedUnits> switched;
  double period_hours = 1;

  int AddVariable(const Variable& variable) {
    variables.push_back(variable);
    return variable_count() - 1;
  }
  int variable_count() const { return static_cast<int>(variables.size()); }
  std::vector<Interval> Ranges() const;

  double CostOf(int variable, double value) const;
  // Without what the grid's overloads cost.
  double Objective(std::span<const double> values) const;
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_PROGRAM_H_
