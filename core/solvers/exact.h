#ifndef MERIT_CORE_SOLVERS_EXACT_H_
#define MERIT_CORE_SOLVERS_EXACT_H_

#include "core/model/control.h"
#include "core/model/outcome.h"
#include "core/problem/compile.h"

namespace merit {

// Chooses the method that suits the problem, and runs it.
Outcome SolveExact(const Compiled& compiled, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_EXACT_H_
