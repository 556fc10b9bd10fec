// Converts between the API's schedules and the solvers' dispatches, which hold the stand-ins too.

#ifndef MERIT_CORE_PROBLEM_SCHEDULE_H_
#define MERIT_CORE_PROBLEM_SCHEDULE_H_

#include "core/model/model.h"
#include "core/model/outcome.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

v1::Schedule ScheduleOf(const Model& model, const Dispatch& dispatch);

// From the audit of a schedule, which knows how much demand it leaves unserved.
Dispatch DispatchOf(const Model& model, const v1::Evaluation& evaluation);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_SCHEDULE_H_
