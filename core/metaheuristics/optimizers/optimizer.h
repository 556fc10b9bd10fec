#ifndef MERIT_CORE_METAHEURISTICS_OPTIMIZERS_OPTIMIZER_H_
#define MERIT_CORE_METAHEURISTICS_OPTIMIZERS_OPTIMIZER_H_

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "core/metaheuristics/optimizers/parameters.h"
#include "core/metaheuristics/optimizers/trial.h"
#include "merit/v1/options.pb.h"

namespace merit::search {

struct Size {
  int population;
  int iterations;
};

// All that the rest of Merit knows of an optimizer.
struct Optimizer {
  v1::Algorithm algorithm;
  const char* field;  // Of its parameters in `Options`.
  // Unspecified means incremental rates where every cost is smooth, and otherwise mismatch.
  v1::ConstraintHandling default_handler = v1::CONSTRAINT_HANDLING_UNSPECIFIED;
  v1::PenaltyForm default_penalty = v1::PENALTY_FORM_ABSOLUTE;
  int least_population;
  // It keeps one candidate for each output, and one more, whatever the population.
  bool keeps_simplex = false;

  // The default for a problem with this many units times periods. The handler is already chosen.
  Size (*default_size)(const v1::Options& options, int64_t outputs);
  // Checks its parameters and fills in their defaults.
  absl::Status (*resolve)(v1::Options& options);
  // Spends at least `population` evaluations on each iteration, and as many before the first.
  void (*run)(const v1::Options& options, Trial& trial);
};

std::span<const Optimizer* const> Optimizers();
// Null if the algorithm is not a search.
const Optimizer* FindOptimizer(v1::Algorithm algorithm);

}  // namespace merit::search

#endif  // MERIT_CORE_METAHEURISTICS_OPTIMIZERS_OPTIMIZER_H_
