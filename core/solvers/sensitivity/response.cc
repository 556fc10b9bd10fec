#include "core/solvers/sensitivity/response.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/linear/cholesky.h"
#include "core/solvers/disjoint_sets.h"

namespace merit::sensitivity {
namespace {

using Vector = std::vector<double>;

// How much more readily than the flattest curve a straight cost moves, and a variable that only
// follows others.
constexpr double kStraightWeight = 1e7;
constexpr double kFollowerWeight = 1e4;
constexpr double kMetMw = 1e-6;
constexpr double kNoCost = Cone::kNoCost;
constexpr int kMostRounds = 30;
constexpr double kLeastWork = 1e8;

// How readily each column moves.
class Weigher {
 public:
  Weigher(const Optimum& optimum, const Cone& cone) : optimum_(optimum) {
    bool has_straight = false;
    for (const Cone::Column& column : cone.columns) {
      if (column.variable == kNone) continue;
      const LocalVariable& own = optimum.variables[column.variable];
      const Side& side = own.up.is_open ? own.up : own.down;
      if (side.curvature > 0) flattest_ = std::max(flattest_, 1 / side.curvature);
      has_straight = has_straight || (side.curvature <= 0 && own.tie_rank != kIndifferent &&
                                      (column.is_marginal || column.breaks_even()));
    }
    straight_ = flattest_ == 0 ? 1 : flattest_ * (has_straight ? kStraightWeight : 1e3);
    follower_ = straight_ * (flattest_ > 0 && has_straight ? 1e3 : kFollowerWeight);
  }

  double flattest() const { return flattest_; }

  double WeightOf(const Cone::Column& column, int sign) const {
    if (column.variable == kNone) return follower_;
    const LocalVariable& own = optimum_.variables[column.variable];
    const Side& side = sign > 0 ? own.up : own.down;
    if (side.curvature > 0) return 1 / side.curvature;
    if (own.tie_rank == kIndifferent) return follower_;
    const double from = column.is_marginal ? own.down.tied_to : own.value;
    const double width = std::clamp(std::abs(side.tied_to - from), 1e-3, 1e5) / 1e3;
    const bool holds_back = own.tie_rank == kLastResort && !column.is_marginal;
    return straight_ * (holds_back ? width / 1e4 : width);
  }

 private:
  const Optimum& optimum_;
  double flattest_ = 0;
  double straight_ = 1;
  double follower_ = 1;
};

class Responder {
 public:
  // `base` has the weights of the marginal columns, and 0 for the others.
  Responder(const Weigher& weigher, const Cone& cone, const Vector& base, const Control& control)
      : weigher_(weigher),
        cone_(cone),
        control_(control),
        base_(base),
        prices_(cone.columns.size()),
        moves_(cone.columns.size()) {}

  bool Analyze() { return factors_.Analyze(cone_.matrix, control_); }
  bool HasWorkLeft() const { return work_ <= kLeastWork + 60 * SolveWork(); }
  const Vector& moves() const { return moves_; }

  Vector WantedBy(std::span<const std::vector<Term>> requests, std::span<const int> batch) const {
    Vector wanted(cone_.matrix.rows);
    for (const int r : batch) {
      for (const auto& [constraint, move] : requests[r]) {
        if (cone_.row_of_constraint[constraint] != kNone)
          wanted[cone_.row_of_constraint[constraint]] += move;
      }
    }
    return wanted;
  }

  // With the marginal variables alone. Returns what is left of `wanted`, which is not 0 in the
  // rows where others must join.
  const Vector& SolveAtTheMargin(const Vector& wanted) {
    if (weights_.empty() && !Factor(base_)) return left_ = wanted;
    Solve(wanted);
    for (size_t c = 0; c < moves_.size(); ++c) {
      if (!IsDrawnIn(cone_.columns[c], c)) continue;
      for (const int row : cone_.matrix.RowsOf(static_cast<int>(c))) left_[row] = kInfinity;
    }
    return left_;
  }

  bool SolveWithEntries(const Vector& wanted) {
    std::vector<Cone::Column> columns = cone_.columns;
    Vector weights = base_;
    for (int round = 0; round < kMostRounds; ++round) {
      if ((weights_.empty() || weights != weights_) && !Factor(weights)) return false;
      const bool is_met = Solve(wanted);
      if (is_met && !DropWrongWay(columns, weights) && !DrawIn(columns, weights)) return true;
      if (!is_met && !Enter(columns, weights)) return false;
    }
    return false;
  }

 private:
  double SolveWork() const {
    return 4.0 *
           static_cast<double>(factors_.entry_count() + cone_.matrix.row.size() + moves_.size());
  }

  bool Factor(const Vector& weights) {
    weights_.clear();
    work_ += factors_.multiplications() + 5 * SolveWork();
    // Weights that span many orders of magnitude would hide which rows depend on others.
    Vector even(weights.size());
    std::ranges::transform(weights, even.begin(), [](double weight) { return weight > 0 ? 1 : 0; });
    const bool is_done =
        factors_.Factor(even, {.least_share = 1e-11}, control_) &&
        factors_.Factor(weights, {.least_share = 1e-16, .drops_as_before = true}, control_);
    if (is_done) weights_ = weights;
    return is_done;
  }

  bool Solve(const Vector& wanted) {
    std::ranges::fill(moves_, 0.0);
    pressures_.assign(moves_.size(), 0.0);
    left_ = wanted;
    double worst = kInfinity;
    for (int pass = 0; pass < 3 && worst > 1e-10; ++pass) {
      work_ += SolveWork();
      factors_.Solve(left_);
      cone_.matrix.MultiplyTransposed(left_, prices_);
      for (size_t c = 0; c < moves_.size(); ++c) {
        moves_[c] += weights_[c] * prices_[c];
        pressures_[c] += prices_[c];
      }
      left_.assign(wanted.size(), 0.0);
      cone_.matrix.AddProduct(moves_, left_);
      worst = 0;
      for (size_t i = 0; i < wanted.size(); ++i)
        worst = std::max(worst, std::abs(left_[i] = wanted[i] - left_[i]));
    }
    return worst <= kMetMw;
  }

  // A curved cost moves the price, and that draws in a variable which was just breaking even.
  bool IsDrawnIn(const Cone::Column& column, size_t c) const {
    return weights_[c] == 0 && std::abs(pressures_[c]) * weigher_.flattest() > 3e-4 &&
           (pressures_[c] > 0 ? column.up_cost : column.down_cost) <= kNoCost;
  }

  bool DrawIn(const std::vector<Cone::Column>& columns, Vector& weights) const {
    for (size_t c = 0; c < columns.size(); ++c) {
      if (IsDrawnIn(columns[c], c))
        weights[c] = weigher_.WeightOf(cone_.columns[c], pressures_[c] > 0 ? 1 : -1);
    }
    return weights != weights_;
  }

  // Returns whether a variable that joined was moving the way that it cannot.
  bool DropWrongWay(const std::vector<Cone::Column>& columns, Vector& weights) const {
    size_t worst = moves_.size();
    for (size_t c = 0; c < moves_.size(); ++c) {
      if (columns[c].is_marginal || std::abs(moves_[c]) <= 1e-9) continue;
      const bool is_wrong = (moves_[c] > 0 ? columns[c].up_cost : columns[c].down_cost) > kNoCost;
      if (is_wrong && (worst == moves_.size() || std::abs(moves_[c]) > std::abs(moves_[worst])))
        worst = c;
    }
    if (worst < moves_.size()) weights[worst] = 0;
    return worst < moves_.size();
  }

  // Raises the multipliers on what is left, in a way that keeps the moving variables' prices.
  bool Enter(std::vector<Cone::Column>& columns, Vector& weights) {
    Vector direction(left_.size());
    double size = 0;
    for (int i = 0; i < std::ssize(left_); ++i) {
      if (factors_.IsDropped(i) && std::abs(left_[i]) > kMetMw / 10) direction[i] = left_[i];
      size = std::max(size, std::abs(direction[i]));
    }
    for (int pass = 0; pass < 2; ++pass) {
      cone_.matrix.MultiplyTransposed(direction, prices_);
      for (size_t c = 0; c < prices_.size(); ++c) prices_[c] *= weights[c];
      Vector part(left_.size());
      cone_.matrix.AddProduct(prices_, part);
      factors_.Solve(part);
      for (size_t i = 0; i < part.size(); ++i) direction[i] -= part[i];
    }
    cone_.matrix.MultiplyTransposed(direction, prices_);
    const auto waits = [&](size_t c) {
      return weights[c] == 0 && std::abs(prices_[c]) > 1e-6 * size;
    };
    const auto cost = [&](size_t c) -> double& {
      return prices_[c] > 0 ? columns[c].up_cost : columns[c].down_cost;
    };
    double step = kInfinity;
    for (size_t c = 0; c < columns.size(); ++c) {
      if (waits(c)) step = std::min(step, cost(c) / std::abs(prices_[c]));
    }
    for (size_t c = 0; c < columns.size() && step < kInfinity; ++c) {
      if (!waits(c)) continue;
      columns[c].up_cost -= step * prices_[c];
      columns[c].down_cost += step * prices_[c];
      if (cost(c) > kNoCost) continue;
      cost(c) = 0;
      weights[c] = weigher_.WeightOf(cone_.columns[c], prices_[c] > 0 ? 1 : -1);
    }
    return step < kInfinity;
  }

  const Weigher& weigher_;
  const Cone& cone_;
  const Control& control_;
  const Vector& base_;
  linear::Cholesky factors_;
  double work_ = 0;
  Vector weights_;
  Vector prices_;
  Vector moves_;
  Vector pressures_;  // How fast each column's price changes with the move.
  Vector left_;
};

// Requests that no marginal variable links are answered by one solve.
std::vector<std::vector<int>> BatchesOf(const Cone& cone,
                                        std::span<const std::vector<Term>> requests,
                                        DisjointSets& groups) {
  for (int c = 0; c < cone.matrix.columns(); ++c) {
    if (!cone.columns[c].is_marginal) continue;
    for (const int row : cone.matrix.RowsOf(c)) groups.Join(row, cone.matrix.RowsOf(c)[0]);
  }
  std::vector<size_t> first_free(cone.matrix.rows);
  std::vector<std::vector<int>> batches;
  for (int r = 0; r < std::ssize(requests); ++r) {
    size_t batch = 0;
    const auto for_groups = [&](const auto& visit) {
      for (const Term& term : requests[r]) {
        if (const int row = cone.row_of_constraint[term.variable]; row != kNone)
          visit(first_free[groups.Find(row)]);
      }
    };
    for_groups([&](size_t free) { batch = std::max(batch, free); });
    for_groups([&](size_t& free) { free = batch + 1; });
    if (batch == batches.size()) batches.emplace_back();
    batches[batch].push_back(r);
  }
  return batches;
}

using Take = std::function<void(int, const Moves&)>;

// Returns the requests that need other variables to join.
std::vector<int> AnswerAtTheMargin(const Weigher& weigher, const Margin& margin,
                                   std::span<const std::vector<Term>> requests,
                                   const Control& control, const Take& take) {
  const Cone& cone = margin.cone;
  Responder responder(weigher, cone, margin.weights, control);
  if (!responder.Analyze()) return {};
  DisjointSets groups(cone.matrix.rows);
  std::vector<int> unmet;
  for (const std::vector<int>& batch : BatchesOf(cone, requests, groups)) {
    if (!responder.HasWorkLeft() || control.ShouldStop()) break;
    const Vector& left = responder.SolveAtTheMargin(responder.WantedBy(requests, batch));
    std::vector<uint8_t> is_unmet(left.size());
    for (int row = 0; row < std::ssize(left); ++row) {
      if (!(std::abs(left[row]) <= kMetMw)) is_unmet[groups.Find(row)] = 1;
    }
    for (const int r : batch) {
      const bool is_met = std::ranges::none_of(requests[r], [&](const Term& term) {
        const int row = cone.row_of_constraint[term.variable];
        return row != kNone && is_unmet[groups.Find(row)] != 0;
      });
      is_met ? take(r, {margin.shares, responder.moves()}) : unmet.push_back(r);
    }
  }
  std::ranges::sort(unmet);
  return unmet;
}

}  // namespace

void FindResponses(const Optimum& optimum, const Cone& cone,
                   std::span<const std::vector<Term>> requests, const Control& control,
                   const Take& take) {
  const Weigher weigher(optimum, cone);
  Vector weights(cone.columns.size());
  std::ranges::transform(cone.columns, weights.begin(), [&](const Cone::Column& column) {
    return column.is_marginal ? weigher.WeightOf(column, 1) : 0;
  });
  const std::vector<int> unmet =
      AnswerAtTheMargin(weigher, MarginOf(cone, weights, requests, optimum.variables.size()),
                        requests, control, take);
  Responder responder(weigher, cone, weights, control);
  if (unmet.empty() || !responder.Analyze()) return;
  std::vector<Share> shares(optimum.variables.size());
  for (int c = 0; c < cone.matrix.columns(); ++c) {
    if (cone.columns[c].variable != kNone) shares[cone.columns[c].variable] = {c, 1};
  }
  for (const int r : unmet) {
    if (!responder.HasWorkLeft() || control.ShouldStop()) break;
    if (responder.SolveWithEntries(responder.WantedBy(requests, std::array{r})))
      take(r, {shares, responder.moves()});
  }
}

}  // namespace merit::sensitivity
