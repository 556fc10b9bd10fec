// Chooses the exact method for a program, from its structure alone.

#ifndef MERIT_CORE_SOLVERS_GENERAL_H_
#define MERIT_CORE_SOLVERS_GENERAL_H_

#include <memory>
#include <vector>

#include "core/model/program.h"
#include "core/model/solution.h"
#include "core/solvers/sparse/relaxation.h"

namespace merit {

// A solution, and the convex program whose multipliers are its prices.
struct Solved {
  Solution solution;
  std::unique_ptr<Program> local;  // Null where the program itself is that one.
  // Its last solve is of that program. Null without a solution, or without time for prices.
  std::unique_ptr<sparse::Relaxation> relaxation;
  // That solve's values, after the rule for ties. Empty if there was no tie.
  std::vector<double> shared_values;
};

// The program and the control must outlive the answer.
Solved SolveProgram(const Program& program, const ProgramControl& control);

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_GENERAL_H_
