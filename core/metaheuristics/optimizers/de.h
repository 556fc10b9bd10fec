#ifndef MERIT_CORE_METAHEURISTICS_OPTIMIZERS_DE_H_
#define MERIT_CORE_METAHEURISTICS_OPTIMIZERS_DE_H_

#include "core/metaheuristics/optimizers/trial.h"

namespace merit::search {

// One generation of DE/rand/1/bin. `offspring` is room to work in, of the population's size.
void Evolve(Population& population, Population& offspring, double scale_factor,
            double crossover_rate, Trial& trial);

}  // namespace merit::search

#endif  // MERIT_CORE_METAHEURISTICS_OPTIMIZERS_DE_H_
