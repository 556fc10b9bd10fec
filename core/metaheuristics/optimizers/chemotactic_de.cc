// Biswas and others' hybrid: each bacterium tumbles and swims, then the colony takes one
// generation of differential evolution.

#include <cmath>

#include "core/metaheuristics/optimizers/de.h"
#include "core/metaheuristics/optimizers/optimizer.h"

namespace merit::search {
namespace {

// The paper gives neither.
Size DefaultSize(const v1::Options& /*options*/, int64_t /*outputs*/) { return {50, 1000}; }

absl::Status Resolve(v1::Options& options) {
  return ResolveParameters(*options.mutable_chemotactic_de(), "chemotactic_de",
                           {{"scale_factor", 0.5, Above(0, 2)},
                            {"crossover_rate", 0.9, From(0, 1)},
                            {"swim_length", 4, From(0, 1000)},
                            {"max_step_mw", 0.1, Above(0, 1e9)},
                            {"half_step_cost", 1000, Above(0, 1e30)},
                            {"inertia", 1, Above(0, 1)}});
}

// Draws directions with elements in [−1, 1], along the cells that have room to move.
class Tumbler {
 public:
  explicit Tumbler(size_t width, const std::vector<int>& free_cells) : rows_(4, width) {
    for (const int row : {kLeast, kMost, kOrigin}) std::ranges::fill(rows_[row], 0);
    for (const int cell : free_cells) {
      rows_[kLeast][cell] = -1;
      rows_[kMost][cell] = 1;
    }
  }

  // Returns the length of the new direction.
  double Tumble(Trial& trial) {
    trial.moves().scatter(rows_[kDirection], rows_[kLeast].data(), rows_[kMost].data(),
                          trial.random().Take(trial.width()).data());
    return std::sqrt(trial.moves().squared_distance(rows_[kDirection], rows_[kOrigin].data(),
                                                    rows_[kMost].data()));
  }
  const double* direction() const { return rows_[kDirection].data(); }

 private:
  enum { kLeast, kMost, kOrigin, kDirection };
  Rows rows_;
};

// Steps (a)(i) to (vi). As in the paper, the step that ends a swim is not taken back.
void TumbleAndSwim(Row position, double& fitness, const v1::ChemotacticDeParameters& parameters,
                   Tumbler& tumbler, Trial& trial) {
  const double length = tumbler.Tumble(trial);
  const double size = std::min(std::abs(fitness), 1e300);
  const double step_mw = parameters.max_step_mw() * (size / (size + parameters.half_step_cost()));
  for (int swum = 0; swum <= parameters.swim_length(); ++swum) {
    const double last_fitness = fitness;
    trial.moves().combine(position, parameters.inertia(), position.data(),
                          length > 0 ? step_mw / length : 0, tumbler.direction());
    fitness = trial.Score(position);
    if (!(fitness < last_fitness)) return;
  }
}

void Run(const v1::Options& options, Trial& trial) {
  const v1::ChemotacticDeParameters& parameters = options.chemotactic_de();
  Population colony = trial.RandomPopulation();
  Population offspring(colony.size(), trial.width());
  Tumbler tumbler(trial.width(), trial.fleet().free_cells);
  while (trial.NextIteration()) {
    for (int i = 0; i < colony.size() && trial.Running(); ++i) {
      TumbleAndSwim(colony.members[i], colony.fitness[i], parameters, tumbler, trial);
    }
    Evolve(colony, offspring, parameters.scale_factor(), parameters.crossover_rate(), trial);
  }
}

}  // namespace

extern const Optimizer kChemotacticDe = {.algorithm = v1::ALGORITHM_CHEMOTACTIC_DE,
                                         .field = "chemotactic_de",
                                         .default_handler = v1::CONSTRAINT_HANDLING_PENALTY,
                                         .default_penalty = v1::PENALTY_FORM_QUADRATIC,
                                         .least_population = 4,
                                         .default_size = DefaultSize,
                                         .resolve = Resolve,
                                         .run = Run};

}  // namespace merit::search
