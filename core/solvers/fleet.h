#ifndef MERIT_CORE_SOLVERS_FLEET_H_
#define MERIT_CORE_SOLVERS_FLEET_H_

#include <functional>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"

namespace merit {

// Chooses the fastest exact method for a plain fleet, whose units must not contradict themselves.
// `settle` may put an equally cheap schedule in an outcome's place. It sees the final one, and
// before any audit of it, so that one audit can do.
Outcome SolveFleet(
    const Model& model, const Control& control,
    const std::function<void(Outcome&)>& settle = [](Outcome&) {});

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_FLEET_H_
