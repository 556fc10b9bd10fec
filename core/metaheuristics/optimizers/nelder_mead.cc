// The globalized, bounded Nelder-Mead search of Nawaz and others. A simplex descends until it is
// small, flat or degenerate. Its best point is then tested with a new simplex, or the search
// restarts far from everywhere that it has been. Lengths are shares of each cell's range.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/metaheuristics/optimizers/optimizer.h"

namespace merit::search {
namespace {

// Starts and ends of descents that a restart keeps away from; older ones are forgotten.
constexpr int kRemembered = 256;

// The paper gives no budget. An iteration is one step for each vertex.
Size DefaultSize(const v1::Options& /*options*/, int64_t outputs) {
  return {static_cast<int>(outputs) + 1, 1000};
}

absl::Status Resolve(v1::Options& options) {
  return ResolveParameters(*options.mutable_nelder_mead(), "nelder_mead",
                           {{"reflection", 1, Above(0, 10)},
                            {"expansion", 2, Above(1, 10)},
                            {"contraction", 0.5, Between(0, 1)},
                            {"shrink", 0.5, Between(0, 1)},
                            {"restart_size", 0.2, Above(0, 1)},
                            {"small_test_size", 0.02, Above(0, 1)},
                            {"large_test_size", 0.2, Above(0, 1)},
                            {"restart_samples", 10, From(1, 1000)},
                            {"size_tolerance", 1e-6, Between(0, 1)},
                            {"flat_tolerance", 1e-10, Between(0, 1)},
                            {"degeneracy_tolerance", 1e-6, Between(0, 1)}});
}

class GlobalizedSimplex {
 public:
  GlobalizedSimplex(const v1::NelderMeadParameters& parameters, Trial& trial)
      : parameters_(parameters),
        trial_(trial),
        cells_(trial.fleet().free_cells),
        simplex_(std::max(static_cast<int>(cells_.size()) + 1, 2), trial.width()),
        rows_(kRowCount, trial.width()),
        visited_(kRemembered, trial.width()) {
    std::ranges::fill(simplex_.fitness, kInfinity);
    std::ranges::fill(rows_[kScale], 0);
    for (const int cell : cells_) rows_[kScale][cell] = 1 / std::max(Range(cell).width(), 1e-100);
    Restart();
  }

  // Steps 2 to 5 of section 3.1.
  void Step() {
    const auto worst = std::ranges::max_element(simplex_.fitness) - simplex_.fitness.begin();
    const Row vertex = simplex_.members[worst];
    const double share = 1.0 / (simplex_.size() - 1);
    Combine(rows_[kCentroid], share, rows_[kSum], -share, vertex);

    const double reflected = Probe(kReflected, -parameters_.reflection(), vertex);
    if (reflected < simplex_.fitness[best_]) {
      const double expanded = Probe(kOther, parameters_.expansion(), rows_[kReflected]);
      const bool expand = expanded < simplex_.fitness[best_];
      Replace(worst, expand ? kOther : kReflected, expand ? expanded : reflected);
    } else if (reflected < simplex_.fitness[worst]) {
      Replace(worst, kReflected, reflected);
    } else if (const double contracted = Probe(kOther, parameters_.contraction(), vertex);
               contracted < simplex_.fitness[worst]) {
      Replace(worst, kOther, contracted);
    } else {
      Shrink();
    }
    // The tests take as long as one step for each vertex.
    if (++steps_ % simplex_.size() == 0) RestartIfConverged();
  }

 private:
  enum Scratch { kScale, kSum, kCentroid, kReflected, kOther, kStart, kRowCount };

  Interval Range(int cell) const {
    return {trial_.fleet().all_low()[cell], trial_.fleet().all_high()[cell]};
  }
  void Combine(Row out, double a_weight, ConstRow a, double b_weight, ConstRow b) const {
    trial_.moves().combine(out, a_weight, a.data(), b_weight, b.data());
  }
  double Distance(ConstRow a, ConstRow b) const {
    return std::sqrt(trial_.moves().squared_distance(a, b.data(), rows_[kScale].data()));
  }

  // Scores the point that lies this share of the way from the centroid to `toward`.
  double Probe(Scratch point, double share, ConstRow toward) {
    Combine(rows_[point], 1 - share, rows_[kCentroid], share, toward);
    return trial_.Score(rows_[point]);
  }

  void Replace(ptrdiff_t vertex, Scratch point, double fitness) {
    if (fitness < simplex_.fitness[best_]) best_ = vertex;
    Combine(rows_[kSum], simplex_.size() - 1, rows_[kCentroid], 1, rows_[point]);
    std::ranges::copy(rows_[point], simplex_.members[vertex].begin());
    simplex_.fitness[vertex] = fitness;
  }

  void Shrink() {
    for (int i = 0; i < simplex_.size() && trial_.Running(); ++i) {
      if (i == best_) continue;
      Combine(simplex_.members[i], 1 - parameters_.shrink(), simplex_.members[best_],
              parameters_.shrink(), simplex_.members[i]);
      simplex_.fitness[i] = trial_.Score(simplex_.members[i]);
    }
    Survey();
  }

  // Finds the best vertex and the vertices' sum afresh.
  void Survey() {
    best_ = std::ranges::min_element(simplex_.fitness) - simplex_.fitness.begin();
    std::ranges::fill(rows_[kSum], 0);
    for (int i = 0; i < simplex_.size() && trial_.Running(); ++i) {
      Combine(rows_[kSum], 1, rows_[kSum], 1, simplex_.members[i]);
    }
  }

  // A regular simplex with edges of this size, from the start toward the middle of the ranges.
  void Build(double size, bool is_test) {
    testing_ = is_test;
    const double n = simplex_.size() - 1;
    const double across = size * (std::sqrt(n + 1) - 1) / (n * std::numbers::sqrt2);
    const double along = across + size / std::numbers::sqrt2;
    const ConstRow start = rows_[kStart];
    const Row inward = rows_[kOther];
    std::ranges::fill(inward, 0);
    for (const int cell : cells_) {
      const Interval range = Range(cell);
      inward[cell] = std::copysign(range.width(), range.low + range.high - 2 * start[cell]);
    }
    for (int i = 0; i < simplex_.size() && trial_.Running(); ++i) {
      const Row vertex = simplex_.members[i];
      Combine(vertex, 1, start, i == 0 ? 0 : across, inward);
      if (i > 0 && !cells_.empty()) {
        vertex[cells_[i - 1]] += (along - across) * inward[cells_[i - 1]];
      }
      simplex_.fitness[i] = trial_.Score(vertex);
    }
    Survey();
  }

  double DistanceToVisited(ConstRow point) {
    double least = kInfinity;
    for (int i = 0; i < std::min<int64_t>(visits_, kRemembered) && trial_.Running(); ++i) {
      least = std::min(least, Distance(point, visited_[i]));
    }
    return least;
  }
  void Remember(ConstRow point) {
    std::ranges::copy(point, visited_[visits_++ % kRemembered].begin());
  }

  // Equations (10) to (12): picks among random points, each with a chance in proportion to φ.
  void Restart() {
    const double sigma = 1 / (3 * std::cbrt(static_cast<double>(std::max<int64_t>(visits_, 1))));
    double all_weights = 0;
    for (int sample = 0; sample < parameters_.restart_samples(); ++sample) {
      trial_.Scatter(rows_[kOther]);
      const double distance = DistanceToVisited(rows_[kOther]) / sigma;
      const double weight = -std::expm1(-distance * distance / 2);
      all_weights += weight;
      if (trial_.random().Uniform() * all_weights <= weight) {
        std::ranges::copy(rows_[kOther], rows_[kStart].begin());
      }
    }
    Remember(rows_[kStart]);
    Build(parameters_.restart_size(), /*is_test=*/false);
  }

  bool TouchesBound(ConstRow point) const {
    return std::ranges::any_of(cells_, [&](int cell) {
      const Interval range = Range(cell);
      return std::min(point[cell] - range.low, range.high - point[cell]) <=
             parameters_.size_tolerance() * range.width();
    });
  }

  void RestartIfConverged() {
    const ConstRow best = simplex_.members[best_];
    Interval edges = {kInfinity, 0};
    for (int i = 0; i < simplex_.size() && trial_.Running(); ++i) {
      if (i == best_) continue;
      const double edge = Distance(best, simplex_.members[i]);
      edges = {std::min(edges.low, edge), std::max(edges.high, edge)};
    }
    if (!trial_.Running()) return;
    const double fitness = simplex_.fitness[best_];
    const double flat = parameters_.flat_tolerance() * std::max(1.0, std::abs(fitness));
    const bool converged = edges.high < parameters_.size_tolerance() ||
                           std::ranges::max(simplex_.fitness) - fitness <= flat;
    const bool degenerate = edges.low < parameters_.degeneracy_tolerance() * edges.high;
    if (!converged && !degenerate) return Survey();

    // Bounds flatten a simplex, so one that ends on a bound may have stopped short.
    const bool confirmed = testing_ && !(fitness < tested_fitness_ - flat);
    if (confirmed || (converged && !TouchesBound(best))) {
      Remember(best);
      return Restart();
    }
    tested_fitness_ = fitness;
    std::ranges::copy(best, rows_[kStart].begin());
    Build(converged ? parameters_.small_test_size() : parameters_.large_test_size(),
          /*is_test=*/true);
  }

  const v1::NelderMeadParameters& parameters_;
  Trial& trial_;
  const std::vector<int>& cells_;
  Population simplex_;
  Rows rows_;
  Rows visited_;
  int64_t visits_ = 0;
  int64_t steps_ = 0;
  ptrdiff_t best_ = 0;
  bool testing_ = false;
  double tested_fitness_ = 0;
};

void Run(const v1::Options& options, Trial& trial) {
  GlobalizedSimplex simplex(options.nelder_mead(), trial);
  while (trial.NextIteration()) {
    for (int step = 0; step < trial.population() && trial.Running(); ++step) simplex.Step();
  }
}

}  // namespace

extern const Optimizer kNelderMead = {.algorithm = v1::ALGORITHM_NELDER_MEAD,
                                      .field = "nelder_mead",
                                      .default_handler = v1::CONSTRAINT_HANDLING_MISMATCH,
                                      .least_population = 1,
                                      .keeps_simplex = true,
                                      .default_size = DefaultSize,
                                      .resolve = Resolve,
                                      .run = Run};

}  // namespace merit::search
