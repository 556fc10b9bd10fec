// Finds the whole range of a price over all optimal multipliers. Its high end is what one more MW
// costs, and its low end what one MW less saves, whatever the solver or the order of the input.
//
// Multipliers may change in any way that keeps each marginal variable's price, and makes no other
// move pay. The first rule leaves a null space, which is usually empty or splits into small parts.
// The second is a polyhedron within each part.

#ifndef MERIT_CORE_SOLVERS_SENSITIVITY_PRICE_RANGES_H_
#define MERIT_CORE_SOLVERS_SENSITIVITY_PRICE_RANGES_H_

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/sensitivity/optimum.h"
#include "core/solvers/sensitivity/polyhedron.h"

namespace merit::sensitivity {

struct PriceRange {
  double found = 0;  // At the solver's multipliers.
  // An end is infinite where no move that way is feasible. Nothing if that took too much work.
  std::optional<Interval> range;

  bool is_unique() const { return range && range->width() <= 1e-7 * (1 + std::abs(found)); }
  // What one more costs, or where no more is feasible, what one less saves.
  std::optional<double> OfOneMore() const {
    if (!range) return found;
    if (range->high < kInfinity) return range->high;
    return range->low > -kInfinity ? std::optional(range->low) : std::nullopt;
  }
};

class PriceRanges {
 public:
  // Everything given must outlive it. Only constraints that the cone has as priced may be asked
  // for.
  PriceRanges(const Optimum& optimum, const Cone& cone, const Control& control);

  // Whether the constraint's multiplier may differ between optimal ones.
  bool MayVary(int constraint) const;
  // Of Σ weight · multiplier, where each term's `variable` is a constraint.
  PriceRange Of(std::span<const Term> terms);
  PriceRange Of(int constraint) { return Of(std::array{Term{constraint, 1}}); }
  // Whether some range has taken too much work.
  bool gave_up() const { return gave_up_; }

 private:
  struct Part {
    std::vector<int> faces;
    int size = 0;
    std::optional<Polyhedron> polyhedron;
  };

  bool FindNullSpace();
  void FindFaces();
  // Adds the directions' share in a row to `projection_`.
  void Project(int row, double weight);
  std::vector<Term> TakeProjection(double size);
  std::optional<Interval> RangeIn(Part& part, std::vector<Term> objective);

  const Optimum& optimum_;
  const Cone& cone_;
  const Control& control_;
  bool is_known_ = false;
  bool gave_up_ = false;
  linear::SparseMatrix directions_of_row_;  // A basis of the null space, by the cone's rows.
  std::vector<uint8_t> is_undecided_;       // Rows whose part of the null space is too large.
  linear::SparseMatrix faces_;              // A column for each.
  std::vector<double> limits_;
  std::vector<int> part_of_direction_;
  std::vector<int> place_in_part_;
  std::map<int, Part> parts_;
  std::vector<double> projection_;
  std::vector<int> projected_;
  int64_t work_left_ = 0;
};

}  // namespace merit::sensitivity

#endif  // MERIT_CORE_SOLVERS_SENSITIVITY_PRICE_RANGES_H_
