// Describes units that switch on and off, so that a solver can plan each one by itself.
//
// The program's variables and constraints state all of this already. What is said here must follow
// from a unit's own constraints, and costs are read from its variables. Any constraint outside a
// unit's own couples it to the rest of the program, and needs no mention.

#ifndef MERIT_CORE_MODEL_SWITCHED_H_
#define MERIT_CORE_MODEL_SWITCHED_H_

#include <optional>
#include <vector>

#include "core/model/curve.h"
#include "core/model/program.h"

namespace merit {

// From `begin` up to, but not including, `end`.
struct IndexRange {
  int begin = 0;
  int end = 0;

  int size() const { return end - begin; }
};

struct SwitchedUnit {
  // One kind of award. Output plus all upward awards, or less all downward ones, stays within `mw`.
  struct Award {
    bool is_down = false;
    // It counts as output in the ramp, and if upward also in `first_mw` and `last_mw`.
    bool shares_ramp = false;
    // With the other awards of its direction that have no more reach, it fits within this.
    double reach_mw = kInfinity;
  };
  // A variable that may be 1 at a start, if the stop before it came in one of these periods. −1
  // stands for a rest that began before the horizon. A start takes at most one.
  struct WarmStart {
    int variable = 0;
    int first_stop = 0;
    int last_stop = 0;
  };
  struct Period {
    bool may_be_off = true;  // Both allow for what is carried in.
    bool may_be_on = true;
    // Binary variables, or `kNone` if the unit has no choice in any period.
    int on = kNone;
    int start = kNone;
    int stop = kNone;
    std::vector<WarmStart> warm_starts;

    // The output is base_mw · on + the sum of the parts, of which it may be the only one itself.
    int output = kNone;
    double base_mw = 0;
    IndexRange parts;
    Interval mw;                  // For output and awards together, while it is on.
    double first_mw = kInfinity;  // The most output if it starts in this period.
    double last_mw = kInfinity;   // The most output if it stops in the next.
    double rise_mw = kInfinity;   // From the period before, if it is on in both.
    double fall_mw = kInfinity;
    std::vector<int> awards;  // A variable for each kind, or `kNone`. May be empty while it is off.
  };

  IndexRange variables;
  IndexRange constraints;
  std::vector<Period> periods;
  std::vector<Award> awards;
  // In periods, for a run or a rest that begins within the horizon and is not cut short by its end.
  int min_up = 1;
  int min_down = 1;
  bool was_on = false;
  std::optional<double> initial_mw;  // Only if it was on.
};

struct SwitchedUnits {
  std::vector<SwitchedUnit> units;
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_SWITCHED_H_
