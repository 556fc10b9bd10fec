// The convex program that agrees with a program near one of its solutions. Its multipliers are the
// prices of that solution.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LOCAL_PROGRAM_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LOCAL_PROGRAM_H_

#include <span>

#include "core/model/control.h"
#include "core/model/program.h"

namespace merit {

// Has the program's variables and constraints in their order, and perhaps more after them. If
// `values` is a local optimum of the program, it is an optimum of this one.
//
// Binary variables are fixed, and each curve is held to the convex stretch around its value. A
// concave or rippled piece is replaced by its tangent, with any upward curvature. The idle member
// of an exclusive pair is fixed at 0. The quadratic form is linearized, and its curvature becomes a
// cost. That, and a pair whose members are both idle, take a solve or two under `control`.
Program LocalProgram(const Program& program, std::span<const double> values,
                     const Control& control = {}, std::span<const FlowLimit> flow_limits = {});

namespace branching {

// The part of `LocalProgram` that takes no solve. It keeps the quadratic form, and the exclusive
// pairs whose members are both idle.
Program HoldToPieces(const Program& program, std::span<const double> values);

}  // namespace branching
}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_LOCAL_PROGRAM_H_
