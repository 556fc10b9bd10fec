#ifndef MERIT_CORE_SOLVERS_FLEET_H_
#define MERIT_CORE_SOLVERS_FLEET_H_

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// Chooses the fastest exact method for a plain fleet, whose units must not contradict themselves.
Outcome SolveFleet(const Model& model, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_FLEET_H_
