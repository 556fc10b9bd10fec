// Finds prices for a box of windows, and says where to split the box.
//
// This is column generation. Each cell takes a convex combination of points on its own curve, which
// relaxes the curve to its convex hull. The restricted master problem, over the points found so
// far, gives prices. Minimizing each cell's cost less its revenue at those prices gives the cell's
// term in the bound. The output that reaches that minimum is the cell's next point.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_RELAXATION_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_RELAXATION_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "core/solvers/nonconvex/bounds/box_bound.h"
#include "core/solvers/nonconvex/bounds/coupling.h"
#include "core/solvers/nonconvex/bounds/region.h"
#include "core/solvers/nonconvex/bounds/restricted_master.h"

namespace merit::nonconvex {

// One part takes the cell's outputs up to `below_mw`, the other those from `above_mw`.
struct Split {
  int cell = 0;
  double below_mw = 0;
  double above_mw = 0;
};

// How close a bound must come to a cost.
struct Gap {
  double absolute = 0;
  double relative = 0;

  double At(double cost) const { return std::max(absolute, relative * std::abs(cost)); }
};

// For each cell, how much of its distortion the bound has gained on each side of a split there.
class PseudoCosts {
 public:
  explicit PseudoCosts(size_t cells) : sides_(cells) {}

  void Add(int cell, bool is_upper, double share) {
    Side& side = sides_[cell][is_upper ? 1 : 0];
    side.sum += std::clamp(share, 0.0, 2.0);
    ++side.count;
  }
  // The geometric mean of the two sides.
  double Share(int cell) const {
    const auto& [lower, upper] = sides_[cell];
    return std::sqrt(lower.sum / lower.count * upper.sum / upper.count);
  }

 private:
  // It starts with one typical observation.
  struct Side {
    double sum = 0.3;
    double count = 1;
  };

  std::vector<std::array<Side, 2>> sides_;
};

class BoxRelaxation {
 public:
  // `block_bounds` hold for the whole region, and are in rising order of `first`.
  BoxRelaxation(const Region& region, std::span<const BlockBound> block_bounds);

  // Raises the box's bound, until it reaches `cutoff` or the hulls are what keeps it low. False if
  // the program was not solved; the calls below need one that was, and a bound under the cutoff.
  bool Solve(Box& box, double cutoff, Gap gap, const Control& control);
  // The combinations' means, and their true cost, which is infinite if one is in a zone.
  const Stretch& solution() const { return solution_; }
  double solution_cost() const { return solution_cost_; }
  // A miss of the rows too small to matter to the gap, at their present prices.
  double ignored_mw() const { return ignored_mw_; }
  // `room` is how far the bound must rise. Nothing if the solution is on every curve and in
  // balance.
  std::optional<Split> ChooseSplit(double room, const PseudoCosts& pseudo_costs) const;
  void Tighten(Box& box, double cost) const { bound_.Tighten(box, cost); }
  // With every price kept and no block bound used.
  double plain_bound() const { return bound_.plain_bound(); }
  double distortion(int cell) const { return distortion_[cell]; }
  Effort effort() const { return effort_ + master_.effort(); }

 private:
  void AddPoint(int cell, double mw, double cost);
  void Start(const Box& box);
  void ReadSolution();
  double IgnoredMiss(Gap gap) const;
  void AddBestPoints();
  int CellToSplit(double room, const PseudoCosts& pseudo_costs) const;
  double Distortion();

  const Region& region_;
  const Horizon& horizon_;
  RestrictedMaster master_;
  Coupling coupling_;
  BoxBound bound_;
  bool has_block_bounds_;

  std::vector<RestrictedMaster::Combination> combinations_;
  Stretch solution_;
  double master_cost_ = 0;
  double solution_cost_ = 0;
  double ignored_mw_ = 0;
  Effort effort_ = 0;
  // For each cell, about how much its hull understates the cost.
  std::vector<double> distortion_;
  // For each cell, the MW of zone or imbalance that its combination hides.
  std::vector<double> breach_mw_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_BOX_RELAXATION_H_
