// A part of a program as a program of its own, with every other variable held at a value.

#ifndef MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_SUBPROGRAM_H_
#define MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_SUBPROGRAM_H_

#include <span>
#include <vector>

#include "core/model/program.h"

namespace merit::branching {

struct Subprogram {
  // Each list is sorted. `own_variables` must hold every variable of a quadratic form that one of
  // the rows uses, and every metered flow of the periods. The constant is left out.
  Subprogram(const Program& whole, std::vector<int> own_periods, std::vector<int> own_variables,
             std::span<const int> rows, std::span<const double> values);

  std::vector<double> ValuesFrom(std::span<const double> whole) const;
  void CopyInto(std::span<const double> own, std::span<double> whole) const;
  std::vector<FlowLimit> LimitsFrom(std::span<const FlowLimit> whole) const;
  void AppendLimits(std::span<const FlowLimit> own, std::vector<FlowLimit>& whole) const;

  Program program;
  // What each of its own is in the whole program.
  std::vector<int> periods;
  std::vector<int> variables;
};

}  // namespace merit::branching

#endif  // MERIT_CORE_SOLVERS_BRANCH_AND_BOUND_SUBPROGRAM_H_
