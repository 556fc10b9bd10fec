// A dispatch problem in the standard form: the cells' layout, and on top of it each period's rows.
//
// Every row may be missed at a penalty. The formulation therefore always has an interior and
// bounded multipliers, even when demand equals capacity or nothing is feasible.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_FORMULATION_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_FORMULATION_H_

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/solvers/interior_point/cell_costs.h"
#include "core/solvers/interior_point/cell_layout.h"
#include "core/solvers/interior_point/standard_form.h"

namespace merit::convex {

// The price of missing a row by one MW. Reserve is left out if its price is 0.
struct Penalties {
  double shortfall = 0;
  double surplus = 0;
  double reserve = 0;
  // If set, a miss within the audit's tolerance costs this share of its penalty.
  std::optional<double> tolerated_share;
  // The first period's penalties are higher than the last's by this share, to break ties.
  double early_premium = 0;

  static Penalties All(double price) { return {price, price, price}; }
};

// Bounds the loss matrix B between diagonal matrices: −diag(below) ⪯ B ⪯ diag(above).
struct LossCurvature {
  std::vector<double> below;  // 0 if B is positive semidefinite.
  std::vector<double> above;
  // Directions by unit, whose outer products sum to B + diag(below).
  Table<double> directions;
};

class Formulation {
 public:
  Formulation(const Model& model, const Control& control);

  // See `CellLayout`.
  bool SetRanges(const CellCosts& costs) { return layout_.SetRanges(costs); }
  // Without `with_costs`, only the penalties remain to minimize. False if told to stop.
  bool SetCells(bool with_costs);
  // Replaces the rows. False if told to stop.
  bool SetRows(const Penalties& penalties);
  // Moves the losses' tangent planes and curvature to the point. Does nothing without losses.
  void Linearize(const Point& point);

  struct Errors {
    double residual_mw = 0;  // The worst equation, slacks included.
    double miss_mw = 0;      // The worst constraint of the model.
  };
  Errors Measure(const Point& point);
  // How far the activity lies above (positive) or below its allowed range, as of `Measure`.
  double Excess(size_t constraint) const {
    return activity_[constraint] - allowed_[constraint].Clamp(activity_[constraint]);
  }
  // The same, but 0 for a row that may be missed at a price.
  double Miss(size_t constraint) const {
    const size_t ramps = constraints_.ramp_count();
    return constraint >= ramps && IsPriced(constraints_.rows[constraint - ramps])
               ? 0
               : Excess(constraint);
  }
  // Whether it may be missed at the user's own price.
  bool IsPriced(const Row& row) const {
    return row.kind == Row::Kind::kReserve && model_.missing_reserve_price.has_value();
  }
  // What one more MW of the unit's output adds to the period's balance.
  double Delivered(int period, int unit) const { return curvature_ ? delivered_(period, unit) : 1; }

  const Model& model() const { return model_; }
  const CellLayout& layout() const { return layout_; }
  const Equations& constraints() const { return constraints_; }
  const Variables& variables() const { return variables_; }
  // For each constraint, the range of its activity; infinite on a side that cannot bind.
  const std::vector<Interval>& allowed() const { return allowed_; }
  // The variables from here on are the penalized misses.
  size_t first_penalized() const { return first_penalized_; }
  Scale scale() const { return scale_; }
  double steepest_slope() const { return steepest_slope_; }
  const std::optional<LossCurvature>& curvature() const { return curvature_; }

 private:
  void MeasureScale();
  // Copies the columns' entries of a vector by unit, and returns where they start.
  size_t AddCoefficients(std::span<const double> by_unit);
  Interval Reach(const Row& row) const;
  void AddRow(const Row& row, Interval allowed);
  void AddBalance(int period);
  void AddLossyBalance(int period, size_t directions);
  void AddReserve(int period);
  void AddSlacks();
  void AddPenalized(const Penalties& penalties);
  double LinearizeLosses(int period, std::span<const double> outputs);

  const Model& model_;
  const Control& control_;
  CellLayout layout_;
  std::optional<LossCurvature> curvature_;

  Equations constraints_;
  Variables variables_;
  std::vector<Interval> allowed_;
  std::vector<Interval> reach_;  // For each row, the activities that the cells' ranges allow.
  size_t first_row_variable_ = 0;
  size_t first_penalized_ = 0;
  Scale scale_;
  double steepest_slope_ = 0;
  double peak_load_mw_ = 0;

  Table<double> delivered_;  // With losses: the share of one more MW that reaches the load.
  Dispatch outputs_;
  Vector activity_;
  Vector work_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_FORMULATION_H_
