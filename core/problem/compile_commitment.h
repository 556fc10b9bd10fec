// The variables and constraints for when a unit is on, in the usual form with three binaries.

#ifndef MERIT_CORE_PROBLEM_COMPILE_COMMITMENT_H_
#define MERIT_CORE_PROBLEM_COMPILE_COMMITMENT_H_

#include <vector>

#include "core/model/switched.h"
#include "core/problem/builder.h"
#include "core/problem/start_stop.h"

namespace merit {

// 0 or 1: a constant, or a binary variable.
struct Switch {
  int variable = kNone;
  bool is_set = false;  // Without a variable.

  bool can_be_set() const { return variable != kNone || is_set; }
  void AddTo(Sum& sum, double weight) const {
    if (variable != kNone) sum.Add(variable, weight);
    if (variable == kNone && is_set) sum.AddConstant(weight);
  }
};

struct UnitState {
  Switch on;
  Switch start;
  Switch stop;  // Set in the first period that it is off.
};

// One for each period. They are all constants for a unit without commitment. `switched` gets its
// periods, and the rules for its states.
std::vector<UnitState> AddStates(Builder& builder, int unit, const StartStopRules& rules,
                                 SwitchedUnit& switched);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_COMPILE_COMMITMENT_H_
