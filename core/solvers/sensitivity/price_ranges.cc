#include "core/solvers/sensitivity/price_ranges.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "core/linear/cholesky.h"
#include "core/solvers/disjoint_sets.h"

namespace merit::sensitivity {
namespace {

// A row that the others explain but for this share of its square depends on them.
constexpr double kDependentShare = 1e-11;
constexpr double kLeastEntry = 1e-8;
constexpr int kMostSolves = 400;
constexpr int kLargestPart = 2'000;
constexpr int64_t kLeastWork = 300'000'000;

// Takes from `values` all that the marginal columns can explain.
void ProjectOnNullSpace(const linear::SparseMatrix& marginal, const linear::Cholesky& factors,
                        std::vector<double>& values) {
  std::vector<double> prices(marginal.columns());
  std::vector<double> part(values.size());
  for (int pass = 0; pass < 2; ++pass) {
    marginal.MultiplyTransposed(values, prices);
    std::ranges::fill(part, 0.0);
    marginal.AddProduct(prices, part);
    factors.Solve(part);
    for (size_t i = 0; i < values.size(); ++i) values[i] -= part[i];
  }
}

linear::SparseMatrix MarginalColumns(const Cone& cone) {
  linear::SparseMatrix marginal = {.rows = cone.matrix.rows};
  for (int c = 0; c < cone.matrix.columns(); ++c) {
    if (!cone.columns[c].is_marginal) continue;
    for (size_t at = cone.matrix.start[c]; at < cone.matrix.start[c + 1]; ++at) {
      marginal.Add(cone.matrix.row[at], cone.matrix.value[at]);
    }
    marginal.EndColumn();
  }
  return marginal;
}

// A marginal column fixes the multiplier of its last row that is not fixed yet. Sweeps in both
// directions follow that along the ramps, and usually reach every priced row.
bool FixesEveryPrice(const Cone& cone) {
  constexpr int kMostSweeps = 4;
  constexpr double kLeastFixingEntry = 1e-3;
  const linear::SparseMatrix& matrix = cone.matrix;
  std::vector<uint8_t> is_fixed(matrix.rows);
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    for (int k = 0; k < matrix.columns(); ++k) {
      const int c = sweep % 2 == 0 ? k : matrix.columns() - 1 - k;
      if (!cone.columns[c].is_marginal) continue;
      int open = 0;
      size_t last = 0;
      for (size_t at = matrix.start[c]; at < matrix.start[c + 1] && open < 2; ++at) {
        if (is_fixed[matrix.row[at]] != 0) continue;
        ++open;
        last = at;
      }
      if (open == 1 && std::abs(matrix.value[last]) >= kLeastFixingEntry)
        is_fixed[matrix.row[last]] = 1;
    }
    if (std::ranges::all_of(cone.priced_rows, [&](int row) { return is_fixed[row] != 0; }))
      return true;
  }
  return false;
}

}  // namespace

PriceRanges::PriceRanges(const Optimum& optimum, const Cone& cone, const Control& control)
    : optimum_(optimum),
      cone_(cone),
      control_(control),
      work_left_(kLeastWork + 100 * std::ssize(cone.matrix.row)) {
  is_known_ = FixesEveryPrice(cone) || FindNullSpace();
  if (is_known_ && directions_of_row_.rows > 0) FindFaces();
}

// Each dropped row gives one direction. Parts that no column links share their solves.
bool PriceRanges::FindNullSpace() {
  const linear::SparseMatrix marginal = MarginalColumns(cone_);
  const int rows = marginal.rows;
  linear::Cholesky factors;
  if (!factors.Analyze(marginal, control_) ||
      !factors.Factor(std::vector(marginal.columns(), 1.0), {.least_share = kDependentShare},
                      control_)) {
    return false;
  }
  if (factors.dropped_rows() == 0) return true;
  std::mt19937 random;
  std::vector<double> varies(rows);
  for (int i = 0; i < rows; ++i)
    varies[i] = factors.IsDropped(i) ? 1 + static_cast<double>(random()) * 0x1p-32 : 0;
  ProjectOnNullSpace(marginal, factors, varies);
  std::vector<int> varying;
  for (int i = 0; i < rows; ++i) {
    if (std::abs(varies[i]) > kLeastEntry) varying.push_back(i);
  }
  DisjointSets groups(rows);
  for (int c = 0; c < marginal.columns(); ++c) {
    int first = kNone;
    for (const int i : marginal.RowsOf(c)) {
      if (std::abs(varies[i]) <= kLeastEntry) continue;
      if (first == kNone) first = i;
      groups.Join(i, first);
    }
  }
  std::vector<std::vector<int>> dropped_of(rows);
  for (const int i : varying) {
    if (factors.IsDropped(i)) dropped_of[groups.Find(i)].push_back(i);
  }
  is_undecided_.resize(rows);
  for (const int i : varying)
    is_undecided_[i] = std::ssize(dropped_of[groups.Find(i)]) > kMostSolves ? 1 : 0;
  std::erase_if(varying, [&](int i) { return is_undecided_[i] != 0; });
  std::ranges::stable_sort(varying, {}, [&](int i) { return groups.Find(i); });

  linear::SparseMatrix directions = {.rows = rows};
  for (size_t turn = 0; !varying.empty(); ++turn) {
    if (control_.ShouldStop()) return false;
    std::ranges::fill(varies, 0.0);
    std::erase_if(varying, [&](int i) { return turn >= dropped_of[groups.Find(i)].size(); });
    for (const int i : varying) varies[dropped_of[groups.Find(i)][turn]] = 1;
    if (!varying.empty()) ProjectOnNullSpace(marginal, factors, varies);
    for (size_t k = 0; k < varying.size(); ++k) {
      if (std::abs(varies[varying[k]]) > kLeastEntry / 100)
        directions.Add(varying[k], varies[varying[k]]);
      if (k + 1 == varying.size() || groups.Find(varying[k + 1]) != groups.Find(varying[k]))
        directions.EndColumn();
    }
  }
  directions.TransposeInto(directions_of_row_);
  projection_.resize(directions.columns());
  return true;
}

void PriceRanges::Project(int row, double weight) {
  for (size_t at = directions_of_row_.start[row]; at < directions_of_row_.start[row + 1]; ++at) {
    const int direction = directions_of_row_.row[at];
    if (projection_[direction] == 0) projected_.push_back(direction);
    projection_[direction] += weight * directions_of_row_.value[at];
  }
}

std::vector<Term> PriceRanges::TakeProjection(double size) {
  std::vector<Term> terms;
  for (const int direction : projected_) {
    const double weight = std::exchange(projection_[direction], 0);
    if (std::abs(weight) > kLeastEntry * size) terms.push_back({direction, weight});
  }
  projected_.clear();
  return terms;
}

void PriceRanges::FindFaces() {
  const linear::SparseMatrix& matrix = cone_.matrix;
  const int count = directions_of_row_.rows;
  DisjointSets groups(count);
  std::vector<int> undecided;  // Directions that share a face with an undecided row.
  for (int c = 0; c < matrix.columns(); ++c) {
    const Cone::Column& column = cone_.columns[c];
    if (column.is_marginal) continue;
    double size = 0;
    bool is_undecided = false;
    for (size_t at = matrix.start[c]; at < matrix.start[c + 1]; ++at) {
      Project(matrix.row[at], matrix.value[at]);
      size = std::max(size, std::abs(matrix.value[at]));
      is_undecided = is_undecided || is_undecided_[matrix.row[at]] != 0;
    }
    const std::vector<Term> terms = TakeProjection(size);
    if (terms.empty()) continue;
    if (is_undecided) undecided.push_back(terms[0].variable);
    for (const Term& term : terms) groups.Join(term.variable, terms[0].variable);
    for (const auto& [sign, limit] :
         {std::pair(1, column.up_cost), std::pair(-1, column.down_cost)}) {
      if (limit == kInfinity) continue;
      for (const auto& [direction, weight] : terms) faces_.Add(direction, sign * weight / size);
      faces_.EndColumn();
      limits_.push_back(limit / size);
    }
  }
  for (int direction = 0; direction < count; ++direction) {
    part_of_direction_.push_back(groups.Find(direction));
    place_in_part_.push_back(parts_[part_of_direction_.back()].size++);
  }
  for (int face = 0; face < faces_.columns(); ++face)
    parts_[part_of_direction_[faces_.RowsOf(face)[0]]].faces.push_back(face);
  for (const int direction : undecided)
    parts_[part_of_direction_[direction]].size = kLargestPart + 1;
}

bool PriceRanges::MayVary(int constraint) const {
  const int row = cone_.row_of_constraint[constraint];
  if (!is_known_ || row == kNone || is_undecided_.empty()) return !is_known_ && row != kNone;
  return is_undecided_[row] != 0 || !directions_of_row_.RowsOf(row).empty();
}

std::optional<Interval> PriceRanges::RangeIn(Part& part, std::vector<Term> objective) {
  if (part.size > kLargestPart) return std::nullopt;
  if (!part.polyhedron) {
    linear::SparseMatrix faces = {.rows = part.size};
    std::vector<double> limits;
    std::vector<Term> terms;
    for (const int face : part.faces) {
      terms.clear();
      for (size_t at = faces_.start[face]; at < faces_.start[face + 1]; ++at) {
        terms.push_back({place_in_part_[faces_.row[at]], faces_.value[at]});
      }
      std::ranges::sort(terms, {}, &Term::variable);
      for (const auto& [place, weight] : terms) faces.Add(place, weight);
      faces.EndColumn();
      limits.push_back(limits_[face]);
    }
    work_left_ -= int64_t{part.size} * part.size;
    if (work_left_ <= 0) return std::nullopt;
    part.polyhedron.emplace(std::move(faces), std::move(limits));
  }
  for (Term& term : objective) term.variable = place_in_part_[term.variable];
  const std::optional<double> high = part.polyhedron->Maximize(objective, work_left_);
  for (Term& term : objective) term.weight = -term.weight;
  const std::optional<double> low = part.polyhedron->Maximize(objective, work_left_);
  return high && low ? std::optional(Interval{-*low, *high}) : std::nullopt;
}

PriceRange PriceRanges::Of(std::span<const Term> terms) {
  double found = 0;
  double size = 0;
  bool is_decided = true;
  for (const auto& [constraint, weight] : terms) {
    const int row = cone_.row_of_constraint[constraint];
    if (row == kNone) continue;
    found += weight * optimum_.multipliers[constraint];
    size = std::max(size, std::abs(weight));
    if (!MayVary(constraint)) continue;
    is_decided = is_decided && is_known_ && is_undecided_[row] == 0;
    if (is_decided) Project(row, weight);
  }
  std::vector<Term> objective = TakeProjection(size);
  gave_up_ = gave_up_ || !is_decided;
  if (!is_decided) return {found};
  std::ranges::stable_sort(objective, {},
                           [&](const Term& term) { return part_of_direction_[term.variable]; });
  Interval range = {found, found};
  for (auto first = objective.begin(); first != objective.end();) {
    const int part = part_of_direction_[first->variable];
    const auto end = std::find_if(first, objective.end(), [&](const Term& term) {
      return part_of_direction_[term.variable] != part;
    });
    const std::optional<Interval> change = RangeIn(parts_[part], {first, end});
    gave_up_ = gave_up_ || !change;
    if (!change) return {found};
    range = {range.low + change->low, range.high + change->high};
    first = end;
  }
  return {found, range};
}

}  // namespace merit::sensitivity
