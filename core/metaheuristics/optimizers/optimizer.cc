#include "core/metaheuristics/optimizers/optimizer.h"

namespace merit::search {

// Each is defined in the file of its name.
extern const Optimizer kPso, kDe, kChemotacticDe, kClpso, kNelderMead;

std::span<const Optimizer* const> Optimizers() {
  static constexpr const Optimizer* kAll[] = {&kPso, &kDe, &kChemotacticDe, &kClpso, &kNelderMead};
  return kAll;
}

const Optimizer* FindOptimizer(v1::Algorithm algorithm) {
  for (const Optimizer* optimizer : Optimizers()) {
    if (optimizer->algorithm == algorithm) return optimizer;
  }
  return nullptr;
}

}  // namespace merit::search
