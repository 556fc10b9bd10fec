// The pollutants' caps. Their prices are part of the units' costs.

#include "core/problem/features.h"

namespace merit {

void AddEmissionCaps(Builder& builder) {
  const v1::Problem& problem = builder.problem;
  for (int k = 0; k < problem.pollutants_size(); ++k) {
    const v1::Pollutant& pollutant = problem.pollutants(k);
    if (!pollutant.has_max_tonnes() || !builder.Open() || !builder.GoesOn()) continue;
    Sum tonnes_per_hour;
    for (int i = 0; i < problem.units_size(); ++i) {
      const double rate = EmissionRate(problem.units(i), pollutant.name());
      for (int t = 0; rate != 0 && t < builder.model.period_count(); ++t) {
        tonnes_per_hour.Add(builder.layout.output(t, i), rate);
      }
    }
    builder.Require(Requirement::Kind::kEmissionCap, k, Requirement::kWholeHorizon, tonnes_per_hour,
                    {-kInfinity, pollutant.max_tonnes() / builder.model.period_hours});
  }
}

}  // namespace merit
