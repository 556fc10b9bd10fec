#include "core/solvers/interior_point/formulation.h"

#include <algorithm>
#include <cmath>

#include "core/solvers/convexifier.h"
#include "core/solvers/kernels.h"

namespace merit::convex {
namespace {

// Keeps a row that uses all of its tolerated miss within `kForgivenMw` after rounding.
constexpr double kRowRoundingMw = 5e-10;
constexpr size_t kScaleSamples = 256;
// The softness of a curvature row that is to have no effect.
constexpr double kNoCurvature = 1e40;

double Median(Vector& values) {
  double* middle = values.data() + values.size() / 2;
  std::nth_element(values.data(), middle, values.data() + values.size());
  return *middle;
}

}  // namespace

Formulation::Formulation(const Model& model, const Control& control)
    : model_(model), control_(control), layout_(model, control) {
  for (const double mw : model.demand_mw) peak_load_mw_ = std::max(peak_load_mw_, std::abs(mw));
  if (model.losses) {
    const Convexifier convexifier(model.losses->b);
    curvature_ = {convexifier.Shift(1, control), convexifier.QuickShift(-1)};
    curvature_->directions = convexifier.Root(curvature_->below, control).value_or(Table<double>());
    delivered_ = Table<double>(model.period_count(), model.unit_count());
  }
}

bool Formulation::SetCells(bool with_costs) {
  if (!layout_.Build(constraints_, variables_, allowed_)) return false;
  first_row_variable_ = variables_.size();
  if (!with_costs) {
    for (Vector* cost : {&variables_.slope, &variables_.quadratic, &variables_.cubic}) {
      std::fill(cost->begin(), cost->end(), 0.0);
    }
  }
  MeasureScale();
  return true;
}

// Medians over the generators, so that a shortage price or a boundless unit does not set the scale.
void Formulation::MeasureScale() {
  const double far = peak_load_mw_ > 0 ? peak_load_mw_ : kInfinity;
  const size_t count = layout_.first_variable(constraints_.cell_count());
  steepest_slope_ = model_.missing_reserve_price.value_or(0);
  for (size_t k = 0; k < count; ++k) {
    const double last = variables_.SlopeAt(k, std::min(variables_.width[k], far));
    steepest_slope_ = std::max({steepest_slope_, std::abs(variables_.slope[k]), std::abs(last)});
  }
  Vector& widths = work_;
  Vector& slopes = activity_;
  widths.clear();
  slopes.clear();
  const size_t samples = std::min(count, kScaleSamples);
  for (size_t sample = 0; sample < samples; ++sample) {
    // A prime stride visits all units, whatever their number.
    const size_t k = samples == count ? sample : sample * 2'654'435'761 % count;
    const int unit = layout_.unit_in(variables_.slot[k] % constraints_.cell_count());
    if (unit >= model_.generator_count) continue;
    widths.push_back(std::min(variables_.width[k], far));
    const double slope = std::abs(variables_.SlopeAt(k, widths.back() / 2));
    if (slope > 0) slopes.push_back(slope);
  }
  if (steepest_slope_ == 0) steepest_slope_ = 1;
  scale_.mw = widths.empty() ? 1 : std::max(Median(widths), 1e-6);
  scale_.price =
      slopes.empty() ? steepest_slope_ : std::max(Median(slopes), 1e-7 * steepest_slope_);
}

size_t Formulation::AddCoefficients(std::span<const double> by_unit) {
  const size_t start = constraints_.coefficients.size();
  for (size_t column = 0; column < constraints_.columns; ++column) {
    constraints_.coefficients.push_back(by_unit[layout_.unit_in(column)]);
  }
  return start;
}

Interval Formulation::Reach(const Row& row) const {
  Interval reach;
  const size_t first_cell = row.period * constraints_.columns;
  const size_t end = layout_.first_variable(first_cell + constraints_.columns);
  for (size_t k = layout_.first_variable(first_cell); k < end; ++k) {
    const bool upper = variables_.slot[k] >= constraints_.cell_count();
    const size_t column = variables_.slot[k] - first_cell - (upper ? constraints_.cell_count() : 0);
    const double coefficient =
        row.kind == Row::Kind::kReserve ? upper : constraints_.CoefficientsOf(row)[column];
    const double full = coefficient * variables_.direction[k] * variables_.width[k];
    reach.low += std::min(full, 0.0);
    reach.high += std::max(full, 0.0);
  }
  return reach;
}

// Leaves out a row that cannot bind. One that can just be reached stays, since it
// may set the price of one more MW.
void Formulation::AddRow(const Row& row, Interval allowed) {
  const Interval reach = Reach(row);
  if (reach.width() == 0 && std::abs(allowed.Clamp(0)) <= kToleranceMw) return;
  if (allowed.low == -kInfinity && reach.high < allowed.high - kToleranceMw) return;
  constraints_.rows.push_back(row);
  allowed_.push_back(allowed);
  reach_.push_back(reach);
}

void Formulation::AddBalance(int period) {
  // In doubles, the rounding of thousands of equal outputs reaches the audit's tolerance.
  long double wanted = model_.demand_mw[period];
  for (const double mw : layout_.base().row(period)) wanted -= mw;
  const auto target = static_cast<double>(wanted);
  AddRow({Row::Kind::kBalance, period}, {target, target});
}

// Fills the period's `delivered_`, and returns the balance row's target for that tangent plane.
double Formulation::LinearizeLosses(int period, std::span<const double> outputs) {
  const LossModel& losses = *model_.losses;
  double target = model_.demand_mw[period] + losses.b00;
  for (int i = 0; i < model_.unit_count(); ++i) {
    const double half_slope = Dot(losses.b.row(i).data(), outputs.data(), outputs.size());
    delivered_(period, i) = 1 - losses.b0[i] - 2 * half_slope;
    target -= half_slope * outputs[i] + delivered_(period, i) * layout_.base()(period, i);
  }
  return target;
}

void Formulation::AddLossyBalance(int period, size_t directions) {
  const double target = LinearizeLosses(period, layout_.base().row(period));
  const size_t before = constraints_.rows.size();
  AddRow({Row::Kind::kBalance, period, AddCoefficients(delivered_.row(period))}, {target, target});
  if (constraints_.rows.size() == before) return;
  for (int j = 0; j < curvature_->directions.rows(); ++j) {
    constraints_.rows.push_back(
        {Row::Kind::kCurvature, period, directions + j * constraints_.columns, kNoCurvature});
    allowed_.push_back({-kInfinity, kInfinity});
    reach_.emplace_back();
  }
}

void Formulation::AddReserve(int period) {
  if (model_.reserve_mw.empty() || model_.reserve_mw[period] <= 0) return;
  const double spare = layout_.Reserve(period, layout_.base()) - model_.reserve_mw[period];
  AddRow({Row::Kind::kReserve, period}, {-kInfinity, spare});
}

void Formulation::AddSlacks() {
  for (size_t r = 0; r < constraints_.rows.size(); ++r) {
    const Row& row = constraints_.rows[r];
    const size_t slot = constraints_.first_slack() + constraints_.ramp_count() + r;
    const Interval allowed = allowed_[constraints_.ramp_count() + r];
    if (row.kind == Row::Kind::kCurvature) {
      constraints_.target.push_back(0);
    } else {
      constraints_.target.push_back(allowed.high);
      const double below = std::max(allowed.high - reach_[r].low, 0.0) + scale_.mw;
      if (row.kind == Row::Kind::kReserve) variables_.Add(slot, 1, below, 0);
    }
    if (IsPriced(row)) {
      variables_.Add(slot, -1, reach_[r].high - allowed.high + scale_.mw,
                     *model_.missing_reserve_price);
    }
  }
}

void Formulation::AddPenalized(const Penalties& penalties) {
  first_penalized_ = variables_.size();
  for (size_t r = 0; r < constraints_.rows.size(); ++r) {
    const Row& row = constraints_.rows[r];
    if (IsPriced(row)) continue;
    const size_t slot = constraints_.first_slack() + constraints_.ramp_count() + r;
    const Interval allowed = allowed_[constraints_.ramp_count() + r];
    const double premium =
        1 + penalties.early_premium * (1 - static_cast<double>(row.period) / model_.period_count());
    const auto add = [&](double direction, double most_mw, double balance_price) {
      const double price =
          premium * (row.kind == Row::Kind::kBalance ? balance_price : penalties.reserve);
      variables_.Add(slot, direction, 2 * std::abs(most_mw) + scale_.mw, price);
      if (penalties.tolerated_share) {
        variables_.Add(slot, direction, kForgivenMw - kRowRoundingMw,
                       *penalties.tolerated_share * price);
      }
    };
    if (allowed.low > -kInfinity) add(1, allowed.low - reach_[r].low, penalties.shortfall);
    if (allowed.high < kInfinity) add(-1, reach_[r].high - allowed.high, penalties.surplus);
  }
}

bool Formulation::SetRows(const Penalties& penalties) {
  variables_.Resize(first_row_variable_);
  allowed_.resize(constraints_.ramp_count());
  reach_.clear();
  constraints_.target.resize(constraints_.ramp_count());
  constraints_.rows.clear();
  constraints_.first_row.assign(1, 0);
  // Every lossless balance has these coefficients.
  constraints_.coefficients.assign(constraints_.columns, 1.0);
  const size_t directions = constraints_.coefficients.size();
  for (int j = 0; curvature_ && j < curvature_->directions.rows(); ++j) {
    AddCoefficients(curvature_->directions.row(j));
  }
  for (int t = 0; t < model_.period_count(); ++t) {
    if (curvature_) {
      AddLossyBalance(t, directions);
    } else {
      AddBalance(t);
    }
    if (penalties.reserve > 0) AddReserve(t);
    if (control_.ShouldStop()) return false;
    constraints_.first_row.push_back(constraints_.rows.size());
  }
  AddSlacks();
  AddPenalized(penalties);
  return true;
}

void Formulation::Linearize(const Point& point) {
  if (!curvature_) return;
  layout_.Outputs(point.slots, outputs_);
  const size_t columns = constraints_.columns;
  double price = 0;
  for (size_t r = 0; r < constraints_.rows.size(); ++r) {
    Row& row = constraints_.rows[r];
    const size_t constraint = constraints_.ramp_count() + r;
    double* coefficients = constraints_.coefficients.data() + row.coefficients;
    double& target = constraints_.target[constraint];
    if (row.kind == Row::Kind::kBalance) {
      target = LinearizeLosses(row.period, outputs_.row(row.period));
      allowed_[constraint] = {target, target};
      price = point.multipliers[constraint];
      work_.resize(columns);
      for (size_t column = 0; column < columns; ++column) {
        const int unit = layout_.unit_in(column);
        coefficients[column] = delivered_(row.period, unit);
        work_[column] = outputs_(row.period, unit) - layout_.base()(row.period, unit);
      }
    } else if (row.kind == Row::Kind::kCurvature) {
      // At a negative price the curvature is concave, and the Newton step does without it.
      row.softness = price * kNoCurvature > 1 ? 0.5 / price : kNoCurvature;
      target = Dot(coefficients, work_.data(), columns);
    }
  }
}

Formulation::Errors Formulation::Measure(const Point& point) {
  constraints_.Activity(point.slots, activity_);
  Errors errors;
  for (size_t i = 0; i < constraints_.size(); ++i) {
    const double residual =
        activity_[i] + point.slots[constraints_.first_slack() + i] - constraints_.target[i];
    if (!std::isfinite(residual)) return {kInfinity, kInfinity};
    errors.residual_mw = std::max(errors.residual_mw, std::abs(residual));
    errors.miss_mw = std::max(errors.miss_mw, std::abs(Miss(i)));
  }
  return errors;
}

}  // namespace merit::convex
