// Differential evolution, DE/rand/1/bin: equations (28) to (30) of the incremental-rate paper.

#include "core/metaheuristics/optimizers/de.h"

#include <algorithm>

#include "core/metaheuristics/optimizers/optimizer.h"

namespace merit::search {
namespace {

Size DefaultSize(const v1::Options& /*options*/, int64_t outputs) {
  if (outputs <= 6) return {30, 100};
  if (outputs <= 15) return {40, 200};
  return {60, 1000};
}

absl::Status Resolve(v1::Options& options) {
  return ResolveParameters(
      *options.mutable_de(), "de",
      {{"scale_factor", 0.5, Above(0, 2)}, {"crossover_rate", 0.9, From(0, 1)}});
}

// The target and three other members, all distinct. Each is drawn from those that remain, and
// counted past the ones taken before it.
Parents DrawParents(const Population& population, int target, repair::Random& random) {
  int base = random.Below(population.size() - 1);
  base += base >= target;
  const int first = std::min(target, base);
  const int second = std::max(target, base);
  int plus = random.Below(population.size() - 2);
  plus += plus >= first;
  plus += plus >= second;
  int minus = random.Below(population.size() - 3);
  minus += minus >= std::min(first, plus);
  minus += minus >= std::max(first, std::min(second, plus));
  minus += minus >= std::max(second, plus);
  const Rows& members = population.members;
  return {members[target].data(), members[base].data(), members[plus].data(),
          members[minus].data()};
}

void Run(const v1::Options& options, Trial& trial) {
  Population population = trial.RandomPopulation();
  Population offspring(population.size(), trial.width());
  while (trial.NextIteration()) {
    Evolve(population, offspring, options.de().scale_factor(), options.de().crossover_rate(),
           trial);
  }
}

}  // namespace

void Evolve(Population& population, Population& offspring, double scale_factor,
            double crossover_rate, Trial& trial) {
  for (int i = 0; i < population.size() && trial.Running(); ++i) {
    const Parents parents = DrawParents(population, i, trial.random());
    const Row child = offspring.members[i];
    trial.moves().cross(child, parents, scale_factor, crossover_rate,
                        trial.random().Take(child.size()).data());
    // One cell always comes from the mutant.
    const int cell = trial.RandomFreeCell();
    child[cell] = parents.base[cell] + scale_factor * (parents.plus[cell] - parents.minus[cell]);
  }
  trial.Score(offspring);
  for (int i = 0; i < population.size() && trial.Running(); ++i) {
    population.TakeIfFitter(offspring, i);
  }
}

extern const Optimizer kDe = {.algorithm = v1::ALGORITHM_DE,
                              .field = "de",
                              .least_population = 4,
                              .default_size = DefaultSize,
                              .resolve = Resolve,
                              .run = Run};

}  // namespace merit::search
