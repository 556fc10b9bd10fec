#ifndef MERIT_CORE_SOLVERS_SENSITIVITY_FLEET_SENSITIVITY_H_
#define MERIT_CORE_SOLVERS_SENSITIVITY_FLEET_SENSITIVITY_H_

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// Gives a fleet solver's outcome the one rule for ties and the one rule for prices, and adds the
// participation factors. What there is no time for stays as the solver left it.
void SettleTiesAndPrices(const Model& model, const Control& control, Outcome& outcome);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_SENSITIVITY_FLEET_SENSITIVITY_H_
