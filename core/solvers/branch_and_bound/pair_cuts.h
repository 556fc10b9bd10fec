// Constraints that hold because of a program's exclusive pairs, and that its relaxation would
// break.
//
// For a store they say that charge and discharge share the period, and that each must fit the level
// without the other's help. At negative prices they stop most of the energy that the relaxation
// would burn by doing both at once.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_PAIR_CUTS_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_PAIR_CUTS_H_

#include "core/model/program.h"

namespace merit::branching {

// The same problem, with those constraints appended.
Program WithPairCuts(const Program& program);

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_PAIR_CUTS_H_
