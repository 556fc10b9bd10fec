// Unit commitment by column generation over each unit's dynamic program.
// docs/methods/commitment.md describes the method.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_COMMITMENT_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_COMMITMENT_H_

#include "core/model/program.h"
#include "core/model/solution.h"

namespace merit {

// Takes any program, and passes on to `SolveByBranching` what `Program::switched` does not help
// with. With a schedule in hand it ends a little before the deadline, which leaves time to find
// prices. Effort is counted, so on one thread only the deadline depends on the clock.
Solution SolveCommitment(const Program& program, const ProgramControl& control);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_COMMITMENT_H_
