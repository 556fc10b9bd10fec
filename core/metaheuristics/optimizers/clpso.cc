// Comprehensive-learning particle swarm, equations (9) to (12) of Mahadevan and others: each
// output of a particle follows the best position of an exemplar of its own.

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/metaheuristics/optimizers/optimizer.h"

namespace merit::search {
namespace {

Size DefaultSize(const v1::Options& /*options*/, int64_t outputs) {
  if (outputs <= 15) return {50, 100};
  if (outputs <= 40) return {200, 200};
  return {500, 500};
}

absl::Status Resolve(v1::Options& options) {
  absl::Status status = ResolveParameters(*options.mutable_clpso(), "clpso",
                                          {{"initial_inertia", 0.9, From(0, 2)},
                                           {"final_inertia", 0.2, From(0, 2)},
                                           {"acceleration", 1, From(0, 10)},
                                           {"max_velocity", 0.25, Above(0, 1)},
                                           {"max_learning_probability", 1, From(0, 1)},
                                           {"refresh_gap", 3, From(0, 1e9)}});
  if (!status.ok()) return status;
  const double most = options.clpso().max_learning_probability();
  return ResolveParameters(*options.mutable_clpso(), "clpso",
                           {{"min_learning_probability", std::min(0.8, most), From(0, most)}});
}

// Pc rises exponentially from the first particle to the last.
double LearningProbability(const v1::ClpsoParameters& parameters, int particle, int size) {
  const double rise = std::expm1(10.0 * particle / (size - 1)) / std::expm1(10.0);
  return std::lerp(parameters.min_learning_probability(), parameters.max_learning_probability(),
                   rise);
}

// The fitter of two distinct particles, neither of them the learner.
int Tournament(const Population& best, int learner, repair::Random& random) {
  int first = random.Below(best.size() - 1);
  int second = random.Below(best.size() - 2);
  second += second >= first;
  first += first >= learner;
  second += second >= learner;
  return best.fitness[second] < best.fitness[first] ? second : first;
}

// An exemplar is kept as the place of its cell among all the best positions.
void DrawExemplars(std::span<int64_t> exemplars, const Population& best, int learner,
                   double probability, Trial& trial) {
  const auto width = static_cast<int64_t>(trial.width());
  for (int64_t cell = 0; cell < width; ++cell) exemplars[cell] = learner * width + cell;
  const auto learn_from_another = [&](int cell) {
    exemplars[cell] = Tournament(best, learner, trial.random()) * width + cell;
  };
  const ConstRow uniform = trial.random().Take(trial.width());
  bool only_own = true;
  for (const int cell : trial.fleet().free_cells) {
    if (uniform[cell] >= probability) continue;
    learn_from_another(cell);
    only_own = false;
  }
  if (only_own) learn_from_another(trial.RandomFreeCell());
}

void Run(const v1::Options& options, Trial& trial) {
  const v1::ClpsoParameters& parameters = options.clpso();
  const int size = trial.population();
  const Rows max_velocity = trial.ShareOfRanges(parameters.max_velocity());
  const Rows min_velocity = trial.ShareOfRanges(-parameters.max_velocity());

  Population best = trial.RandomPopulation();
  Population swarm(size, trial.width());
  Rows velocities(size, trial.width());
  repair::RowsOf<int64_t> exemplars(size, trial.width());
  const auto probabilities = std::make_unique_for_overwrite<double[]>(size);
  const auto idle_iterations = std::make_unique_for_overwrite<int[]>(size);
  for (int i = 0; i < size && trial.Running(); ++i) {
    std::ranges::copy(best.members[i], swarm.members[i].begin());
    trial.moves().scatter(velocities[i], min_velocity[0].data(), max_velocity[0].data(),
                          trial.random().Take(trial.width()).data());
    probabilities[i] = LearningProbability(parameters, i, size);
    idle_iterations[i] = parameters.refresh_gap();
  }

  while (trial.NextIteration()) {
    const Flight flight = {
        trial.Scheduled(parameters.initial_inertia(), parameters.final_inertia()),
        parameters.acceleration(), 0, max_velocity[0].data()};
    for (int i = 0; i < size && trial.Running(); ++i) {
      if (idle_iterations[i] >= parameters.refresh_gap()) {
        DrawExemplars(exemplars[i], best, i, probabilities[i], trial);
        idle_iterations[i] = 0;
      }
      trial.moves().learn(swarm.members[i], velocities[i].data(), flight, best.members[0].data(),
                          exemplars[i].data(), trial.random().Take(trial.width()).data());
    }
    trial.Score(swarm);
    for (int i = 0; i < size && trial.Running(); ++i) {
      idle_iterations[i] = best.TakeIfFitter(swarm, i) ? 0 : idle_iterations[i] + 1;
    }
  }
}

}  // namespace

extern const Optimizer kClpso = {.algorithm = v1::ALGORITHM_CLPSO,
                                 .field = "clpso",
                                 .default_handler = v1::CONSTRAINT_HANDLING_SLACK,
                                 .least_population = 3,
                                 .default_size = DefaultSize,
                                 .resolve = Resolve,
                                 .run = Run};

}  // namespace merit::search
