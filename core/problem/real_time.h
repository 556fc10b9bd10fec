// Under `real_time`, finds where a unit's ramps cannot bring it to an allowed output in time.

#ifndef MERIT_CORE_PROBLEM_REAL_TIME_H_
#define MERIT_CORE_PROBLEM_REAL_TIME_H_

#include <cstdint>

#include "core/model/model.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// In each such period, replaces the unit's limits by the one output that it gets to, and marks the
// period in `forced`. A unit with commitment is followed only while it has to be on.
void LetRampsWin(const v1::Unit& source, int unit, Model& model, Table<uint8_t>& forced);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_REAL_TIME_H_
