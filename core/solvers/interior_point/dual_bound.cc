#include "core/solvers/interior_point/dual_bound.h"

#include <algorithm>
#include <cmath>

namespace merit::convex {
namespace {

// The share of each term that is set aside for its rounding error.
constexpr double kRounding = 5e-16;

// The least of linear·v + quadratic·v² + cubic·v³ for v in [0, width].
double Least(double linear, double quadratic, double cubic, double width) {
  const auto at = [&](double v) { return v * (linear + v * (quadratic + v * cubic)); };
  const double least = std::min(0.0, at(width));
  if (cubic == 0 && quadratic <= 0) return least;
  const double discriminant = quadratic * quadratic - 3 * cubic * linear;
  if (discriminant < 0) return least;
  const double root = std::sqrt(discriminant);
  const double v = quadratic > 0 ? -linear / (quadratic + root) : (root - quadratic) / (3 * cubic);
  return v > 0 && v < width ? std::min(least, at(v)) : least;
}

}  // namespace

void DualBound::TakeMultipliers(const Vector& multipliers, double cost_weight) {
  const Equations& constraints = formulation_.constraints();
  multipliers_ = multipliers;
  for (size_t i = 0; i < multipliers_.size(); ++i) {
    const Interval allowed = formulation_.allowed()[i];
    if (allowed.low == -kInfinity) multipliers_[i] = std::min(multipliers_[i], 0.0);
    if (allowed.high == kInfinity) multipliers_[i] = std::max(multipliers_[i], 0.0);
  }
  for (size_t r = 0; r < constraints.rows.size(); ++r) {
    if (!formulation_.IsPriced(constraints.rows[r])) continue;
    double& multiplier = multipliers_[constraints.ramp_count() + r];
    multiplier = std::max(multiplier, -cost_weight * *formulation_.model().missing_reserve_price);
  }
  constraints.Price(multipliers_, prices_);
}

double DualBound::SideValue(size_t constraint) const {
  const double multiplier = multipliers_[constraint];
  const Interval allowed = formulation_.allowed()[constraint];
  return multiplier == 0 ? 0 : multiplier * (multiplier > 0 ? allowed.low : allowed.high);
}

int DualBound::UnitOfLink(size_t link) const {
  const Equations& constraints = formulation_.constraints();
  return formulation_.layout().unit_in(link / constraints.ramped * constraints.columns +
                                       link % constraints.ramped);
}

double DualBound::LossCurvatureOf(size_t period, int unit) const {
  const Equations& constraints = formulation_.constraints();
  const size_t first = constraints.first_row[period];
  if (!formulation_.curvature() || first == constraints.first_row[period + 1] ||
      constraints.rows[first].kind != Row::Kind::kBalance) {
    return 0;
  }
  const double price = multipliers_[constraints.ramp_count() + first];
  return price > 0 ? price * formulation_.curvature()->below[unit]
                   : -price * formulation_.curvature()->above[unit];
}

double DualBound::Minimize(const Point& point, double cost_weight) {
  const Equations& constraints = formulation_.constraints();
  const Variables& variables = formulation_.variables();
  const CellLayout& layout = formulation_.layout();
  TakeMultipliers(point.multipliers, cost_weight);
  long double sum = cost_weight * layout.base_cost();
  double magnitude = std::abs(cost_weight * layout.base_cost());
  for (size_t i = 0; i < multipliers_.size(); ++i) {
    sum += SideValue(i);
    magnitude += std::abs(SideValue(i));
  }
  size_t cell = 0;
  for (size_t t = 0; t < constraints.periods; ++t) {
    for (size_t column = 0; column < constraints.columns; ++column) {
      const double bend = formulation_.curvature() ? LossCurvatureOf(t, layout.unit_in(cell)) : 0;
      // How far the start of the segment lies from the point, and the value there.
      double away = 0;
      if (bend != 0) {
        away -= point.slots[cell];
        if (constraints.has_upper) away -= point.slots[constraints.cell_count() + cell];
      }
      double value = -bend * away * away;
      double least = value;
      for (size_t k = layout.first_variable(cell); k < layout.first_variable(cell + 1); ++k) {
        const double width = variables.width[k];
        const double linear =
            cost_weight * variables.slope[k] -
            variables.direction[k] * (prices_[variables.slot[k]] + 2 * bend * away);
        const double quadratic = cost_weight * variables.quadratic[k] - bend;
        const double cubic = cost_weight * variables.cubic[k];
        least = std::min(least, value + Least(linear, quadratic, cubic, width));
        value += width * (linear + width * (quadratic + width * cubic));
        away += variables.direction[k] * width;
      }
      sum += least;
      magnitude -= least;
      ++cell;
    }
  }
  const double bound = static_cast<double>(sum) - kRounding * magnitude;
  return std::isfinite(bound) ? bound : -kInfinity;
}

double DualBound::Bound(const Point& point) { return last_bound_ = Minimize(point, 1); }

bool DualBound::ProvesInfeasible(const Point& point) {
  const double weighted_miss = Minimize(point, 0);
  const size_t ramps = formulation_.constraints().ramp_count();
  double forgiven = 0;
  for (size_t i = 0; i < multipliers_.size(); ++i) {
    forgiven += std::abs(multipliers_[i]) * (i < ramps ? kRampRoundingMw : kToleranceMw);
  }
  return forgiven > 0 && weighted_miss > forgiven;
}

Certificate DualBound::certificate() const {
  const Model& model = formulation_.model();
  const Equations& constraints = formulation_.constraints();
  Certificate certificate = {Vector(constraints.periods), Vector(constraints.periods),
                             Table<double>(model.period_count(), model.unit_count())};
  for (size_t link = constraints.ramped; link < constraints.ramp_count(); ++link) {
    if (multipliers_[link] == 0) continue;
    certificate.ramp(static_cast<int>(link / constraints.ramped), UnitOfLink(link)) =
        multipliers_[link];
  }
  for (size_t r = 0; r < constraints.rows.size(); ++r) {
    const Row& row = constraints.rows[r];
    const double multiplier = multipliers_[constraints.ramp_count() + r];
    if (row.kind == Row::Kind::kBalance) certificate.balance[row.period] = multiplier;
    if (row.kind == Row::Kind::kReserve) certificate.reserve[row.period] = -multiplier;
  }
  return certificate;
}

void DualBound::Describe(Relaxed& relaxed) const {
  const Model& model = formulation_.model();
  const Equations& constraints = formulation_.constraints();
  const CellLayout& layout = formulation_.layout();
  relaxed.price = Table<double>(model.period_count(), model.unit_count());
  relaxed.ramp_price = relaxed.price;
  if (model.losses) relaxed.loss_curvature = relaxed.price;
  relaxed.reserve_price.assign(model.period_count(), 0.0);

  // Activities count from the base outputs, and the caller's revenues from 0.
  double from_ramps = 0;
  for (size_t link = constraints.ramped; link < constraints.ramp_count(); ++link) {
    if (multipliers_[link] == 0) continue;
    const int t = static_cast<int>(link / constraints.ramped);
    const int unit = UnitOfLink(link);
    relaxed.ramp_price(t, unit) += multipliers_[link];
    relaxed.ramp_price(t - 1, unit) -= multipliers_[link];
    from_ramps += SideValue(link) +
                  multipliers_[link] * (layout.base()(t, unit) - layout.base()(t - 1, unit));
  }
  double from_rows = 0;
  for (size_t r = 0; r < constraints.rows.size(); ++r) {
    const Row& row = constraints.rows[r];
    const double multiplier = multipliers_[constraints.ramp_count() + r];
    if (multiplier == 0) continue;
    from_rows += SideValue(constraints.ramp_count() + r);
    if (row.kind == Row::Kind::kReserve) {
      relaxed.reserve_price[row.period] = -multiplier;
      from_rows -= multiplier * layout.Reserve(row.period, layout.base());
    } else {
      for (int i = 0; i < model.unit_count(); ++i) {
        relaxed.price(row.period, i) = multiplier * formulation_.Delivered(row.period, i);
      }
    }
  }
  for (size_t cell = 0; cell < relaxed.price.cells().size(); ++cell) {
    from_rows += relaxed.price.cells()[cell] * layout.base().cells()[cell];
  }
  relaxed.priced_bound = model.period_hours * last_bound_;
  relaxed.constant = model.period_hours * (from_rows + from_ramps);

  if (!formulation_.curvature()) return;
  for (int t = 0; t < model.period_count(); ++t) {
    for (int i = 0; i < model.unit_count(); ++i)
      relaxed.loss_curvature(t, i) = LossCurvatureOf(t, i);
  }
}

}  // namespace merit::convex
