#include "core/solvers/sparse/presolve.h"

#include <algorithm>
#include <cmath>

#include "core/model/duality.h"
#include "core/solvers/sparse/envelope.h"

namespace merit::sparse {
namespace {

constexpr int kMostPasses = 8;
// A miss this small is the rounding of the problem's own figures.
constexpr double kRoundingMiss = 2e-9;
constexpr double kRoomToSpare = 1e-5;

// The slope just above `value` if `is_up`, and else just below it.
double SlopeBeside(const std::vector<Piece>& pieces, double value, bool is_up) {
  const auto piece = std::partition_point(pieces.begin(), pieces.end() - 1, [&](const Piece& own) {
    return is_up ? own.range.high <= value : own.range.high < value;
  });
  return piece->SlopeAt(value);
}

}  // namespace

bool Presolve::Run(const Program& program, std::span<const Interval> ranges,
                   std::span<const int> left_out, bool may_narrow) {
  ranges_.assign(ranges.begin(), ranges.end());
  narrowings_.clear();
  conflict_ = {kNone};
  std::vector<Piece> pieces;
  for (int j = 0; j < program.variable_count(); ++j) {
    if (ranges_[j].empty()) return false;
    const int curve = program.variables[j].curve;
    if (curve == kNone || program.curves[curve].zones.empty()) continue;
    FindEnvelope(program, j, ranges_[j], pieces);
    if (pieces.empty()) return false;
    ranges_[j] = {pieces.front().range.low, pieces.back().range.high};
  }
  rows_.clear();
  rows_.reserve(program.constraints.size());
  auto next_left_out = left_out.begin();
  for (int row = 0; row < program.constraints.size(); ++row) {
    if (next_left_out != left_out.end() && *next_left_out == row) {
      ++next_left_out;
    } else {
      rows_.push_back(row);
    }
  }
  for (int pass = 0; pass < kMostPasses && conflict_.variable == kNone; ++pass) {
    const size_t before = narrowings_.size();
    std::erase_if(rows_, [&](int row) {
      return conflict_.variable == kNone && Reduce(program, row, may_narrow);
    });
    const bool fixed_some =
        std::any_of(narrowings_.begin() + static_cast<ptrdiff_t>(before), narrowings_.end(),
                    [](const Narrowing& own) { return own.after.width() <= kNoWidth; });
    if (!fixed_some) break;
  }
  return true;
}

bool Presolve::Reduce(const Program& program, int row, bool may_narrow) {
  const Interval allowed = program.constraints.range(row);
  long double fixed_sum = 0;
  long double least = 0;
  long double most = 0;
  int free_count = 0;
  Term free;
  for (const Term& term : program.constraints.terms(row)) {
    const Interval range = ranges_[term.variable];
    if (range.width() <= kNoWidth) {
      fixed_sum += term.weight * range.low;
      continue;
    }
    least += term.weight * (term.weight > 0 ? range.low : range.high);
    most += term.weight * (term.weight > 0 ? range.high : range.low);
    ++free_count;
    free = term;
  }
  const auto fixed = static_cast<double>(fixed_sum);
  const Interval reach = {static_cast<double>(least + fixed_sum),
                          static_cast<double>(most + fixed_sum)};
  const double spare = may_narrow ? -kNoWidth : kRoomToSpare;
  if (reach.low >= allowed.low + spare && reach.high <= allowed.high - spare) return true;
  if (!may_narrow) return false;
  const double rounding = kRoundingMiss + 1e-14 * std::abs(fixed);
  if (reach.high < allowed.low - rounding) conflict_ = {row, 1};
  if (reach.low > allowed.high + rounding) conflict_ = {row, -1};
  if (conflict_.variable != kNone || free_count > 1) return false;
  return free_count == 0 || Narrow(program, row, free, fixed);
}

bool Presolve::Narrow(const Program& program, int row, Term term, double fixed) {
  const Interval allowed = program.constraints.range(row);
  const double one = (allowed.low - fixed) / term.weight;
  const double two = (allowed.high - fixed) / term.weight;
  const Interval before = ranges_[term.variable];
  Interval after = {before.Clamp(std::min(one, two)), before.Clamp(std::max(one, two))};
  if (after.high - before.low <= kNoWidth) after = {before.low, before.low};
  if (before.high - after.low <= kNoWidth) after = {before.high, before.high};
  // Rounding could cut off a zone's edge, or the cheaper of two fuels where they meet.
  const int curve = program.variables[term.variable].curve;
  const bool is_an_end = after.high == before.low || after.low == before.high;
  if (curve != kNone && !is_an_end && !IsConvexWithin(program.curves[curve], before)) return false;
  ranges_[term.variable] = after;
  narrowings_.push_back(
      {row, term, after.low > before.low, after.high < before.high, after, before});
  return true;
}

std::vector<Interval> Presolve::ranges_before_narrowing() const {
  std::vector<Interval> ranges = ranges_;
  for (auto own = narrowings_.rbegin(); own != narrowings_.rend(); ++own) {
    ranges[own->term.variable] = own->before;
  }
  return ranges;
}

// A variable that presses on an end which some constraint gave it hands that constraint its
// reduced cost. Later narrowings rest on earlier ones, so they are undone first.
void Presolve::RestoreMultipliers(const Program& program, bool with_costs,
                                  std::span<double> multipliers) const {
  if (narrowings_.empty()) return;
  std::vector<double> prices = PricesOf(program, multipliers);
  std::vector<Piece> pieces = {Piece()};
  for (auto own = narrowings_.rbegin(); own != narrowings_.rend(); ++own) {
    const int j = own->term.variable;
    if (with_costs) FindEnvelope(program, j, own->before, pieces);
    double pressure = 0;
    if (own->raised_low) {
      pressure += std::max(0.0, SlopeBeside(pieces, own->after.low, false) - prices[j]);
    }
    if (own->lowered_high) {
      pressure += std::min(0.0, SlopeBeside(pieces, own->after.high, true) - prices[j]);
    }
    if (pressure == 0) continue;
    const double multiplier = pressure / own->term.weight;
    multipliers[own->row] += multiplier;
    for (const Term& term : program.constraints.terms(own->row)) {
      prices[term.variable] += multiplier * term.weight;
    }
  }
}

}  // namespace merit::sparse
