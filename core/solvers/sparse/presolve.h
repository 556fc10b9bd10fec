// Takes out the constraints that the ranges already meet, and turns those with one variable left
// into ranges. Afterwards it gives each of them its multiplier back.

#ifndef MERIT_CORE_SOLVERS_SPARSE_PRESOLVE_H_
#define MERIT_CORE_SOLVERS_SPARSE_PRESOLVE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/program.h"

namespace merit::sparse {

class Presolve {
 public:
  // A range narrower than this is a point.
  static constexpr double kNoWidth = 1e-11;

  // Without `may_narrow`, only constraints that are met with room to spare are taken out.
  // False if zones cover a range; `conflict` says if some constraint cannot be met.
  // The constraints in `left_out`, which rise, are ignored.
  bool Run(const Program& program, std::span<const Interval> ranges, std::span<const int> left_out,
           bool may_narrow);

  std::span<const Interval> ranges() const { return ranges_; }
  // As given, but for ends that lay in a zone.
  std::vector<Interval> ranges_before_narrowing() const;
  std::span<const int> rows() const { return rows_; }  // Those that remain.
  // A constraint that the ranges rule out, as a term whose weight is a multiplier that shows it.
  // Its `variable` is `kNone` if there is none.
  Term conflict() const { return conflict_; }

  // Fills in the multipliers of the constraints that became ranges. Without costs, it does so for a
  // certificate of infeasibility.
  void RestoreMultipliers(const Program& program, bool with_costs,
                          std::span<double> multipliers) const;

 private:
  struct Narrowing {
    int row = 0;
    Term term;
    bool raised_low = false;
    bool lowered_high = false;
    Interval after;
    Interval before;
  };

  // Whether the constraint is settled.
  bool Reduce(const Program& program, int row, bool may_narrow);
  bool Narrow(const Program& program, int row, Term term, double fixed);

  std::vector<Interval> ranges_;
  std::vector<int> rows_;
  std::vector<Narrowing> narrowings_;
  Term conflict_;
};

}  // namespace merit::sparse

#endif  // MERIT_CORE_SOLVERS_SPARSE_PRESOLVE_H_
