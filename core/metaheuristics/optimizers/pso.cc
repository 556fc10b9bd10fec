// Classical particle swarm with falling inertia: equations (25) to (27) of the incremental-rate
// paper, (7) to (9) of the mismatch paper.

#include <algorithm>

#include "core/metaheuristics/optimizers/optimizer.h"

namespace merit::search {
namespace {

bool UsesRates(const v1::Options& options) {
  return options.constraint_handling() == v1::CONSTRAINT_HANDLING_INCREMENTAL_RATE;
}

Size DefaultSize(const v1::Options& options, int64_t outputs) {
  if (!UsesRates(options)) return {30, 100};
  if (outputs <= 6) return {10, 30};
  if (outputs <= 15) return {100, 100};
  if (outputs <= 38) return {400, 800};
  return {outputs <= 110 ? 600 : 800, 1000};
}

absl::Status Resolve(v1::Options& options) {
  const bool rates = UsesRates(options);
  return ResolveParameters(*options.mutable_pso(), "pso",
                           {{"cognitive_weight", rates ? 1.5 : 2, From(0, 10)},
                            {"social_weight", rates ? 1.5 : 2, From(0, 10)},
                            {"initial_inertia", rates ? 0.5 : 0.9, From(0, 2)},
                            {"final_inertia", rates ? 0.2 : 0.4, From(0, 2)},
                            {"max_velocity", 1, Above(0, 1)}});
}

void Run(const v1::Options& options, Trial& trial) {
  const v1::PsoParameters& parameters = options.pso();
  const int size = trial.population();
  const Rows max_velocity = trial.ShareOfRanges(parameters.max_velocity());

  Population best = trial.RandomPopulation();
  Population swarm(size, trial.width());
  Rows velocities(size, trial.width());
  int leader = 0;
  for (int i = 0; i < size && trial.Running(); ++i) {
    std::ranges::copy(best.members[i], swarm.members[i].begin());
    std::ranges::fill(velocities[i], 0);
    if (best.fitness[i] < best.fitness[leader]) leader = i;
  }

  while (trial.NextIteration()) {
    const Flight flight = {
        trial.Scheduled(parameters.initial_inertia(), parameters.final_inertia()),
        parameters.cognitive_weight(), parameters.social_weight(), max_velocity[0].data()};
    for (int i = 0; i < size && trial.Running(); ++i) {
      trial.moves().fly(swarm.members[i], velocities[i].data(), flight, best.members[i].data(),
                        best.members[leader].data(), trial.random().Take(2 * trial.width()).data());
    }
    trial.Score(swarm);
    for (int i = 0; i < size && trial.Running(); ++i) {
      if (best.TakeIfFitter(swarm, i) && best.fitness[i] < best.fitness[leader]) leader = i;
    }
  }
}

}  // namespace

extern const Optimizer kPso = {.algorithm = v1::ALGORITHM_PSO,
                               .field = "pso",
                               .least_population = 2,
                               .default_size = DefaultSize,
                               .resolve = Resolve,
                               .run = Run};

}  // namespace merit::search
