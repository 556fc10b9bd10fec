// Splits a program into units, loose variables, and the coupling rows that join them.
//
// The rows are rewritten over *quantities*: every unit's trajectory, one after another, and then
// the loose variables. Whatever a unit's dynamic program does not enforce is a coupling row. A row
// that cannot be written in quantities is left out, which only relaxes the problem.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_DECOMPOSITION_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_DECOMPOSITION_H_

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "core/model/program.h"
#include "core/model/solution.h"
#include "core/model/switched.h"
#include "core/solvers/commitment/unit.h"

namespace merit {
class GridRows;
}

namespace merit::commitment {

// Only grows, as flow limits are found to matter.
struct Coupling {
  // The sum of some variables that have the same price and the same terms.
  struct Loose {
    Interval range;
    double price = 0;
    bool is_overload = false;   // Its range is only nominal.
    bool is_exclusive = false;  // Whether it is one of an exclusive pair.
  };

  Constraints rows;
  std::vector<Loose> loose;
};

class Decomposition {
 public:
  // Null if told to stop, or if the grid does not fit. Both arguments must outlive it.
  static std::unique_ptr<Decomposition> Create(const Program& program, const Control& control);
  ~Decomposition();

  // The switched units come first. Any other variable with a curve is a unit of one period.
  int unit_count() const { return static_cast<int>(units_.size()); }
  const Unit& unit(int u) const { return units_[u]; }
  // The first unit with the same rules, costs and terms in every row.
  int class_of(int u) const { return classes_[u]; }
  int first_quantity(int u) const { return first_quantities_[u]; }
  int first_loose() const { return first_quantities_.back(); }
  int UnitOf(int quantity) const;
  template <typename T>
  std::span<T> PartOf(int u, std::span<T> quantities) const {
    return quantities.subspan(first_quantity(u), units_[u].quantity_count());
  }
  const Program& program() const { return program_; }
  // Of loose quantities, each of which is one variable.
  const std::vector<ExclusivePair>& exclusive_pairs() const { return exclusive_pairs_; }
  bool has_grid() const { return program_.grid != nullptr; }
  double constant() const { return constant_; }
  // Whether no unit's cost is replaced by its convex hull.
  bool has_exact_costs() const { return has_exact_costs_; }

  // Any thread may call these. The first brings `coupling` up to date.
  void Update(Coupling& coupling) const;
  void AddBrokenFlowLimits(std::span<const double> quantities);
  std::vector<FlowLimit> FlowLimits() const;
  // A cut is a row that follows from the others for every schedule, and treats identical units
  // alike.
  void AddCut(std::span<const Term> terms, Interval range);
  // Only for cuts. A master that holds any of them may not be solved again.
  void DropRowsFrom(int row);
  // Takes a multiplier for each of the first rows of the coupling, which hold no cut.
  Multipliers MultipliersOf(std::span<const double> by_row) const;

  // Between the program's variables and quantities. Those that no quantity determines are NaN.
  std::vector<double> ValuesOf(std::span<const double> quantities) const;
  std::vector<double> TrajectoriesOf(std::span<const double> values) const;
  // The variables that say whether the unit is on, starts and stops.
  const SwitchedUnit& source(int u) const { return *sources_[u]; }

 private:
  explicit Decomposition(const Program& program);
  const Program& expanded() const;

  void AddUnit(const SwitchedUnit& source, std::vector<uint8_t>& is_coupling);
  void AddCurvedVariables();
  void GroupByTerms(std::span<const uint8_t> is_coupling);
  void NoteExclusivePairs();
  void AddLoose(int variable, int quantity);
  void AddRow(int constraint);
  void ImportGridRows();

  const Program& program_;
  std::vector<Unit> units_;
  std::vector<const SwitchedUnit*> sources_;
  std::vector<std::unique_ptr<SwitchedUnit>> curved_;
  std::vector<int> classes_;
  std::vector<int> first_quantities_ = {0};
  std::vector<int> owners_;                      // By variable: its unit, or `kNone`.
  std::vector<std::vector<int>> loose_members_;  // Of the program's own loose variables.
  std::vector<Interval> loose_ranges_;
  std::vector<ExclusivePair> exclusive_pairs_;
  double constant_ = 0;
  bool has_exact_costs_ = true;

  mutable std::mutex mutex_;  // Guards what follows.
  std::unique_ptr<GridRows> grid_rows_;
  std::vector<int> quantities_;     // By variable: the quantity that it adds to, or `kNone`.
  std::vector<int> member_counts_;  // By quantity.
  Coupling coupling_;
  std::vector<int> row_sources_;
  int imported_constraints_ = 0;
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_DECOMPOSITION_H_
