// The constraint handlers: each moves a candidate toward feasibility and scores what is left.

#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_HANDLER_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_HANDLER_H_

#include <cstdint>

#include "core/metaheuristics/handlers/period.h"
#include "core/metaheuristics/handlers/rows.h"

namespace merit::repair {

struct Handler {
  enum class Kind : uint8_t { kIncrementalRate, kMismatch, kSlack, kPenalty };

  Kind kind = Kind::kMismatch;
  // Of `kSlack` and `kPenalty`, in $/MWh, or in $/(MW²·h) if `quadratic`.
  double ramp_weight = 0;
  double other_weight = 0;
  bool quadratic = false;
  int slack_unit = 0;
};

struct Score {
  // What the optimizer minimizes. A repair's failures rank behind all its successes.
  double fitness = kInfinity;
  double cost = kInfinity;  // In $, without any penalty.
  double violation_mw = kInfinity;
};

// Changes the candidate in place, and leaves it within the fleet's windows.
void Treat(const Handler& handler, Row candidate, Workspace& workspace);
// Scores a treated candidate; infinite if the meter stops first.
Score Judge(const Handler& handler, ConstRow candidate, Workspace& workspace);

// The repair of a search's last word: mismatch passes, forward and backward through the periods
// in turn, until one leaves the candidate feasible or there have been too many.
void RepairFinally(Row candidate, Workspace& workspace);

}  // namespace merit::repair

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_HANDLER_H_
