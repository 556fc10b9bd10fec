// Finds the change in the multipliers that makes the constraints hold, when each slot moves by its
// weight times the change in its price.
//
// With the ramps eliminated, a dense Schur complement on the rows remains. A long horizon is cut
// into spans. The ramps across a cut stay on as rows, so that each span is one front of a chain and
// the work grows in proportion to the periods.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_NEWTON_SYSTEM_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_NEWTON_SYSTEM_H_

#include <cstddef>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/interior_point/front_chain.h"
#include "core/solvers/interior_point/ramp_chains.h"
#include "core/solvers/interior_point/standard_form.h"

namespace merit::convex {

class NewtonSystem {
 public:
  NewtonSystem(const Equations& constraints, const Control& control)
      : constraints_(constraints), control_(control) {}

  // Call it when the constraints' shape has changed. False if the fronts would not fit in memory.
  bool Analyze();
  // Takes a weight for each slot. False if told to stop.
  bool Factor(const Vector& weights, PivotTolerance tolerance);
  // Changes the multipliers by `step`, and so the prices by `price_step`, such that
  // slots + weights · price_step meets `target`.
  void Solve(const Vector& slots, const Vector& target, Vector& step, Vector& price_step);

 private:
  // A front's rows are the links that enter the span, the span's own, and the links that leave it.
  struct Span {
    size_t begin = 0;  // Periods.
    size_t end = 0;
    size_t first_link = 0;  // In `cut_links_`: the entering ones, then the leaving ones.
    size_t entering = 0;
    size_t leaving = 0;
    size_t size = 0;
  };

  void CloseSpan(size_t end);
  void CombineParts(const Vector& weights);
  bool AssembleRows(const Span& span, const Vector& weights, double* front);
  void AssembleLinks(const Span& span, const Vector& weights, double* front);
  size_t CutColumn(size_t link) const { return cut_links_[link] % constraints_.ramped; }

  const Equations& constraints_;
  const Control& control_;
  std::vector<Span> spans_;
  std::vector<size_t> cut_links_;
  std::vector<size_t> constraint_at_;  // For each row of the chain.
  RampChains chains_;
  FrontChain fronts_;

  // A reserve row acts on a whole cell as if its coefficient were the upper part's share of the
  // weight, with a remainder on the diagonal.
  Vector upper_share_;
  Vector reserve_remainder_;
  std::vector<const double*> coefficients_;  // For each row.
  Vector response_;
  Vector spread_;
  Vector sums_;
  Vector residual_;
  Vector unknowns_;
  Vector push_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_NEWTON_SYSTEM_H_
