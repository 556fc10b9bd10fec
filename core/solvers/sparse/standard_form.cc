#include "core/solvers/sparse/standard_form.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/sparse/envelope.h"

namespace merit::sparse {
namespace {

constexpr int kRowsBetweenStops = 16'384;
constexpr size_t kScaleSamples = 255;

// Counts from the allowed value nearest 0, so that a wide range costs no precision.
double AddSegments(int column, const std::vector<Piece>& pieces, bool with_costs,
                   StandardForm& form) {
  const double base = Interval{pieces.front().range.low, pieces.back().range.high}.Clamp(0);
  const double cost_weight = with_costs ? 1 : 0;
  bool has_constant = false;
  for (const Piece& piece : pieces) {
    const double from = piece.range.Clamp(base);
    if (from == base && !std::exchange(has_constant, true)) {
      form.constant += cost_weight * piece.CostAt(base);
    }
    if (piece.range.width() <= Presolve::kNoWidth) continue;
    form.segments.Add(column, {piece.range.low - from, piece.range.high - from},
                      cost_weight * piece.SlopeAt(from),
                      cost_weight * (piece.quadratic + 3 * piece.cubic * (from - piece.range.low)),
                      cost_weight * piece.cubic);
  }
  return base;
}

double MedianOr(Vector& values, double otherwise) {
  if (values.empty()) return otherwise;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// Medians, so that a shortage price or a boundless flow does not set the scale.
void MeasureScale(StandardForm& form) {
  const Segments& segments = form.segments;
  std::vector<size_t> priced;
  form.steepest_slope = 0;
  for (size_t k = 0; k < segments.size(); ++k) {
    const double steepest =
        std::max(std::abs(segments.SlopeAt(k, std::max(segments.low[k], -1e4))),
                 std::abs(segments.SlopeAt(k, std::min(segments.high[k], 1e4))));
    if (steepest > 0) priced.push_back(k);
    form.steepest_slope = std::max(form.steepest_slope, steepest);
  }
  Vector widths;
  Vector slopes;
  const size_t count = priced.empty() ? segments.size() : priced.size();
  for (size_t sample = 0; sample < std::min(count, kScaleSamples); ++sample) {
    // A prime stride visits all kinds of variable, however they alternate.
    const size_t at = count <= kScaleSamples ? sample : sample * 2'654'435'761 % count;
    const size_t k = priced.empty() ? at : priced[at];
    widths.push_back(std::min(segments.high[k] - segments.low[k], 1e3));
    if (!priced.empty())
      slopes.push_back(
          std::abs(segments.SlopeAt(k, std::min(segments.high[k], widths.back() / 2))));
  }
  // Deep in a tree most ranges are slivers, but the few others must still be able to move.
  const double widest = widths.empty() ? 1 : std::ranges::max(widths);
  form.scale_mw = std::max({MedianOr(widths, 1), std::min(widest / 10, 1.0), 1e-3});
  form.scale_price = std::max(MedianOr(slopes, 1), 1e-6 * form.steepest_slope);
  if (form.scale_price == 0) form.scale_price = 1;
}

// A line that the units barely move has weights so small that the regularization would swamp them.
double RowScale(double largest_weight) {
  constexpr double kLeastWeight = 1.0 / 16;
  if (largest_weight >= kLeastWeight || largest_weight == 0) return 1;
  return std::ldexp(1.0, std::min(-std::ilogb(largest_weight), 36));
}

// The row reads activity + slack = target. An end that the activity cannot reach is moved well
// clear of it, so that it never binds. Returns whether the row has any slack.
bool AddSlack(int column, Interval allowed, Interval reach, const Misses* misses,
              StandardForm& form) {
  const size_t before = form.segments.size();
  const double margin = form.scale_mw + reach.width() / 8;
  const bool from_high =
      allowed.high < kInfinity &&
      (allowed.low < reach.low || std::abs(allowed.high) <= std::abs(allowed.low));
  const double target = from_high ? allowed.high : allowed.low;
  const Interval kept = {std::max(allowed.low, std::min(reach.low, target) - margin),
                         std::min(allowed.high, std::max(reach.high, target) + margin)};
  form.target.push_back(target);
  if (kept.width() > Presolve::kNoWidth) {
    form.segments.Add(column, {target - kept.high, target - kept.low}, 0);
  }
  if (misses != nullptr && kept.low == allowed.low) {
    const double most = std::min(misses->most, std::max(allowed.low - reach.low, 0.0) + margin);
    form.segments.Add(column, {0, most}, misses->price);
  }
  if (misses != nullptr && kept.high == allowed.high) {
    const double most = std::min(misses->most, std::max(reach.high - allowed.high, 0.0) + margin);
    form.segments.Add(column, {-most, 0}, -misses->price);
  }
  return form.segments.size() > before;
}

}  // namespace

void Segments::Clear() {
  column.clear();
  for (Vector* field : {&low, &high, &slope, &quadratic, &cubic}) field->clear();
}

void Segments::Add(int to_column, Interval box, double linear, double square, double cube) {
  column.push_back(to_column);
  low.push_back(box.low);
  high.push_back(box.high);
  slope.push_back(linear);
  quadratic.push_back(square);
  cubic.push_back(cube);
}

bool StandardForm::Build(const Program& program, const Presolve& presolve, bool with_costs,
                         const Misses& misses, const Control& control) {
  const std::span<const Interval> ranges = presolve.ranges();
  segments.Clear();
  variable_of_column.clear();
  target.clear();
  row_scales.clear();
  has_hulls = false;
  base.resize(ranges.size());
  constant = with_costs ? program.constant : 0;
  std::vector<int> column_of(ranges.size(), kNone);
  std::vector<Piece> pieces;
  for (int j = 0; j < program.variable_count(); ++j) {
    if (j % kRowsBetweenStops == kRowsBetweenStops - 1 && control.ShouldStop()) return false;
    const size_t before = segments.size();
    const int column = static_cast<int>(variable_of_column.size());
    has_hulls |= !FindEnvelope(program, j, ranges[j], pieces);
    base[j] = AddSegments(column, pieces, with_costs, *this);
    if (segments.size() == before) continue;
    column_of[j] = column;
    variable_of_column.push_back(j);
  }
  MeasureScale(*this);

  linear::SparseMatrix by_row;
  int columns = static_cast<int>(variable_of_column.size());
  for (const int row : presolve.rows()) {
    if (target.size() % kRowsBetweenStops == 1'000 && control.ShouldStop()) return false;
    long double at_base = 0;
    Interval reach;
    double largest = 0;
    for (const auto& [j, weight] : program.constraints.terms(row)) {
      at_base += weight * base[j];
      if (column_of[j] == kNone) continue;
      by_row.Add(column_of[j], weight);
      largest = std::max(largest, std::abs(weight));
      reach.low += weight * ((weight > 0 ? ranges[j].low : ranges[j].high) - base[j]);
      reach.high += weight * ((weight > 0 ? ranges[j].high : ranges[j].low) - base[j]);
    }
    const double scale = row_scales.emplace_back(RowScale(largest));
    for (size_t at = by_row.start.back(); scale != 1 && at < by_row.value.size(); ++at)
      by_row.value[at] *= scale;
    const Interval allowed = program.constraints.range(row);
    const bool is_exact =
        misses.most == 0 || (row < std::ssize(misses.is_exact) && misses.is_exact[row] != 0);
    const Misses scaled = {misses.price / scale, misses.most * scale};
    if (AddSlack(columns,
                 {scale * static_cast<double>(allowed.low - at_base),
                  scale * static_cast<double>(allowed.high - at_base)},
                 {scale * reach.low, scale * reach.high}, is_exact ? nullptr : &scaled, *this)) {
      by_row.Add(columns++, 1);
    }
    by_row.EndColumn();
  }
  by_row.rows = columns;
  by_row.TransposeInto(matrix);
  return true;
}

void StandardForm::SumSegments(const Vector& values, Vector& columns) const {
  if (std::ssize(values) == matrix.columns()) {
    columns = values;
    return;
  }
  columns.assign(matrix.columns(), 0.0);
  for (size_t k = 0; k < values.size(); ++k) columns[segments.column[k]] += values[k];
}

double StandardForm::Residual(const Vector& columns, Vector& residual) const {
  residual.assign(target.size(), 0.0);
  matrix.AddProduct(columns, residual);
  double largest = 0;
  for (size_t i = 0; i < target.size(); ++i) {
    residual[i] = target[i] - residual[i];
    if (!(std::abs(residual[i]) <= largest))
      largest = std::isnan(residual[i]) ? kInfinity : std::abs(residual[i]);
  }
  return largest;
}

double StandardForm::Objective(const Vector& values) const {
  long double cost = constant;
  for (size_t k = 0; k < values.size(); ++k) cost += segments.CostAt(k, values[k]);
  return static_cast<double>(cost);
}

}  // namespace merit::sparse
